use std::path::Path;

use cargo_mbt_mutators::{Options, outline};
use cargo_metadata::diagnostic::Diagnostic;
use rayon::prelude::*;
use serde_json::json;

use super::*;
use crate::text::{LineColumn, Lines};

pub(super) fn woven(text: &str) -> Option<Schema> {
    woven_for(text, Purpose::Localize)
}

pub(super) fn woven_for(text: &str, purpose: Purpose) -> Option<Schema> {
    let outline = outline("a.rs", text, &Options { repairs: true }).ok()?;
    let mutants = outline
        .mutants
        .iter()
        .map(|mutant| crate::record::Mutant { key: mutant.id.clone(), ..Default::default() });
    let mut record = Record { mutants: mutants.collect(), ..Record::default() };
    record.run.purpose = purpose;
    let source = SourceFile {
        path: "a.rs".into(),
        package: "a".into(),
        text: text.into(),
        outline,
        runs_at_build: false,
    };
    let mut schema = Schema::new(vec![source], &record, &OtherCode::default());
    schema.weave("test", false);
    Some(schema)
}

/// Weaves every Rust file under `folder`, and returns how many there were.
fn check_folder(folder: &Path) -> usize {
    let entries = walkdir::WalkDir::new(folder).into_iter().flatten();
    let files =
        entries.filter(|entry| entry.path().extension().is_some_and(|ending| ending == "rs"));
    let check = |entry: walkdir::DirEntry| {
        let (path, text) = (entry.path().display(), std::fs::read_to_string(entry.path()).ok()?);
        let schema = woven(&text)?;
        let file = &schema.files[0];
        if let Err(error) = outline(
            "a.rs",
            &format!("#[cfg(test)] mod m {{\n{}}}", file.woven.text.trim_start_matches('\u{feff}')),
            &Options::default(),
        ) {
            assert!(text.starts_with("#!/"), "{path}: {error}");
        }
        let added = 2 + file.source.outline.cfgs.len();
        assert_eq!(
            file.woven.text.matches('\n').count(),
            text.matches('\n').count() + added,
            "{path}"
        );
        Some(())
    };
    files.filter_map(check).count()
}

#[test]
fn our_own_sources_parse_when_woven_and_keep_their_lines() {
    assert!(check_folder(&Path::new(env!("CARGO_MANIFEST_DIR")).join("src/schema")) > 5);
}

#[test]
#[ignore = "takes minutes: run it with `--release -- --ignored`"]
fn the_sources_of_all_dependencies_parse_when_woven() {
    let for_this_host = ["--filter-platform=host-tuple".to_owned()];
    let metadata =
        cargo_metadata::MetadataCommand::new().other_options(for_this_host).exec().unwrap();
    let sources: Vec<_> = metadata
        .packages
        .iter()
        .map(|package| package.manifest_path.with_file_name("src"))
        .collect();
    let files: usize = crate::parsing::with_room(|| {
        sources.par_iter().map(|folder| check_folder(folder.as_std_path())).sum()
    });
    println!("{files} files of {} packages", metadata.packages.len());
    assert!(files > 1000);
}

#[test]
fn an_expression_that_opens_with_a_block_stays_whole() {
    let folder = tempfile::tempdir().unwrap();
    let source = "fn f() { if unsafe { a } == -1 || unsafe { b } == c { g(|| match a { _ => b } == c.min(d)) } }";
    std::fs::write(folder.path().join("a.rs"), source).unwrap();
    let only_when_changed = "fn f() { if a == -1 || unsafe { b } == -1 || c { g() } }";
    std::fs::write(folder.path().join("b.rs"), only_when_changed).unwrap();
    assert_eq!(check_folder(folder.path()), 2);
}

#[test]
fn weaving_again_leaves_no_parsed_text_behind() {
    // A new span lies after all the text that this thread keeps.
    let kept = || {
        let token = "a".parse::<proc_macro2::TokenStream>().unwrap().into_iter().next().unwrap();
        let span = format!("{:?}", token.span());
        span.split(['(', '.']).nth(1).unwrap().parse::<usize>().unwrap()
    };
    let source = "fn f(a: u8) -> u8 { a + 1 }\n".repeat(10);
    let (mut schema, before) = (woven(&source).unwrap(), kept());
    schema.weave("test", false);
    assert!(kept() - before < source.len());
}

#[test]
fn nesting_does_not_multiply_the_code() {
    let size = |depth: usize| {
        let source =
            format!("fn f() -> T {{ {}a{} }}", "(b * ".repeat(depth), " + c)".repeat(depth));
        woven(&source).unwrap().files[0].woven.text.len()
    };
    assert!(size(20) < size(10) * 22 / 10);
}

#[test]
fn a_place_in_the_woven_text_is_mapped_back() {
    let source = "fn f() {\n\tif \"日本\".min(a)\n < 1 + 2 { g(panic!()) }\n}";
    let schema = woven(source).unwrap();
    let woven = &schema.files[0].woven;
    let lines = Lines::new(&woven.text);
    let places: Vec<_> = woven
        .text
        .match_indices("panic!")
        .map(|(at, _)| {
            let line = lines.line_of(at);
            let before = &woven.text[lines.range(line).unwrap().start..at];
            let column = before.chars().count()
                + 3 * before.matches('\t').count()
                + 2 * before.matches('日').count();
            woven.locate(source, LineColumn { line, column: column as u32 + 1 })
        })
        .collect();
    assert!(places.len() > 1, "a copy has the panic too");
    assert!(places.iter().all(|place| *place == LineColumn { line: 3, column: 14 }), "{places:?}");
}

fn switched(schema: &Schema) -> usize {
    schema.files[0].candidates.iter().filter(|it| it.strategy != Strategy::Rebuild).count()
}

#[test]
fn each_call_to_weave_less_takes_out_more_until_nothing_is_left() {
    let heavy = "v.extend(a.iter().rev().skip(n));".repeat(30);
    let source = format!(
        "const N: u8 = 3; fn light(a: u8) -> u8 {{ a.min(N) + 1 }} fn heavy() {{ {heavy} }}
        macro_rules! least {{ ($a:expr) => {{ $a.min(b) }} }}"
    );
    let mut schema = woven(&source).unwrap();
    let mut left = vec![(switched(&schema), schema.files[0].woven.text.clone())];
    while schema.weave_less_everywhere() {
        schema.weave("test", false);
        left.push((switched(&schema), schema.files[0].woven.text.clone()));
    }
    let has = |code: &str| Vec::from_iter(left.iter().map(|(_, text)| text.contains(code)));
    assert_eq!(has("$a.max(b)"), [true, false, false, false]);
    assert_eq!(has("a.max(N)"), [true, true, false, false]);
    assert_eq!(has("N__"), [true, true, false, false]);
    assert_eq!(has("__l - __r"), [true, true, true, false]);
    assert!(left[1].1.len() < left[0].1.len() / 2, "the heavy function loses most copies");
    assert_eq!(left[3].0, 0);
}

#[test]
fn a_cut_that_takes_out_nothing_costs_no_build() {
    let mut schema = woven("fn f(a: u8) -> bool { a == b }").unwrap();
    assert!(schema.weave_less_everywhere());
    assert_eq!(switched(&schema), 0);
    assert!(!schema.weave_less_everywhere());
}

#[test]
fn a_function_with_switches_is_not_always_inlined() {
    let source = "#[inline(always)] fn a() { b(1) } #[inline(always)] fn b() {}
        impl A { #[cfg_attr(unix, inline(\nalways))] #[must_use] pub(crate) fn c() -> u8 { 1 } }";
    let text = woven(source).unwrap().files.remove(0).woven.text;
    assert!(text.starts_with("#[inline        ] fn a()"), "{text}");
    assert!(text.contains("#[inline(always)] fn b()"), "{text}");
    assert!(text.contains("#[cfg_attr(unix, inline \n       )]"), "{text}");
}

#[test]
fn a_macro_holds_no_copy_of_a_call_that_may_recurse() {
    let source = "macro_rules! odd { ($a:expr, $($b:expr),*) => { $a.min(even!($($b),*)) } }
        macro_rules! even { ($a:expr) => { $a }; ($a:expr, $($b:expr),*) => { odd!($($b),*) } }
        macro_rules! min { ($a:expr) => { $a.min(line!()) } }";
    let text = woven(source).unwrap().files.remove(0).woven.text;
    assert_eq!((text.matches("even!").count(), text.matches("line!").count()), (1, 2), "{text}");
}

/// An error as rustc prints it, but without words. Each span is the first text like that in the
/// woven file; the first is the primary one, and the others are the calls that led on from it.
fn error(schema: &Schema, code: Option<&str>, spans: &[&str]) -> Diagnostic {
    let text = &schema.files[0].woven.text;
    let span = |marked: &str| {
        let start = text.find(marked).expect(text);
        let line = json!({"text": marked, "highlight_start": 1, "highlight_end": marked.len() + 1});
        json!({"file_name": "a.rs", "byte_start": start, "byte_end": start + marked.len(),
            "line_start": 1, "line_end": 1, "column_start": 1, "column_end": 1,
            "is_primary": true, "text": [line]})
    };
    let note =
        |it: &&str| json!({"message": "", "level": "note", "spans": [span(it)], "children": []});
    let error = json!({"message": "", "code": code.map(|code| json!({"code": code})),
        "level": "error", "spans": [span(spans[0])],
        "children": Vec::from_iter(spans[1..].iter().map(note))});
    serde_json::from_value(error).unwrap()
}

/// The strategy of the mutant with this replacement, after each build that gave the next errors.
pub(super) fn after_errors(
    source: &str,
    replacement: &str,
    builds: &[&[(Option<&str>, &[&str])]],
) -> Vec<Strategy> {
    let mut schema = woven(source).unwrap();
    let build = |errors: &&[(Option<&str>, &[&str])]| {
        let errors =
            Vec::from_iter(errors.iter().map(|(code, spans)| error(&schema, *code, spans)));
        assert!(schema.repair(&errors, Path::new("/no such folder")));
        schema.weave("test", false);
        let file = &schema.files[0];
        let is_it = |it: &&Candidate| file.mutant(it).replacement == replacement;
        file.candidates.iter().find(is_it).unwrap().strategy.clone()
    };
    builds.iter().map(build).collect()
}

#[test]
fn a_leaked_item_fits_only_an_iterator_of_mutable_references_or_a_constructor() {
    let is_unviable = |item: &str| {
        let source = format!("fn f(&mut self) -> impl Iterator<Item = {item}> {{ g() }}");
        let file = woven(&source).unwrap().files.remove(0);
        let leaks = file.candidates.iter().find(|it| file.mutant(it).replacement.contains("leak"));
        matches!(leaks.expect(item).strategy, Strategy::Unviable(_))
    };
    assert_eq!(["&T", "(&'a T, u8)", "Option<&T>", "&[T]"].map(is_unviable), [true; 4]);
    assert_eq!(["&mut T", "&'a mut [T]", "Cow<'a, T>"].map(is_unviable), [false; 3]);
}

#[test]
fn a_constant_that_meets_a_switch_is_not_unviable() {
    let source =
        "const fn double(n: u32) -> u32 { n << m } const N: u32 = double(8); fn f() { double(N) }";
    let failing = |spans| after_errors(source, "9", &[&[(Some("E0080"), spans)]]);
    assert_eq!(failing(&["double(9)", "mbt_rt::enter(0)"]), [Strategy::AtUses]);
    assert_eq!(failing(&["double(9)", "fn double"]), [Strategy::Rebuild]);
    assert_eq!(failing(&["double(9)"]), [Strategy::Unviable(String::new())]);
}

#[test]
fn only_an_error_that_is_understood_makes_a_mutant_unviable() {
    let (source, unviable) = ("fn f() -> T { g(a.min(b)) }", Strategy::Unviable(String::new()));
    let after = |builds: &[&[_]]| after_errors(source, "max", builds);
    let [missing, mismatch, conflict, without_code] =
        [Some("E0599"), Some("E0308"), Some("E0119"), None].map(|code| (code, &["max"][..]));
    assert_eq!(after(&[&[missing]]), std::slice::from_ref(&unviable));
    assert_eq!(after(&[&[missing, mismatch], &[mismatch]]), [Strategy::BodyCopy, unviable]);
    assert_eq!(
        after(&[&[conflict], &[mismatch, conflict]]),
        [Strategy::BodyCopy, Strategy::Rebuild]
    );
    assert_eq!(after(&[&[without_code], &[without_code]]), [Strategy::BodyCopy, Strategy::Rebuild]);
}

#[test]
fn a_body_of_any_size_is_copied_for_a_change_that_reaches_further() {
    let source = format!("fn f() {{ {} g(a.rev()) }}", "let a = b;".repeat(500));
    let file = woven(&source).unwrap().files.remove(0);
    let chain = file.candidates.iter().find(|it| file.mutant(it).operator == "chain");
    assert_eq!(chain.unwrap().strategy, Strategy::BodyCopy);
}

#[test]
fn a_right_operand_starts_on_its_own_line() {
    for operator in ["+", "<", "&&"] {
        let source = format!("fn f() -> T {{ a {operator} // why\n here() }}");
        let text = woven(&source).unwrap().files.remove(0).woven.text;
        let (before, after) = text.split_once(" // why\n ").unwrap();
        assert!(!before.ends_with('(') && after.starts_with('('), "{text}");
    }
}

#[test]
fn no_mutant_is_unviable_while_a_derive_fails() {
    let source = "const N: u8 = 3; #[derive(Parser)] struct S { #[arg(env = N)] a: u8 }
        fn f() -> T { a.min(b) }";
    let (derive, missing) = ((None, &["Parser"][..]), (Some("E0599"), &["max"][..]));
    let after = |replacement| after_errors(source, replacement, &[&[derive, missing], &[missing]]);
    assert_eq!(after("max"), [Strategy::InPlace, Strategy::Unviable(String::new())]);
    assert_eq!(after("4"), [Strategy::Rebuild, Strategy::Rebuild]);
}
