use crate::operators::mutants_in;

/// For each mutant: `!` if it matters unreached, `+` if it only reaches further, else `.`.
fn marks(operator: &str, body: &str) -> String {
    let mark = |mutant: crate::Mutant| match (mutant.matters_unreached, mutant.reaches_further) {
        (true, true) => '!',
        (false, true) => '+',
        (false, false) => '.',
        (true, false) => panic!("{mutant:?}"),
    };
    mutants_in(operator, body).into_iter().map(mark).collect()
}

#[test]
fn a_use_that_may_type_a_number_is_needed_unless_another_is_sure_to() {
    for (body, expected) in [
        ("let mut n = 0; n += 1; g(n);", ".!"),
        ("let mut n = 0; n += b; g(n);", "!."),
        ("let mut n = !0; n = b; g(n as u8);", "!."),
        ("let n = -1; g(&(n + 1)); h(n < 2); h(1 << n);", "!.."),
        ("let n = 0; h((n + 1) as u8); h(n.a()); n.a(b);", ".!!"),
        ("let mut m = 0; let n = 0; m = n; g(m);", "!!"),
        ("let mut m = 0; let n = 0; m = n; g(m); g(n);", "!!!"),
        ("let n = 0u8; g(n);", "."),
        ("let n = b + 1; g(n);", "."),
        ("let n = 0; let x = h(n); g(n);", "!"),
        ("let n = 0; let x: u8 = n; g(n);", "."),
        ("let n = 0; g(n); a[n]", "."),
        ("let n = 0; g(n); let n = b; a[n]", "!"),
        ("let n = if a { 1 } else { 2 }; g(n);", "!"),
        ("let n = if a { b } else { 2 }; g(n);", "."),
        ("let (n, _) = (1, b); let m = n + 1; g(m);", "!"),
        ("let n = Some([0; 3]); g(n);", "!"),
        ("for n in (0..3).rev() { g(n); }", "!"),
        ("for n in 0..b { g(n); }", "."),
        ("(0..3).for_each(|n| { g(n); })", "!"),
        ("let mut v = Vec::new(); v.push(1); v.push(b);", "!!"),
        ("let mut v = Vec::new(); v.push(a); v.push(b);", "++"),
        ("let c = |n| n; g(c(1));", "!"),
        ("let n = 0; g(a as u8, n);", "!"),
        ("g(n); let n = 0; g(n);", ".!"),
        ("g({ let n = 0; n }); a", "."),
    ] {
        assert_eq!(marks("statement", body), expected, "{body}");
    }
}

#[test]
fn a_condition_may_be_all_that_gives_a_type() {
    assert_eq!(marks("condition", "let n = 0; if n < b {}"), "!!.");
    assert_eq!(marks("condition", "let n = s.parse()?; if n == b {}"), "++");
    assert_eq!(marks("condition", "let n = s.parse()?; if n == b {} n"), "..");
}

#[test]
fn an_arm_may_be_all_that_gives_a_type() {
    assert_eq!(marks("arm", "let x = match k { 0 => w, 1 => 7, _ => !0 };"), "!.");
    assert_eq!(marks("arm", "let x = match k { 0 => w, 1 => v, _ => 0 };"), "..");
    assert_eq!(marks("arm", "let x: u8 = match k { 0 => w, 1 => 7, _ => 0 };"), "..");
    assert_eq!(marks("arm", "let x = match k { 0 => w, 1 => v, _ => u };"), "..");
}

#[test]
fn a_use_that_may_make_a_closure_own_a_value_is_needed() {
    for (body, expected) in [
        ("let a = b; move || { g(a); h(); }", "!+"),
        ("let a = b; async move { println!(\"{a}\"); h(); }", "!+"),
        ("let a = b; move || { g(a); h(a); }", "++"),
        ("let a = b; || { g(a); h(&a); }", "!+"),
        ("let a = b; || { g(a); drop(a); }", "+!"),
        ("let a = b; move || { g(a.0); h(a.1); }", "!!"),
        ("let a = b; move || { g(a.0); a.h(); }", "+!"),
        ("let a = b; move || { g(a); h(x.a); }", "!+"),
        ("let a: u8 = b; size_of_val(&|| { g(&a); h(); })", "!+"),
        ("let a = b; || { drop(a); h(); }", "!+"),
        ("impl A { fn g(self) { move || { self.a(); h(); } } }", "!+"),
        ("impl A { fn g(&self) { move || { self.a(); h(); } } }", "++"),
        ("let a: &A = b; move || { g(a); h(); }", "++"),
        ("move |a| { g(a); h(); }", "++"),
    ] {
        assert_eq!(marks("statement", body), expected, "{body}");
    }
    for declared in ["u8", "isize", "f64", "bool", "char", "A", "uuid"] {
        let expected = if ["A", "uuid"].contains(&declared) { "!+" } else { "++" };
        let body = format!("let a: {declared} = b; move || {{ g(a); h(); }}");
        assert_eq!(marks("statement", &body), expected, "{body}");
    }
    assert_eq!(marks("arm", "let a = b; move || match k { 0 => a.c(), 1 => 5, _ => 9 }"), "!.");
}
