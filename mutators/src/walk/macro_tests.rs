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
        "select! { _ = g() => {} (x, y) = h(@) => { c }.k(), }",
        "ready!(g(@))",
        "izip!(c, @)",
        "r#try!(@)",
        "format_args!(\"{}\", @)",
        "writeln!(f, \"{}\", @)",
        "assert_ne!(c, @, \"{}\", c >> d)",
        "vec![c, d, @]",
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
fn a_static_is_like_a_macro_s_body_under_its_attributes() {
    let statics = "#[cfg(a)] static A: bool = true; #[mutants::skip] static B: bool = true;";
    let outline = surveyed(&format!("thread_local! {{ {statics} }}"), &[]).outline;
    let [first, second] = &outline.mutants[..] else { panic!("{outline:?}") };
    assert_eq!(outline.cfgs[first.cfg], "all(a)");
    assert_eq!([first, second].map(|it| it.skipped.is_some()), [false, true]);
    let function = &outline.functions[first.function.unwrap()];
    assert!(function.in_macro && !function.may_be_const && !function.can_be_copied);
    let alone = surveyed("thread_local!(static B: bool = true);", &[]);
    assert_eq!(alone.outline.mutants[0].id, second.id);
}

#[test]
fn a_handler_is_reached_apart_and_a_body_may_be_a_closure() {
    let source =
        "fn f() { select! { _ = a => g(true) } stream! { h(); k(); }; own!({ h(); k(); }, 1); }";
    let outline = surveyed(source, &["own"]).outline;
    let of = |operator| outline.mutants.iter().filter(move |it| it.operator == operator);
    let region = &outline.regions[of("bool").next().unwrap().region.unwrap()];
    assert_eq!(&source[region.span.clone()], "g(true)");
    assert_eq!(Vec::from_iter(of("statement").map(|it| it.reaches_further)), [true; 4]);
}

#[test]
fn a_named_macro_s_blocks_and_closures_hold_switches_and_its_values_are_copied() {
    let is_in_place = |arguments: &str| {
        let outline = surveyed(&format!("fn f() {{ g(own!({arguments})) }}"), &["own"]).outline;
        let shift = outline.mutants.iter().find(|it| it.operator == "shift").unwrap();
        matches!(shift.switch, Some(Switch::Binary { .. }))
    };
    let arguments = ["a << b", "c; a << b", "{ a << b }, c", "|| a << b", "g(a << b);"];
    assert_eq!(arguments.map(is_in_place), [false, false, true, true, true]);
}

#[test]
fn a_call_in_another_form_is_left_alone() {
    let count =
        |call: &str| surveyed(&format!("fn f() {{ g({call}) }}"), &["own"]).left_alone.len();
    let others = [
        "pin!(let x = g(1);)",
        "select!(first(1) => a)",
        "own!(a 1)",
        "other!(true)",
        "other!(false)",
    ];
    assert_eq!(others.map(count), [1; 5]);
    assert_eq!(["span!(1)", "info_span!(1)", "other!(a)"].map(count), [0; 3]);
}

#[test]
fn variables_are_followed_into_a_macro() {
    let matters = |body: &str| {
        Vec::from_iter(mutants_in("statement", body).iter().map(|it| it.matters_unreached))
    };
    assert_eq!(matters("let n = 0; a::select! { _ = r => { g(n); h(); } } k"), [true, false]);
    assert_eq!(matters("let n = 0; select! { _ = r => { g(n); a[n].h(); } }"), [false, true]);
    assert_eq!(matters("select!(_ = r => { let n = 0; g(n); h(); })"), [true, false]);
    for path in ["crate::a", "super::super", "self"] {
        assert_eq!(
            matters(&format!("let n = 0; k = {path}::select! {{ _ = r => {{ g(n); }} }}")),
            [true]
        );
    }
    assert_eq!(matters("thread_local!(static A: T = { let n = 0; g(n); h(); c });"), [true, false]);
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
        ("any(creusot, prusti, verus_keep_ghost, flux, hax, crux, mirai, shuttle)", false),
        ("any(fuzzing_afl, fuzzing_honggfuzz, fuzzing_libfuzzer)", false),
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
