use super::Need;
use super::fallback::may_fall_back;
use crate::locals::Locals;
use crate::operators::mutants_in;
use crate::source::Source;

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
        ("let a = b; move || { g(&a); h(); }", "!+"),
        ("let a = b; || { println!(\"{a}\"); h(); }", "++"),
        ("let a = b; move || { g(a); let a = c; h(a); }", "!!"),
        ("let a = b; move || { g(a); let x = c; h(a); }", "++"),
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

/// What gives types in a function, without what makes closures own values.
fn inferred(source: &str) -> Vec<Need> {
    let function: syn::ItemFn = syn::parse_str(source).expect(source);
    let locals = Locals::of(Source(source), &function.sig, &function.block);
    super::inference::needs(Source(source), &function.sig, &function.block, &locals.all)
}

/// Whether `code` gives the number `n` its type, at the end of a function that returns `result`.
fn gives_a_type(result: &str, code: &str) -> &'static str {
    let needs = inferred(&format!("fn f(b: B) -> {result} {{ let n = 0; {code} }}"));
    let need = needs.iter().find(|need| need.name.as_deref() == Some("n")).expect(code);
    match (&need.sure, &need.uses[..]) {
        (Some(_), _) => "surely",
        (None, [_, ..]) => "maybe",
        (None, []) => "no",
    }
}

#[test]
fn a_value_takes_its_type_from_where_it_goes() {
    for (code, returned, discarded) in [
        ("n", "surely", "no"),
        ("{ n }", "surely", "no"),
        ("unsafe { n }", "surely", "no"),
        ("Some(n)", "surely", "no"),
        ("Ok(n)", "surely", "no"),
        ("g(n)", "maybe", "maybe"),
        ("m!(b, n)", "maybe", "maybe"),
        ("if c { n } else { b }", "surely", "maybe"),
        ("if c { b } else { n }", "surely", "maybe"),
        ("match k { 0 => n, _ => b }", "surely", "maybe"),
        ("match n { _ => b }", "maybe", "maybe"),
        ("match k { _ if n == b => c, _ => d }", "surely", "surely"),
        ("b = n", "surely", "surely"),
        ("n = 1", "no", "no"),
        ("n << b", "surely", "no"),
        ("b << n", "no", "no"),
        ("b << g(n)", "maybe", "maybe"),
        ("n.0", "maybe", "no"),
        ("n[0]", "maybe", "no"),
        ("n.abs()", "maybe", "no"),
        ("n.len()", "no", "no"),
        ("n.sum::<u8>()", "maybe", "maybe"),
    ] {
        assert_eq!(gives_a_type("R", code), returned, "{code}");
        assert_eq!(gives_a_type("R", &format!("{code};")), discarded, "{code};");
    }
}

#[test]
fn only_a_result_whose_type_is_written_is_sure_to_give_one() {
    for (result, code, expected) in [
        ("u8", "return n;", "surely"),
        ("u8", "let Some(x) = b else { return n };", "surely"),
        ("u8", "g(|| 1); return n;", "surely"),
        ("u8", "g(|| { return n; });", "maybe"),
        ("u8", "g(async { return n; });", "maybe"),
        ("impl Display", "n", "maybe"),
        ("Option<impl Display>", "return Some(n);", "maybe"),
    ] {
        assert_eq!(gives_a_type(result, code), expected, "{result}: {code}");
    }
}

#[test]
fn a_use_is_only_sure_until_the_name_is_taken_again() {
    assert_eq!(gives_a_type("R", "a[n]; let n = b;"), "surely");
    assert_eq!(gives_a_type("R", "let n = b; a[n]; let n = c;"), "maybe");
}

#[test]
fn uses_are_listed_in_the_order_of_the_text() {
    for code in ["n + g(n)", "n = g(n)", "n == g(n)", "m!(n, n)"] {
        let source = format!("fn f() {{ let mut n = 0; {code}; }}");
        let starts = Vec::from_iter(inferred(&source)[0].uses.iter().map(|it| it.start));
        let written = source.match_indices('n').map(|(at, _)| at).skip(2);
        assert_eq!(starts, Vec::from_iter(written), "{code}");
    }
}

#[test]
fn a_variable_that_is_given_an_untyped_number_may_fall_back() {
    for (body, expected) in [
        ("let a = b; let n = 0; let c = d;", "n"),
        ("let x; let y; x = 1; y = b;", "x"),
        ("let mut v = Map::new(); let mut w = Map::new(); v.insert(k, 1); w.clear();", "v"),
        ("match 1 { x => g(x) }", "x"),
        ("match b { x => g(x) }", ""),
        ("if let Some(x) = Some(1) {}", "x"),
        ("if let Some(x) = b {}", ""),
        ("(0..3).map(|x| x);", "x"),
        ("(0..3).map(|x: u8| x);", ""),
        ("let a = b; let v: Vec<_> = a.map(|_| 1).collect();", "v"),
        ("let v: Vec<_> = a.map(|_| 1u8).collect();", ""),
        ("let v = a.nth(1);", ""),
        ("let v = HashMap::with_capacity(8);", ""),
    ] {
        let needs = inferred(&format!("fn f() {{ {body} }}")).into_iter();
        let names = needs.filter(|need| need.is_silent).filter_map(|need| need.name);
        assert_eq!(Vec::from_iter(names).join(" "), expected, "{body}");
    }
}

#[test]
fn an_arm_that_leaves_gives_no_type() {
    for leaving in ["return", "break", "continue", "panic!()", "unreachable!()", "todo!()"] {
        let choice = format!("match k {{ 0 => w, 1 => {leaving}, _ => 0 }}");
        let source = format!("fn f() {{ g({choice}); }}");
        let uses = inferred(&source).remove(0).uses.into_iter().map(|at| &source[at]);
        assert_eq!(Vec::from_iter(uses), ["0 => w,"], "{leaving}");
        assert!(falls_back(&format!("match k {{ 0 => {leaving}, _ => 0 }}")), "{leaving}");
    }
    assert!(!falls_back("match k { 0 => m!(), _ => 0 }"));
}

/// Here `n` is a variable that may fall back, and `b` is one that has a type.
fn falls_back(code: &str) -> bool {
    may_fall_back(&syn::parse_str(code).expect(code), &["n"])
}

#[test]
fn a_value_falls_back_unless_a_part_of_it_has_a_type() {
    for (open, typed) in [
        ("n + 1", "n + b"),
        ("1 * n", "1 == n"),
        ("n << b", "b << n"),
        ("n >> b", "b >> n"),
        ("-n", "n as u8"),
        ("n.0", "b.0"),
        ("n[b]", "b[n]"),
        ("{ g(); 1 }", "{ 1; b }"),
        ("unsafe { n }", "unsafe { b }"),
        ("if c { 1 } else { n }", "if c { n }"),
        ("match b { 0 => 1, _ => n }", "match n { 0 => 1, _ => b }"),
        ("n.abs()", "b.abs()"),
        ("n.sum()", "n.sum::<u8>()"),
        ("n.first()", "n.len()"),
        ("n.pop()", "n.is_empty()"),
        ("n.max()", "n.count()"),
        ("vec![1, 2]", "vec![b, 2]"),
        ("std::vec![n; 2]", "vec![]"),
        ("vec![1]", "m![1]"),
        ("cmp::max(1, n)", "cmp::max(1, b)"),
        ("g(1)", "g::<u8>(1)"),
        ("n(b)", "(b.callback)(1)"),
        ("identity(1)", "Duration::from_secs(1)"),
    ] {
        assert!(falls_back(open), "{open}");
        assert!(!falls_back(typed), "{typed}");
    }
}

#[test]
fn the_wrappers_of_std_give_a_number_no_type() {
    for wrapped in [
        "Some(1)",
        "Ok(1)",
        "Err(1)",
        "Wrapping(1)",
        "Reverse(1)",
        "Box::new(1)",
        "Rc::new(1)",
        "Arc::new(1)",
        "Cell::new(1)",
        "RefCell::new(1)",
        "Mutex::new(1)",
        "RwLock::new(1)",
        "Vec::from([1])",
    ] {
        assert!(falls_back(wrapped), "{wrapped}");
        assert!(!falls_back(&wrapped.replace('1', "1u8")), "{wrapped}");
    }
    assert!(!falls_back("Meters(1)"));
}

#[test]
fn code_in_the_macros_of_std_has_the_same_needs() {
    for (code, expected) in [
        ("|| { a()?; drop(v); b }", "+!"),
        ("async { a()?; drop(v); b }", "+!"),
        ("{ let w = c(); || { a()?; drop(w); b } }", "+!"),
        ("{ let mut n = 0; n += 1; g(n); b }", ".!"),
        ("{ for n in 0..3 { g(n); } b }", "!"),
    ] {
        for call in ["h(CODE)", "vec![CODE]", "std::format!(\"{}\", CODE)", "matches!(CODE, A)"] {
            let body = format!("let v = c(); {}", call.replace("CODE", code));
            assert_eq!(marks("statement", &body), expected, "{body}");
        }
    }
}
