//! Splits one file into the code that ships, its tests, and the code that only tests use.

use std::path::{Path, PathBuf};

use cargo_mbt_mutators::Span;
use proc_macro2::TokenStream;
use syn::ext::IdentExt;
use syn::spanned::Spanned;
use syn::{Attribute, Item, Meta};

use super::piece::{Piece, Token, flatten};
use super::survey::{Survey, arguments};
use super::test_code::Part;
use crate::record::inputs::Layout;

/// A module, as one target sees it.
#[derive(Clone, Debug, Default)]
pub(super) struct Module {
    pub file: PathBuf,
    /// Where the files of its modules lie.
    pub folder: PathBuf,
    /// Empty, or ending in `::`.
    pub path: String,
    /// The path of the outermost module around it that exists only for tests.
    pub test_module: Option<String>,
}

impl Module {
    /// A file whose modules lie beside it.
    pub fn owning_folder(self, file: PathBuf) -> Module {
        Module { folder: file.parent().unwrap_or(Path::new("")).to_owned(), file, ..self }
    }
}

/// What one file holds.
#[derive(Default)]
pub(super) struct Split {
    /// What ships, without the bodies.
    pub frame: Option<Piece>,
    pub bodies: Vec<Piece>,
    pub test_code: Vec<Part>,
    pub layout: Layout,
    /// The files that it may bring in.
    pub modules: Vec<Module>,
    /// Its strings that could be paths to somewhere above.
    pub upward_paths: Vec<String>,
}

/// `None` if the text is not made of tokens. What cannot be parsed is taken as one piece.
pub(super) fn split(text: &str, module: &Module, bodies: &[Span]) -> Option<Split> {
    let blanked = text.strip_prefix('\u{feff}').map(|rest| format!("   {rest}"));
    let code = blanked.as_deref().unwrap_or(text);
    let stream: TokenStream = code.parse().ok()?;
    let (mut tokens, mut survey) = (Vec::new(), Survey::default());
    flatten(stream.clone(), code, &mut tokens);
    let file = syn::parse2::<syn::File>(stream).ok();
    file.iter().for_each(|file| syn::visit::Visit::visit_file(&mut survey, file));
    tokens.retain(|token| !survey.inert_docs.contains(&token.start));

    let mut splitter = Splitter { tokens: &tokens, holes: Vec::new(), split: Split::default() };
    file.iter().for_each(|file| splitter.items(&file.items, module, false));
    if module.test_module.is_some() {
        splitter.support(0..code.len(), module, 0);
    }
    let Splitter { mut holes, mut split, .. } = splitter;
    holes.extend(bodies.iter().map(|body| body.start + 1..body.end));
    holes.sort_by_key(|hole| hole.start);
    split.frame = module.test_module.is_none().then(|| Piece::new(&tokens, 0..code.len(), &holes));
    split.bodies = bodies.iter().map(|body| Piece::new(&tokens, body.clone(), &[])).collect();
    split.layout =
        Layout::new(text, survey.stretches.into_iter().chain(crate::doctest::fences(text)));
    split.upward_paths = upward_paths(&tokens);
    Some(split)
}

fn upward_paths(tokens: &[Token]) -> Vec<String> {
    let path = |(at, token): (usize, &Token)| {
        let content = token.text.split('"').nth(1)?;
        let is_included = at >= 3 && tokens[at - 3].text.starts_with("include");
        (is_included || content.contains("../")).then(|| content.to_owned())
    };
    tokens.iter().enumerate().filter_map(path).collect()
}

struct Splitter<'a> {
    tokens: &'a [Token<'a>],
    /// The test code so far, in order.
    holes: Vec<Span>,
    split: Split,
}

impl Splitter<'_> {
    fn items(&mut self, items: &[Item], module: &Module, is_inline: bool) {
        for item in items {
            let (attributes, earlier_holes) = (attributes(item), self.holes.len());
            let is_for_tests = attributes.iter().any(|attribute| {
                attribute.path().is_ident("cfg")
                    && arguments(&attribute.meta).iter().any(needs_test)
            });
            let mut own = module.clone();
            match item {
                Item::Fn(function) if attributes.iter().any(marks_a_test) => {
                    let span = item.span().byte_range();
                    self.split.test_code.push(Part {
                        test: Some(format!("{}{}", module.path, function.sig.ident)),
                        module: module.test_module.clone(),
                        piece: Piece::new(self.tokens, span.clone(), &[]),
                    });
                    self.holes.push(span);
                    continue;
                }
                Item::Mod(declared) => {
                    own.path = format!("{}{}::", module.path, declared.ident);
                    own.test_module = own.test_module.or(is_for_tests.then(|| own.path.clone()));
                    self.module(declared, own.clone(), is_inline);
                }
                Item::Macro(call) if call.ident.is_none() => {
                    // What it brings into a module that ships, other test modules can see.
                    let is_seen_by_all = is_for_tests && module.test_module.is_none();
                    if is_seen_by_all {
                        own.test_module = Some(String::new());
                        self.open(&own, false);
                    }
                    self.macro_call(&call.mac, &own);
                }
                _ => {}
            }
            if is_for_tests && module.test_module.is_none() {
                self.support(item.span().byte_range(), &own, earlier_holes);
            }
        }
    }

    /// Takes `span`, but for the tests in it, as code that tests use.
    fn support(&mut self, span: Span, module: &Module, earlier_holes: usize) {
        let piece = Piece::new(self.tokens, span.clone(), &self.holes.split_off(earlier_holes));
        self.split.test_code.push(Part { test: None, module: module.test_module.clone(), piece });
        self.holes.push(span);
    }

    fn module(&mut self, declared: &syn::ItemMod, own: Module, is_inline: bool) {
        let name = declared.ident.unraw().to_string();
        let paths = Vec::from_iter(declared.attrs.iter().flat_map(|one| paths(&one.meta)));
        let base = if is_inline { own.folder.clone() } else { own.file.with_file_name("") };
        let folder = own.folder.join(&name);
        if let Some((_, items)) = &declared.content {
            let folder = paths.first().map_or(folder, |path| base.join(path));
            return self.items(items, &Module { folder, ..own }, true);
        }
        let files = paths.iter().map(|path| base.join(path)).chain([folder.join("mod.rs")]);
        self.split.modules.extend(files.map(|file| own.clone().owning_folder(file)));
        self.split.modules.push(Module { file: folder.with_extension("rs"), folder, ..own });
    }

    fn macro_call(&mut self, call: &syn::Macro, module: &Module) {
        if let (true, Ok(file)) = (call.path.is_ident("include"), call.parse_body::<syn::LitStr>())
        {
            let file = module.file.with_file_name(file.value());
            self.split.modules.push(module.clone().owning_folder(file));
        } else if module.test_module.is_some() {
            // It may expand to anything, even to a module in a file that we take to be another's.
            let sees_sources = call.tokens.to_string().split(' ').any(|word| word == "mod");
            self.open(module, sees_sources);
        }
    }

    /// Makes the code of a test module count for the whole target.
    fn open(&mut self, module: &Module, sees_sources: bool) {
        let piece = Piece { acts_at_a_distance: true, sees_sources, ..Piece::default() };
        self.split.test_code.push(Part { test: None, module: module.test_module.clone(), piece });
    }
}

fn attributes(item: &Item) -> &[Attribute] {
    match item {
        Item::Const(item) => &item.attrs,
        Item::Enum(item) => &item.attrs,
        Item::ExternCrate(item) => &item.attrs,
        Item::Fn(item) => &item.attrs,
        Item::Impl(item) => &item.attrs,
        Item::Macro(item) => &item.attrs,
        Item::Mod(item) => &item.attrs,
        Item::Static(item) => &item.attrs,
        Item::Struct(item) => &item.attrs,
        Item::Trait(item) => &item.attrs,
        Item::Type(item) => &item.attrs,
        Item::Use(item) => &item.attrs,
        _ => &[],
    }
}

fn marks_a_test(attribute: &Attribute) -> bool {
    attribute.path().segments.last().is_some_and(|last| last.ident == "test")
}

/// Unlike the search for mutants, this must not count `doctest`: such code is seen by all doctests.
fn needs_test(predicate: &Meta) -> bool {
    let path = predicate.path();
    path.is_ident("test") || path.is_ident("all") && arguments(predicate).iter().any(needs_test)
}

/// The values of `#[path]`, under `cfg_attr` too.
fn paths(meta: &Meta) -> Vec<String> {
    match meta {
        Meta::NameValue(pair) if pair.path.is_ident("path") => {
            let value = syn::parse2::<syn::LitStr>(quote::ToTokens::to_token_stream(&pair.value));
            value.iter().map(syn::LitStr::value).collect()
        }
        _ => arguments(meta).iter().flat_map(paths).collect(),
    }
}
