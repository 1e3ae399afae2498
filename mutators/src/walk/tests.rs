use crate::operators::check;
use crate::{Options, Outline, Returns, Slot, Switch, outline};

fn outline_of(source: &str) -> Outline {
    outline("a.rs", source, &Options::default()).unwrap()
}

#[test]
fn test_code_is_never_mutated() {
    for source in [
        "#[test] fn f() { a << b }",
        "#[tokio::test] async fn f() { a << b }",
        "#[wasm_bindgen_test] fn f() { a << b }",
        "#[cfg(test)] mod tests { fn f() { a << b } }",
        "mod tests { #![cfg(test)] fn f() { a << b } }",
        "#![cfg(test)] fn f() { a << b }",
        "#[cfg(all(unix, any(test, doctest)))] impl T { fn f() { a << b } }",
        "fn f() { #[cfg(test)] g(a << b); }",
    ] {
        check("shift", source, &[]);
    }
    for predicate in ["not(test)", "any(test, unix)", "any()", "feature = \"test\""] {
        check("shift", &format!("#[cfg({predicate})] fn f() {{ «a << b» }}"), &["a >> b"]);
    }
}

#[test]
fn noise_is_not_mutated() {
    for noise in [
        "log::info!(\"{}\", a << b);",
        "debug_assert!(a << b);",
        "panic!(\"{}\", a << b);",
        "v.reserve(a << b);",
        "let v = Vec::with_capacity(a << b);",
        "x.expect(&format!(\"{}\", a << b));",
        "assert!(c, \"{}\", a << b);",
        "if a << b > c { warn!(\"big\"); }",
    ] {
        check("shift", &format!("fn f() {{ {noise} }}"), &[]);
    }
    check("shift", "fn f() { g(«a << b»).expect(\"why\"); }", &["a >> b"]);
    check("shift", "fn f() { if «a << b» > c { warn!(\"big\"); g(); } }", &["a >> b"]);
    check("shift", "fn f() { if g(«a << b») { warn!(\"big\"); } }", &["a >> b"]);
}

#[test]
fn every_kind_of_place_is_walked() {
    for place in [
        "vec![c, @]",
        "vec![@; 2]",
        "vec![c; @]",
        "[@; 2]",
        "matches!(@, 1 | 2)",
        "matches!(c, n if @ > n,)",
        "write!(f, \"{x}\", x = @)",
        "format!(\"{}\", @)",
        "assert_eq!(c, @)",
        "assert!(@ > c)",
        "println!(\"{}\", @);",
        "S { a: @ }",
        "S { ..g(@) }",
        "async { @ }",
        "unsafe { @ }",
        "|| @",
        "|| { @ }",
        "while @ > c {}",
        "loop { @; }",
        "for x in g(@) {}",
        "match @ { _ => {} }",
        "match c { _ => @ }",
        "match c { _ if @ > c => {} }",
        "if c {} else if let 1 = @ {}",
        "let 1 = @ else { return };",
        "let 1 = c else { return @ };",
        "c && @ > d",
        "g(#[cfg(unix)] (@))",
        "impl T { fn g() { @ } }",
        "trait T { fn g() { @ } }",
        "const _: () = { fn g() { @ } };",
    ] {
        check("shift", &format!("fn f() {{ {} }}", place.replace('@', "«a << b»")), &["a >> b"]);
    }
}

#[test]
fn constants_are_mutated_without_a_switch() {
    for place in [
        "const A: u8 = @;",
        "static A: u8 = @;",
        "impl T { const A: u8 = @; }",
        "trait T { const A: u8 = @; }",
        "fn f() { const A: u8 = @; }",
        "fn f() { const { @ } }",
    ] {
        check("constant", &place.replace('@', "«a << b»"), &["a >> b"]);
    }
    let outline = outline_of("const A: bool = true;");
    assert_eq!((&outline.mutants[0].switch, outline.mutants[0].constant), (&None, Some(0)));
    assert_eq!(outline.constants[0].name, 6..7);
    assert_eq!(outline.evaluated[0], 16..20);
    let source = "const A: i8 = a; const B: bool = b; const C: f32 = c; impl T { const D: u8 = d; }
        impl U for T { const E: u8 = e; } fn f() { const F: u8 = f; } const _: u8 = g;";
    let plain: Vec<_> =
        outline_of(source).constants.iter().map(|constant| constant.is_plain).collect();
    assert_eq!(plain, [true, true, false, false, false]);
}

#[test]
fn a_table_is_mutated_at_its_ends() {
    let count = |entries| {
        outline_of(&format!("const A: T = [{}];", "true, ".repeat(entries))).mutants.len()
    };
    assert_eq!((count(16), count(17)), (16, 2));
}

#[test]
fn a_switch_is_put_where_it_changes_no_type_or_lifetime() {
    for (statement, copied) in [
        ("let x = g(true);", None),
        ("let x = g(&[true]);", Some("&[true]")),
        ("let x = g(&mut [true]);", Some("g(&mut [true])")),
        ("let x = g(&[A(true)]);", Some("g(&[A(true)])")),
        ("g(true as u8);", Some("g(true as u8)")),
        ("g(|| h(!true));", Some("h(!true)")),
        ("assert!(g(|| true));", Some("assert!(g(|| true))")),
        ("for x in &[true] {}", Some("&[true]")),
        ("let (a, b) = g(&true);", Some("&true")),
    ] {
        let source = format!("fn f() {{ {statement} }}");
        let mutant = outline_of(&source)
            .mutants
            .into_iter()
            .find(|mutant| mutant.operator == "bool")
            .unwrap();
        let expected = copied.map(|text| source.find(text).map(|at| at..at + text.len()).unwrap());
        assert_eq!(mutant.switch, Some(expected.map_or(Switch::Literal, Switch::Copy)), "{source}");
    }
    for statement in
        ["let ref x = v[g(&true)];", "let 1 = g(&true) else { h() };", "#[cfg(unix)] g(true);"]
    {
        let mutants = outline_of(&format!("fn f() {{ {statement} }}")).mutants;
        assert_eq!(mutants.iter().find(|mutant| mutant.operator == "bool").unwrap().switch, None);
    }
}

#[test]
fn each_line_belongs_to_the_code_that_runs_it() {
    let source = "fn f() {\n if a\n && b {\n g(\n c\n );\n } else\n {\n match d {\n 1 =>\n e,\n _ if h\n => i }\n }\n}";
    let lines: Vec<_> = outline_of(source).regions.into_iter().map(|region| region.lines).collect();
    assert_eq!(
        lines,
        [vec![], vec![2], vec![3], vec![4, 5], vec![9, 12], vec![10, 11], vec![12], vec![13]]
    );
}

#[test]
fn loops_and_closures_count_steps() {
    let source = "fn f() { loop {} g(|| x) }";
    assert_eq!(outline_of(source).steps, [Slot::Before(15), Slot::Around(22..23)]);
}

#[test]
fn functions_are_described() {
    let source = "impl<T> A for &m::B<T> { const fn a() { fn b() -> impl Iterator { c } } }
        impl A for [u8] { fn c() -> impl Iterator { return d } fn d() { impl A for u8 {} } }
        fn e() -> impl Fn() { struct S; impl A for S {} } fn g() { #[no_mangle] static S: u8 = c; }";
    let functions = outline_of(source).functions;
    let facts: Vec<_> = functions
        .iter()
        .map(|f| (f.name.as_str(), f.may_be_const, f.returns, f.can_be_copied))
        .collect();
    assert_eq!(
        facts,
        [
            ("B::a", true, Returns::Named, true),
            ("b", false, Returns::Iterator, true),
            ("[u8]::c", false, Returns::Opaque, true),
            ("[u8]::d", false, Returns::Named, false),
            ("e", false, Returns::Opaque, true),
            ("g", false, Returns::Named, false),
        ]
    );
}

#[test]
fn predicates_add_up() {
    let source = "#[cfg(unix)] mod m { cfg_if! { if #[cfg(a)] {} else if #[cfg(b,)] { const A: bool = true; } } }";
    assert_eq!(outline_of(source).cfgs, ["all(unix, not(a), b)"]);
    let source = "macro_rules! m { () => { #[cfg(a = $b)] #[cfg(c)] const A: bool = true; } }";
    assert_eq!(outline_of(source).cfgs, ["all(c)"]);
}

#[test]
fn other_files_are_listed() {
    let source = "mod r#a; #[cfg(test)] mod t; #[path = \"p\"] mod b { mod c { #[cfg_attr(x, path = \"q.rs\")] mod d; } }
        wrapped! { mod e; fn f() {} } include!(\"g.rs\");";
    let modules = outline_of(source).modules;
    let shown: Vec<_> =
        modules.iter().map(|m| format!("{:?} {:?} {:?}", m.name, m.folders, m.paths)).collect();
    assert_eq!(
        shown,
        [
            r#"Some("a") [] []"#,
            r#"Some("d") ["p", "c"] ["q.rs"]"#,
            r#"Some("e") [] []"#,
            r#"None [] ["g.rs"]"#
        ]
    );
}

#[test]
fn the_length_of_an_array_is_left_alone() {
    crate::operators::check("shift", "fn f() { g([«a << b»; N << M]) }", &["a >> b"]);
}

#[test]
fn a_function_inside_a_method_is_no_method() {
    let source = "impl T { fn f() { fn g() {} } }";
    let functions = crate::outline("a.rs", source, &crate::Options::default()).unwrap().functions;
    assert_eq!(Vec::from_iter(functions.iter().map(|it| &*it.name)), ["T::f", "g"]);
}

#[test]
fn a_literal_of_a_static_has_a_switch_only_where_a_closure_runs_it_as_it_is() {
    for (source, has_a_switch) in [
        ("static A: L = L::new(|| g(true));", true),
        ("static A: L = L::new(|| [g(true)].as_slice());", true),
        ("static A: L = L::new(|| [true].map(g));", true),
        ("static A: L = L::new(|| A(true).get());", true),
        ("static A: L = L::new(true);", false),
        ("static A: L = L::new(|| const { true });", false),
        ("static A: L = L::new(|| [true].as_slice());", false),
        ("static A: L = L::new(|| &[true][..]);", false),
        ("static A: L = L::new(|| assert!(g(|| true)));", false),
        ("static A: L = L::new(|| assert!(const { g(|| true) }));", false),
        ("fn f() { static A: L = L::new(|| true); }", false),
    ] {
        let mutants = outline_of(source).mutants;
        let mutant = mutants.iter().find(|it| it.replacement == "false").expect(source);
        assert_eq!(mutant.operator, "constant", "{source}");
        assert_eq!(mutant.switch, has_a_switch.then_some(Switch::Literal), "{source}");
    }
}
