//! Where probes and switches go, and what is known of the code around a mutant.

use crate::operators::mutants_in;
use crate::{Mutant, Options, Outline, Returns, Slot, Switch, outline};

fn outline_of(source: &str) -> Outline {
    outline("a.rs", source, &Options::default()).unwrap()
}

fn first(operator: &str, source: &str) -> Mutant {
    outline_of(source).mutants.into_iter().find(|mutant| mutant.operator == operator).expect(source)
}

/// The source with `^` at each slot before a statement, and brackets around the others.
fn marked(source: &str, slots: impl Iterator<Item = Slot>) -> String {
    let marks = slots.flat_map(|slot| match slot {
        Slot::Before(at) => vec![(at, "^")],
        Slot::Around(span) => vec![(span.start, "«"), (span.end, "»")],
        Slot::AroundOperand(span) => vec![(span.start, "⟨"), (span.end, "⟩")],
    });
    let mut marks: Vec<_> = marks.collect();
    marks.sort_by_key(|(at, _)| *at);
    let mut text = source.to_owned();
    marks.iter().rev().for_each(|(at, mark)| text.insert_str(*at, mark));
    text
}

fn unmarked(text: &str) -> String {
    text.replace(['^', '«', '»', '⟨', '⟩'], "")
}

#[test]
fn probes_go_where_code_may_not_run() {
    for expected in [
        "fn f() {^ }",
        "fn f() { ^^a; ^b }",
        "fn f() { #![allow(a)] #![allow(b)]^ }",
        "fn f() { ^fn g() {^} ^a }",
        "fn f() { ^^a & b && ⟨c⟩ }",
        "fn f() { ^^if a && let B = b && ⟨c⟩ {} else «if d { ^e }» }",
        "fn f() { ^^match a { 1 => «b», 2 => {^ ^c } 3 => «'l: { ^d }» _ if ⟨e⟩ => «g», _ if let H = h => «i» } }",
        "fn f() { ^^g(|| «a», || { ^b }, || «'l: { ^c }») }",
        "fn f() { ^^while a { ^b } }",
        "fn f() { ^^assert!(a && b); }",
        "macro_rules! m { () => { «g($a)» }; () => {{ ^g($a) }}; () => { $a.b }; () => { 1 }; }",
        "macro_rules! m { () => { ^a(); ^b(); }; () => { n!(); o!(); }; () => { ^n!(); ^a(); }; }",
        "macro_rules! m { () => { fn f() {^ ^a } }; }",
        "macro_rules! m { () => { macro_rules! n { () => { g(a) } } }; }",
    ] {
        let source = unmarked(expected);
        assert_eq!(
            marked(&source, outline_of(&source).regions.into_iter().map(|region| region.slot)),
            expected
        );
    }
}

#[test]
fn every_loop_and_closure_counts_steps() {
    let expected =
        "fn f() { while a {^ } for a in b {^ } g(|| {^ a }, || «'l: { a }»); const { loop {} } }";
    let source = unmarked(expected);
    assert_eq!(marked(&source, outline_of(&source).steps.into_iter()), expected);
}

#[test]
fn a_literal_is_switched_in_place_unless_its_form_matters() {
    for (code, is_in_place) in [
        ("g(&h(true))", true),
        ("g(&[a, true])", true),
        ("g(!h(true))", true),
        ("h(true) as u8", true),
        ("[true; 2]", true),
        ("S { a: true }", true),
        ("g(&h.i(true))", true),
        ("g(&(true))", false),
        ("g(&(true, A))", false),
        ("g(&S { a: true })", false),
        ("g(&Some(true))", false),
        ("g(&[true; 2])", false),
        ("g(&&true)", false),
        ("g(&(!true as u8))", false),
        ("!!true as u8", false),
        ("g(#[cfg(a)] true)", false),
        ("assert_eq!(a, true)", false),
        ("assert!(true | a)", false),
    ] {
        let switch = first("bool", &format!("fn f() {{ {code} }}")).switch;
        assert_eq!(switch == Some(Switch::Literal), is_in_place, "{code}");
        assert!(is_in_place || matches!(switch, Some(Switch::Copy(_))), "{code}");
    }
    assert!(matches!(first("string", "fn f() { print!(\"a\") }").switch, Some(Switch::Copy(_))));
}

#[test]
fn a_copy_is_made_of_what_drops_its_temporaries() {
    for (code, copied) in [
        ("let a = b.min(c).d;", Some("b.min(c).d")),
        ("let (a, b) = c.min(d);", Some("c.min(d)")),
        ("let (a, b) = *c.min(d);", None),
        ("let (a, b) = !c.min(d);", Some("!c.min(d)")),
        ("g(|| { let ref a = c.min(d).e; })", None),
        ("g(|| { #[cfg(a)] for b in c.min(d) {} })", None),
        ("#[cfg(a)] { b.min(c); }", Some("b.min(c)")),
        ("assert!(g(|| a.min(b)));", Some("assert!(g(|| a.min(b)))")),
    ] {
        let source = format!("fn f() {{ {code} }}");
        let text = first("method", &source)
            .switch
            .map(|switch| if let Switch::Copy(span) = switch { &source[span] } else { "" });
        assert_eq!(text, copied, "{code}");
    }
}

#[test]
fn operators_share_their_operands_where_they_can() {
    let switch = |operator, code| first(operator, &format!("fn f() {{ {code} }}")).switch.unwrap();
    assert_eq!(
        switch("shift", "(a << b)"),
        Switch::Binary { whole: 10..16, operator: 12..14, place: 9, to: ">>" }
    );
    assert_eq!(
        switch("shift", "g(a << b)"),
        Switch::Binary { whole: 11..17, operator: 13..15, place: 11, to: ">>" }
    );
    assert_eq!(switch("logical", "a && b"), Switch::Logical { whole: 9..15, operator: 11..13 });
    assert_eq!(switch("shift", "a << b.await"), Switch::Copy(9..21));
    assert_eq!(switch("assignment", "a <<= b"), Switch::Copy(9..16));
}

#[test]
fn what_may_change_types_or_moves_reaches_further() {
    for (operator, code, reaches_further) in [
        ("arguments", "g(a, b)", true),
        ("chain", "a.trim()", true),
        ("field", "S { a, ..b }", true),
        ("loop-control", "loop { break }", true),
        ("method", "a.take(b)", true),
        ("method", "a.min(b)", false),
        ("shift", "a << b", false),
        ("statement", "async { g(); }", true),
        ("statement", "let a = b; abort();", true),
        ("statement", "let a = b; unreachable_unchecked();", true),
        ("statement", "let a = b; resume_unwind(a);", true),
        ("statement", "let mut n = 0; n=b;", true),
    ] {
        assert_eq!(
            first(operator, &format!("fn f() {{ {code} }}")).reaches_further,
            reaches_further,
            "{code}"
        );
    }
}

#[test]
fn predicates_and_skips_reach_into_functions_and_macros_and_folders_into_functions() {
    let source = "#[cfg(a)] #[inline(b)] #[mutants::skip] mod m {
        fn f() { #[path = \"p.rs\"] #[doc = \"d\"] mod n; #[cfg(c)] g(true); S { #[cfg(d)] e: true }; h(true) }
        macro_rules! k { () => { mod o; }; () => { g(true) } }
    }";
    let outline = outline_of(source);
    let bools = outline.mutants.iter().filter(|mutant| mutant.operator == "bool");
    let facts: Vec<_> = bools
        .map(|mutant| {
            (outline.cfgs[mutant.cfg].as_str(), mutant.function, mutant.skipped.is_some())
        })
        .collect();
    assert_eq!(
        facts,
        [
            ("all(a, c)", Some(0), true),
            ("all(a, d)", Some(0), true),
            ("all(a)", Some(0), true),
            ("all(a)", Some(1), true)
        ]
    );
    let modules: Vec<_> = outline
        .modules
        .iter()
        .map(|module| (module.folders.concat(), module.paths.concat()))
        .collect();
    assert_eq!(modules, [("m".to_owned(), "p.rs".to_owned()), Default::default()]);
    assert_eq!(
        outline_of("wrapped! { mod a { fn f() { true } } fn g() { true } } include!(\"b.rs\");")
            .modules[0]
            .span,
        55..72
    );
    assert_eq!(outline_of("wrapped! { mod a { fn f() { true } } fn g() { true } }").mutants, []);
}

#[test]
fn a_module_in_a_macro_is_placed_by_the_calls() {
    let outline = outline_of(
        "mod a { macro_rules! m { ($n:ident) => { mod b { mod $n; } other!(); } } }
         mod c {
             // mbt::skip: why
             m!(d, #[cfg(test)] pub [e] f; #[cfg(unix)] (r#g));
         }",
    );
    let place = |module: &crate::Module| (module.in_macro.clone(), module.folders.concat());
    let ([module], [inner, outer]) = (&outline.modules[..], &outline.calls[..]) else { panic!() };
    assert_eq!(module.name.as_deref(), Some("$n"));
    assert_eq!(place(module), (Some("m".into()), "b".into()));
    assert_eq!((&*inner.name, place(&inner.site)), ("other", (Some("m".into()), "".into())));
    assert_eq!((&*outer.name, place(&outer.site)), ("m", (None, "c".into())));
    assert_eq!(outer.words, ["d", "g"]);
    assert_eq!(outer.site.skipped.as_deref(), Some("why"));
}

#[test]
fn functions_and_macros_are_described() {
    let source = "trait T { fn a() {} } macro_rules! m { () => { fn b() {} } } fn c() {}";
    let facts: Vec<_> = outline_of(source)
        .functions
        .into_iter()
        .map(|f| (f.name, f.may_be_const, f.in_macro, f.can_be_copied))
        .collect();
    let expected = [
        ("T::a", false, false, true),
        ("m!", true, true, false),
        ("b", false, true, true),
        ("c", false, false, true),
    ];
    assert_eq!(facts, expected.map(|(name, a, b, c)| (name.to_owned(), a, b, c)));
    for iterator in ["DoubleEndedIterator", "ExactSizeIterator"] {
        assert_eq!(
            outline_of(&format!("fn f() -> impl {iterator} {{ a }}")).functions[0].returns,
            Returns::Iterator
        );
    }
    for export in [
        "#[export_name = \"a\"]",
        "#[link_section = \"a\"]",
        "#[macro_export]",
        "#[no_mangle] #[no_mangle]",
    ] {
        assert!(
            !outline_of(&format!("fn f() {{ {export} static A: u8 = a; }}")).functions[0]
                .can_be_copied
        );
    }
}

#[test]
fn constants_know_their_place() {
    let outline = outline_of(
        "fn f() { if a { const A: bool = true; } const { b } } const _: bool = true; impl T { const B: u8 = b; } const C: u8 = c;",
    );
    assert_eq!(
        outline
            .mutants
            .iter()
            .filter(|mutant| mutant.operator == "constant")
            .map(|mutant| mutant.region)
            .collect::<Vec<_>>(),
        [Some(0)]
    );
    assert_eq!(outline.evaluated.len(), 4);
    assert_eq!(
        outline
            .constants
            .iter()
            .map(|constant| (constant.is_local, constant.is_plain))
            .collect::<Vec<_>>(),
        [(true, false), (false, false), (false, true)]
    );
    let table = outline_of(&format!("const A: T = [{}];", "true, ".repeat(17)));
    assert_eq!(table.mutants.iter().map(|mutant| mutant.span.start).collect::<Vec<_>>(), [14, 110]);
}

#[test]
fn ids_do_not_depend_on_other_items_or_expressions() {
    for (before, item) in [
        ("mod a { fn f() { g(true) } }", "mod b { fn f() { g(true) } }"),
        ("trait A { fn f() { g(true) } }", "trait B { fn f() { g(true) } }"),
        ("const A: bool = true;", "const B: bool = true;"),
        ("macro_rules! a { () => { g(true) } }", "macro_rules! b { () => { g(true) } }"),
    ] {
        let last = |source: &str| outline_of(source).mutants.pop().unwrap().id;
        assert_eq!(last(&format!("{before} {item}")), last(item));
        assert_eq!(last(item).len(), 16);
    }
    let last = |body: &str| outline_of(&format!("fn f() {{ {body} }}")).mutants.pop().unwrap().id;
    assert_eq!(last("a << b; c << d"), last("c << d"));
    assert_eq!(last("S { a, b, ..c }"), last("S { b, ..c }"));
}

#[test]
fn an_iterator_of_opaque_items_is_opaque() {
    let outline = outline_of("fn f() -> impl Iterator<Item = impl Debug> { a }");
    assert_eq!(outline.functions[0].returns, Returns::Opaque);
}

#[test]
fn a_comparison_is_copied_if_unsafe_code_may_overwrite_its_left_side() {
    let is_copied = |operator, body: &str| {
        matches!(mutants_in(operator, body)[0].switch, Some(Switch::Copy(_)))
    };
    for code in ["N <= g()", "*p > g()", "(*p).a != g()"] {
        assert!(is_copied("comparison", &format!("unsafe {{ {code} }}")), "{code}");
        assert!(!is_copied("comparison", code), "{code}");
    }
    for code in ["n <= g()", "N <= m", "N.a() <= g()"] {
        assert!(!is_copied("comparison", &format!("unsafe {{ {code} }}")), "{code}");
    }
    assert!(!is_copied("arithmetic", "unsafe { N + g() }"));
}

#[test]
fn a_guard_in_a_last_expression_is_not_switched_before_the_variables_are_dropped() {
    let has_switch = |body: &str| mutants_in("method", body)[0].switch.is_some();
    for tail in ["m.any().min(b)", "g(&h(), a.min(b))", "h()[0].min(b)", "unsafe { h().min(b) }"] {
        assert!(!has_switch(&format!("g(); let a = c; {tail}")), "{tail}");
        assert!(!has_switch(&format!("defer!(g()); {tail}")), "{tail}");
        assert!(has_switch(&format!("g(); {tail}")) && has_switch(&format!("let a = c; {tail};")));
        assert!(has_switch(&format!("let a: u8 = c; {tail}")), "{tail}");
    }
    for tail in ["m.n.min(b)", "g(h(), a.min(b))", "if h().min(b) { h().a() }"] {
        assert!(has_switch(&format!("let a = c; {tail}")), "{tail}");
    }
}
