//! Code in the arguments of macros.

use std::collections::HashSet;

use crate::operators::{check, mutants_in};
use crate::{Settings, Survey, Switch, survey};

fn surveyed(source: &str, macros: &[&str]) -> Survey {
    let macros = macros.iter().map(|name| name.to_string()).collect();
    survey("a.rs", source, &Settings { macros, ..Settings::default() }).unwrap()
}

fn ids(survey: &Survey) -> HashSet<&str> {
    survey.outline.mutants.iter().map(|mutant| mutant.id.as_str()).collect()
}

#[test]
fn code_in_well_known_macros_is_mutated() {
    for place in [
        "tokio::select! { biased; Some(x) = g(@) => {} _ = h() => {} }",
        "select! { x = g(), if @ > c => x, else => break }",
        "select! { x = g() => { h(@); } _ = &mut stop => break, }",
        "select! { Ok(x) | Err(x) = g() => h(@), }",
        "futures::select_biased! { x = g => x, complete => {}, default => @ }",
        "select! { recv(r) -> m => {} send(s, @) -> _ => (), default(d) => {} }",
        "try_join!(g(), async { @ })?",
        "ready!(g(@))",
        "stream! { for await x in xs { yield @; } }",
        "ensure!(@ > c);",
        "ensure!(c, \"{} {x}\", d, x = @);",
        "anyhow::bail!(Error::Big(@))",
        "json!({ \"k\": [null, { a::K: @ }], (k): c, })",
        "hashmap! { c => @, }",
        "thread_local!(static A: u8 = @);",
        "thread_local! { static A: u8 = c; #[a] pub static B: T<u8> = T::new(@); }",
        "lazy_static! { static ref A: u8 = { let c = @; c }; }",
    ] {
        check("shift", &format!("fn f() {{ {} }}", place.replace('@', "«a << b»")), &["a >> b"]);
    }
}

#[test]
fn messages_keys_and_patterns_are_not() {
    let body = "ensure!(c, \"a\"); bail!(\"b\"); json!({ \"c\": d }); select! { \"e\" = f => {} }";
    assert_eq!(mutants_in("string", body), []);
}

#[test]
fn a_check_or_a_precondition_is_forced_like_a_guard() {
    check("guard", "fn f() { ensure!(«g()», E); }", &["true", "false"]);
    check("guard", "fn f() { select! { _ = a, if «g()» => {} } }", &["true", "false"]);
}

#[test]
fn what_a_macro_may_quote_is_copied_with_the_whole_call() {
    let source = "fn f() { ensure!(a << b, E); }";
    for mutant in surveyed(source, &[]).outline.mutants.iter().filter(|it| it.operator != "body") {
        let Some(Switch::Copy(host)) = &mutant.switch else { panic!("{mutant:?}") };
        assert_eq!(&source[host.clone()], "ensure!(a << b, E)");
    }
}

#[test]
fn a_static_is_switched_unless_the_compiler_evaluates_it() {
    let source = "thread_local! { static A: bool = true; static B: bool = const { true }; }";
    let outline = surveyed(source, &[]).outline;
    let kinds = outline.mutants.iter().map(|it| (it.operator, it.switch.clone(), it.region));
    assert_eq!(
        Vec::from_iter(kinds),
        [("bool", Some(Switch::Literal), Some(0)), ("constant", None, None)]
    );
}

#[test]
fn variables_are_followed_into_a_macro() {
    let matters = |body: &str| {
        Vec::from_iter(mutants_in("statement", body).iter().map(|it| it.matters_unreached))
    };
    assert_eq!(matters("let n = 0; a::select! { _ = r => { g(n); h(); } } k"), [true, false]);
    assert_eq!(matters("let n = 0; select! { _ = r => { g(n); g(n); } }"), [false, false]);
    assert_eq!(matters("select!(_ = r => { let n = 0; g(n); h(); })"), [true, false]);
    assert_eq!(matters("let a = b; return ::s::stream! { g(a); h(); };"), [true, false]);
}

#[test]
fn an_unknown_macro_is_left_alone_and_noted() {
    let source = "items! { fn g() { a << b } } names!(u8, a::B); impl T { methods!(1); }
        fn f() { own!(a << b); select!(a << b from t); vec![a b]; panic!(\"{}\", 1); g(info!(\"a\")) }
        #[cfg(test)] fn t() { own!(1) } #[mutants::skip] fn s() { own!(1) }";
    let survey = surveyed(source, &[]);
    assert!(survey.outline.mutants.iter().all(|mutant| mutant.operator != "shift"));
    let left =
        survey.left_alone.iter().map(|it| format!("{} {}", it.name, &source[it.span.clone()]));
    assert_eq!(
        Vec::from_iter(left),
        ["items fn g() { a << b }", "methods 1", "own a << b", "select a << b from t"]
    );
}

#[test]
fn a_named_macro_is_opened() {
    for source in [
        "fn f() { own!(c, @); }",
        "fn f() { own!(3 times => { g(@) }); }",
        "fn f() { own!(for x in { g(@) } else); }",
        "fn f() { path::own! { let x = @; g(x) } }",
        "fn f() { g(own![|x| @; 2]) }",
        "own! { fn f() { @ } mod m; }",
        "impl T { own! { fn f(&self) { @ } } }",
    ] {
        let survey = surveyed(&source.replace('@', "a << b"), &["own"]);
        let shifts = survey.outline.mutants.iter().filter(|mutant| mutant.operator == "shift");
        assert_eq!((shifts.count(), survey.left_alone.len()), (1, 0), "{source}");
        assert_eq!(survey.outline.modules.len(), source.matches("mod m").count());
    }
}

#[test]
fn no_switch_goes_around_a_named_macro_that_may_declare_a_variable() {
    let outline = surveyed("fn f() { own!(x, a << b); x }", &["own"]).outline;
    assert_eq!(outline.mutants.iter().find(|it| it.operator == "shift").unwrap().switch, None);
}

#[test]
fn opening_a_macro_changes_no_other_id() {
    let source = "fn f(a: u8, b: u8) { own! { let a = c; g(a + 1, b); } g(a + 1, b); g(a, b); }";
    let [closed, open] = [&[][..], &["own"]].map(|named| surveyed(source, named));
    let outside = open.outline.mutants.iter().filter(|it| ids(&closed).contains(it.id.as_str()));
    let places = |it: &crate::Mutant| (it.id.clone(), it.span.clone());
    assert!(outside.map(places).eq(closed.outline.mutants.iter().map(places)));
    assert!(ids(&open).len() > ids(&closed).len());
}

#[test]
fn code_for_a_verifier_is_test_code() {
    for (predicate, is_mutated) in [
        ("any(test, kani)", false),
        ("fuzzing", false),
        ("all(unix, any(loom, miri, doctest))", false),
        ("any(test, feature = \"kani\")", true),
        ("any(kani, unix)", true),
        ("not(kani)", true),
    ] {
        let outline =
            surveyed(&format!("#[cfg({predicate})] mod m {{ mod n; fn f() {{ g(1); }} }}"), &[])
                .outline;
        let found = [outline.mutants.len(), outline.functions.len(), outline.modules.len()];
        assert_eq!(found.map(|count| count > 0), [is_mutated; 3], "{predicate}");
    }
}

#[test]
fn its_twin_for_other_builds_has_the_ids_of_a_second_definition() {
    let twins = |flag| {
        format!("#[cfg({flag})] fn f() -> u8 {{ 2 }} #[cfg(not({flag}))] fn f() -> u8 {{ 2 }}")
    };
    let (verified, other) = (twins("loom"), twins("unix"));
    let second =
        surveyed(&other, &[]).outline.mutants.into_iter().filter(|it| it.function == Some(1));
    assert!(
        surveyed(&verified, &[])
            .outline
            .mutants
            .into_iter()
            .map(|it| it.id)
            .eq(second.map(|it| it.id))
    );
}
