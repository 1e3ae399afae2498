//! Reads the right sides of `macro_rules!` as code.
//!
//! Each `$name` is masked by a word, and each `$( … )*` by its content, in text of the same
//! length. What then parses is walked like any code, if need be without the bodies of some functions.

use std::collections::HashMap;

use proc_macro2::{Delimiter, Group, TokenStream, TokenTree};

use crate::Span;
use crate::parse::blank;
use crate::repetitions::{self, Repetition};

/// One right side.
pub(crate) struct Transcriber {
    pub code: Code,
    /// Whether a function's body is masked, as it does not read as code.
    pub is_partial: bool,
    /// For each repetition and each `$block`, the whole of it and the part that is real code.
    pub masks: Vec<(Span, Span)>,
    pub repetitions: Vec<Repetition>,
}

pub(crate) enum Code {
    Statements(Vec<syn::Stmt>),
    Methods(Vec<syn::ImplItem>),
}

pub(crate) fn transcribers(definition: &syn::Macro, source: &str) -> Vec<Transcriber> {
    let trees = definition.tokens.clone().into_iter();
    let groups: Vec<Group> = trees
        .filter_map(|tree| if let TokenTree::Group(group) = tree { Some(group) } else { None })
        .collect();
    groups.chunks_exact(2).filter_map(|rule| read(&rule[0], &rule[1], source)).collect()
}

fn read(matcher: &Group, right_side: &Group, source: &str) -> Option<Transcriber> {
    let whole = right_side.span().byte_range();
    let text = " ".repeat(whole.start + 1) + &source[whole.start + 1..whole.end - 1];
    let mut masker = Masker { text, kinds: HashMap::new(), masks: Vec::new() };
    masker.learn_kinds(matcher.stream());
    masker.mask(right_side.stream());
    let mut is_partial = false;
    let code = loop {
        match parse(&masker.text)? {
            Ok(code) => break code,
            Err(at) => masker.mask_body(body_around(right_side.stream(), at)?)?,
        }
        is_partial = true;
    };
    let repetitions = repetitions::of(matcher, right_side);
    Some(Transcriber { code, is_partial, masks: masker.masks, repetitions })
}

/// The code, or the offset at which it stops being code.
fn parse(text: &str) -> Option<Result<Code, usize>> {
    let tokens: TokenStream = text.parse().ok()?;
    let methods = |input: syn::parse::ParseStream| {
        std::iter::from_fn(|| (!input.is_empty()).then(|| input.parse()))
            .collect::<syn::Result<_>>()
    };
    let offset = |error: syn::Error| error.span().byte_range().start;
    let statements = syn::parse::Parser::parse2(syn::Block::parse_within, tokens.clone());
    Some(statements.map(Code::Statements).or_else(|first| {
        let methods = syn::parse::Parser::parse2(methods, tokens).map(Code::Methods);
        methods.map_err(|second| offset(first).max(offset(second)))
    }))
}

/// The body of the outermost function around an offset.
fn body_around(stream: TokenStream, at: usize) -> Option<Span> {
    let mut is_in_a_signature = false;
    for tree in stream {
        match &tree {
            TokenTree::Group(group) => {
                let (place, has_braces) =
                    (group.span().byte_range(), group.delimiter() == Delimiter::Brace);
                if place.contains(&at) {
                    let is_a_body = is_in_a_signature && has_braces;
                    return if is_a_body { Some(place) } else { body_around(group.stream(), at) };
                }
                is_in_a_signature &= !has_braces;
            }
            TokenTree::Ident(word) => is_in_a_signature |= word == "fn",
            _ => is_in_a_signature &= !is_punctuation(&tree, ";"),
        }
    }
    None
}

struct Masker {
    text: String,
    kinds: HashMap<String, String>,
    masks: Vec<(Span, Span)>,
}

impl Masker {
    fn learn_kinds(&mut self, matcher: TokenStream) {
        let trees: Vec<_> = matcher.into_iter().collect();
        for (index, tree) in trees.iter().enumerate() {
            match (tree, trees.get(index + 1..index + 4)) {
                (TokenTree::Group(group), _) => self.learn_kinds(group.stream()),
                (dollar, Some([name, _, kind])) if is_punctuation(dollar, "$") => {
                    self.kinds.insert(name.to_string(), kind.to_string());
                }
                _ => {}
            }
        }
    }

    fn mask(&mut self, stream: TokenStream) {
        let trees: Vec<_> = stream.into_iter().collect();
        for (index, tree) in trees.iter().enumerate() {
            if let TokenTree::Group(group) = tree {
                self.mask(group.stream());
            }
            let start = tree.span().byte_range().start;
            match trees.get(index + 1).filter(|_| is_punctuation(tree, "$")) {
                Some(TokenTree::Ident(name)) => {
                    self.mask_variable(start..name.span().byte_range().end, &name.to_string())
                }
                Some(TokenTree::Group(group)) if group.delimiter() == Delimiter::Parenthesis => {
                    self.mask_repetition(start, group.span().byte_range(), &trees[index + 2..]);
                }
                _ => {}
            }
        }
    }

    fn mask_variable(&mut self, span: Span, name: &str) {
        let nothing = span.start..span.start;
        match self.kinds.get(name).map(String::as_str) {
            Some("vis" | "item") => blank(&mut self.text, span),
            Some("lifetime") => self.text.replace_range(span.start..span.start + 1, "'"),
            Some("block") => {
                self.text
                    .replace_range(span.clone(), &format!("{{{}}}", " ".repeat(span.len() - 2)));
                self.masks.push((span, nothing));
            }
            _ => self.text.replace_range(span.start..span.start + 1, "_"),
        }
    }

    /// `None` if it is masked already.
    fn mask_body(&mut self, body: Span) -> Option<()> {
        let (content, nothing) = (body.start + 1..body.end - 1, body.start..body.start);
        (!self.text[content.clone()].trim().is_empty()).then(|| {
            blank(&mut self.text, content);
            self.masks.push((body, nothing));
        })
    }

    fn mask_repetition(&mut self, dollar: usize, group: Span, after: &[TokenTree]) {
        let repeats =
            |tree: Option<&TokenTree>| tree.is_some_and(|tree| is_punctuation(tree, "*+?"));
        // In `$(…)+*` the first of the two is the separator.
        let operator = (0..3)
            .find(|&index| repeats(after.get(index)) && !(index == 0 && repeats(after.get(1))));
        let end = operator.map_or(group.end, |index| after[index].span().byte_range().end);
        let content = group.start + 1..group.end - 1;
        blank(&mut self.text, dollar..content.start);
        blank(&mut self.text, content.end..end);
        // Loose tokens are no code that a statement could be put in front of.
        let is_loose = self.text[content.clone()]
            .trim()
            .strip_prefix('$')
            .is_some_and(|name| self.kinds.get(name).is_some_and(|kind| kind == "tt"));
        self.masks.push((dollar..end, if is_loose { dollar..dollar } else { content }));
    }
}

fn is_punctuation(tree: &TokenTree, any_of: &str) -> bool {
    matches!(tree, TokenTree::Punct(punctuation) if any_of.contains(punctuation.as_char()))
}

/// Whether text can be put at both ends of `span` without landing in a mask or across one.
pub(crate) fn is_whole(masks: &[(Span, Span)], span: &Span) -> bool {
    masks.iter().all(|(mask, code)| {
        let apart = span.end <= mask.start || mask.end <= span.start;
        let around = span.start <= mask.start && mask.end <= span.end;
        apart || around || code.start <= span.start && span.end <= code.end
    })
}

#[cfg(test)]
mod tests {
    use crate::operators::check;

    fn outline(source: &str, repairs: bool) -> crate::Outline {
        crate::outline("a.rs", source, &crate::Options { repairs }).unwrap()
    }

    #[test]
    fn expressions_statements_and_items_in_macros_are_mutated() {
        for right_side in [
            "«$a << $b»",
            "{ let x = «$a << $b»; $crate::f(x) }",
            "$(g(«$a << $b»);)*",
            "g($(«$a << $b»),+)",
            "$(#[$m])* $v fn $n<$l>(&self) -> $t { if c $body else { «$a << $b» } }",
            "$(impl T for $t { fn f() { «$a << $b» } })*",
            "{ let x = 0 $(+ $a)*; $($a)+*; «$a << $b» }",
        ] {
            let source = format!(
                "macro_rules! m {{ () => {{}}; ($v:vis $($l:lifetime $body:block)?) => {{ {right_side} }} }}"
            );
            check("shift", &source, &["$a >> $b"]);
        }
    }

    #[test]
    fn with_repairs_a_function_that_does_not_read_as_code_costs_the_others_nothing() {
        let odd = "fn g() -> u8 { let a = b << c; [$($t)* $n] }";
        for right_side in [
            format!("impl T {{ {odd} fn f() {{ «a << b» }} {odd} }}"),
            format!("$({odd})* fn f() {{ «a << b» }}"),
            format!("default fn f() {{ «a << b» }} {odd}"),
        ] {
            let source = format!("macro_rules! m {{ () => {{ {right_side} }} }}");
            check("shift", &source, &["a >> b"]);
            let source = source.replace(['«', '»'], "");
            assert!(outline(&source, false).mutants.is_empty());
            let outline = outline(&source, true);
            assert!(outline.mutants.iter().all(|it| source[..it.span.start].contains("fn f")));
            assert!(outline.regions.iter().all(|it| !source[it.span.clone()].contains("let")));
        }
        for right_side in ["fn g(); { $a $b } fn f() { a << b }", "fn g() {} { $a $b; a << b }"] {
            check("shift", &format!("macro_rules! m {{ () => {{ {right_side} }} }}"), &[]);
        }
    }

    #[test]
    fn a_rule_that_is_read_in_part_takes_no_id_from_another() {
        let last_id = |first_rule: &str| {
            let rules = format!("(1) => {{ {first_rule} }}; (2) => {{ fn f() {{ a << b }} }}");
            let source = format!("macro_rules! m {{ {rules} }}");
            outline(&source, true).mutants.last().unwrap().id.clone()
        };
        assert_eq!(last_id("fn f() { a << b } fn g() { $a $b }"), last_id(""));
    }

    #[test]
    fn nothing_is_mutated_across_a_repetition() {
        check("arithmetic", "macro_rules! m { () => { «a $(+ $x)*» } }", &[]);
    }

    #[test]
    fn a_repetition_is_never_left_empty() {
        check(
            "statement",
            "macro_rules! m { () => { $( f($x); )* $(«g($x);» let _ = $x;)* } }",
            &[""],
        );
    }

    #[test]
    fn loose_tokens_and_blocks_get_no_probe() {
        let source = "macro_rules! m { ($b:block $($t:tt)*) => { fn f() { g(); loop $b; $($t)* } fn h() $b } }";
        let outline = crate::outline("a.rs", source, &crate::Options::default()).unwrap();
        let regions: Vec<_> =
            outline.regions.iter().map(|region| &source[region.span.clone()]).collect();
        assert_eq!(regions, ["f() { g(); loop $b; $($t)* }", "g();", "loop $b;"]);
        assert_eq!(outline.steps, []);
    }

    #[test]
    fn a_right_side_is_read_by_the_kinds_of_its_variables() {
        for (matcher, right_side) in [
            ("$l:lifetime", "fn f(x: &$l u8) { «a << b» }"),
            ("$c:block, c: u8", "loop $c; «a << b»"),
            ("", "default fn f() { «a << b» }"),
        ] {
            let source = format!("macro_rules! m {{ ({matcher}) => {{ {right_side} }} }}");
            check("shift", &source, &["a >> b"]);
        }
    }

    #[test]
    fn a_mask_ends_with_the_operator_of_its_repetition() {
        for (right_side, mask, code) in [
            ("g($($a),*)", "$($a),*", "$a"),
            ("g($($a)&&+)", "$($a)&&+", "$a"),
            ("$(g($a);)* x * y", "$(g($a);)*", "g($a);"),
            ("g($( $t )*)", "$( $t )*", ""),
        ] {
            let source = format!("m! {{ ($($a:expr)*; $($t:tt)*) => {{ {right_side} }} }}");
            let read = super::transcribers(&syn::parse_str(&source).unwrap(), &source).remove(0);
            let masks = read.masks.into_iter().map(|(mask, code)| (&source[mask], &source[code]));
            assert_eq!(Vec::from_iter(masks), [(mask, code)]);
        }
    }

    #[test]
    fn code_may_touch_a_mask_but_not_end_in_it() {
        let is_whole = |span| super::is_whole(&[(10..20, 12..18)], &span);
        assert_eq!([5..10, 20..25, 10..20, 12..18].map(is_whole), [true; 4]);
        assert_eq!([5..11, 19..25, 11..18, 12..19].map(is_whole), [false; 4]);
    }
}
