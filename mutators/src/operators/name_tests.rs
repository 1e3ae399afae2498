//! The names of std and of common crates that the operators know.

use super::{check, mutants_in, operator_names};
use crate::{Options, Switch, outline};

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split_whitespace()
}

#[test]
fn every_kind_of_test_is_left_alone() {
    for mark in words("bench rstest test_case quickcheck proptest") {
        check("shift", &format!("#[{mark}] fn f() {{ a << b }}"), &[]);
    }
    check("shift", "#[cfg()] fn f() { «a << b» }", &["a >> b"]);
}

#[test]
fn a_body_of_logging_or_hints_is_left_alone() {
    for name in words(
        "log trace debug info warn error event eprint eprintln dbg log_enabled debug_assert_eq",
    ) {
        check("body", &format!("fn f() {{ {name}!(a); }}"), &[]);
    }
    for name in words("reserve reserve_exact shrink_to shrink_to_fit") {
        check("body", &format!("fn f() {{ v.{name}(a); }}"), &[]);
    }
    check("body", "fn f() { «info!(a); (g)(a);» }", &["()"]);
    for name in words("expect_err context with_context") {
        check("shift", &format!("fn f() {{ r.{name}(a << b) }}"), &[]);
    }
    check("shift", "fn f() { (g)(«a << b») }", &["a >> b"]);
}

#[test]
fn output_and_checks_can_be_deleted() {
    for name in words("print write writeln try assert assert_eq assert_ne") {
        check("statement", &format!("fn f() {{ «{name}!(a);» b }}"), &[""]);
    }
    check("shift", "fn f() { assert_eq!(c, d, \"{}\", a << b); assert!(c, a << b); }", &[]);
}

#[test]
fn symmetric_functions_keep_their_arguments() {
    for name in words("max swap eq ne gcd lcm ptr_eq swap_indices") {
        check("arguments", &format!("fn f() {{ {name}(a, b) }}"), &[]);
    }
    check(
        "arguments",
        "fn f(a: u8, a2: u8) { let (b, c): (u8, u8); g(«a, a2»); h(a, b) }",
        &["a2, a"],
    );
}

#[test]
fn methods_have_counterparts() {
    for pair in words(
        "is_ok/is_err eq/ne is_eq/is_ne is_lt/is_ge is_gt/is_le gt/ge take_while/skip_while split/rsplit union/intersection",
    ) {
        let (one, other) = pair.split_once('/').unwrap();
        check("method", &format!("fn f() {{ a.«{one}»(b) }}"), &[other]);
    }
    for link in words("unique() filter(b) add(b)") {
        check("chain", &format!("fn f() {{ a«.{link}» }}"), &[""]);
    }
    check("chain", "fn f() { a.b(c); {} v.reverse(); g(); w.reverse(); }", &[]);
}

#[test]
fn constructors_and_queries_are_pure() {
    for condition in words("a==Ok(b) a==Err(b) a.capacity()>b") {
        let switch = mutants_in("condition", &format!("if {condition} {{}}")).remove(0).switch;
        assert!(matches!(switch, Some(Switch::Condition { pure: true, .. })), "{condition}");
    }
    let switch = mutants_in("condition", "if m!() {}").remove(0).switch;
    assert!(matches!(switch, Some(Switch::Condition { pure: false, .. })));
}

#[test]
fn the_largest_value_of_every_type_only_goes_down() {
    for largest in [u16::MAX.into(), u32::MAX.into(), u64::MAX.into(), i128::MAX as u128, u128::MAX]
    {
        check("number", &format!("fn f() {{ g(«{largest}») }}"), &[&(largest - 1).to_string()]);
    }
    check("number", "fn f() { g(«511») }", &["512", "510"]);
    check("number", "fn f() { g(«0xA») }", &["0xB", "0x9"]);
}

#[test]
fn nothing_is_divided_or_shifted_by_zero() {
    check("arithmetic", "fn f() { «a * 0» }", &[]);
    check("arithmetic", "fn f() { «a / 0» }", &["a * 0"]);
    check("shift", "fn f() { «a >> 0» }", &[]);
    check("bitwise", "fn f() { «a ^ 0» }", &["a & 0"]);
    check("unary", "fn f() { «-0.5» }", &["0.5"]);
}

#[test]
fn descriptions_are_one_short_line() {
    let described = |operator, body: &str| mutants_in(operator, body).remove(0).description;
    assert_eq!(
        described("condition", "if g(\"a  b\") {}"),
        "replace the condition `g(\"a  b\")` with `true`"
    );
    assert_eq!(
        described("guard", "match a { _ if b\n  .c => d }"),
        "replace the guard `b .c` with `true`"
    );
    assert_eq!(described("arguments", "g(a, b)"), "swap the arguments `a` and `b`");
    let long = "a".repeat(38);
    assert_eq!(described("statement", &format!("{long}b(); c")), format!("delete `{long}b(…`"));
}

#[test]
fn repairs_are_made_only_when_asked_for() {
    let mutants = outline(
        "a.rs",
        "const A: u8 = 1; fn f(a: u8, b: u8) -> bool { a < b && c }",
        &Options::default(),
    )
    .unwrap()
    .mutants;
    assert!(mutants.iter().all(|mutant| operator_names().contains(&mutant.operator)));
}

#[test]
fn old_syntax_is_masked_and_nothing_else() {
    for old in [
        "fn g(f: &Fn(u8), x: u8) {} fn h(f: &Fn() -> (u8, u8)) {}",
        "trait T { fn a(&self); fn g(Vec<u8>, (u8, u8)) -> u8; fn h(u8); }",
        "fn g() { let a = async; let b = dyn; a.await(); }",
        "#! [no_std]\n",
    ] {
        check("shift", &format!("{old} fn f(x: u8) {{ «a << b» }}\n\n"), &["a >> b"]);
    }
    for broken in
        ["fn g(u8, Vec<u8>) {}", "fn g(a: &A(u8)) {}", "trait T { fn g(a: u8) = 1; }", "("]
    {
        assert!(outline("a.rs", broken, &Options::default()).is_err(), "{broken}");
    }
}

#[test]
fn a_skip_comment_is_read_in_any_layout() {
    let reasons = |source: &str| {
        let mutants = outline("a.rs", source, &Options::default()).unwrap().mutants.into_iter();
        mutants
            .filter(|mutant| mutant.operator == "shift")
            .map(|mutant| mutant.skipped.unwrap_or_default())
            .collect::<Vec<_>>()
    };
    assert_eq!(reasons("\u{feff}// mbt::skip - why (really)\nfn f() { a << b }"), ["why (really)"]);
    assert_eq!(
        reasons("// other\n// mbt::skip(shift) : why (really)\nfn f() { a << b }"),
        ["why (really)"]
    );
    assert_eq!(reasons("// see mbt::skip\nfn f() { a << b }// mbt::skip: why"), ["why"]);
}
