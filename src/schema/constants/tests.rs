use super::super::Strategy::{self, AtUses, Compared, InPlace, Rebuild};
use super::super::tests::{after_errors, woven};
use super::Versions;
use super::definitions::Syntax;
use super::mentions::Tokens;

/// The first strategy of the mutant that writes `4`, and the woven text.
fn plan(source: &str) -> (Strategy, String) {
    let file = woven(source).unwrap().files.remove(0);
    let mutant = file.candidates.iter().find(|it| file.mutant(it).replacement == "4");
    syn::parse_file(&file.woven.text).expect(&file.woven.text);
    (mutant.expect(source).strategy.clone(), file.woven.text)
}

#[track_caller]
fn check(cases: &[(Strategy, &str)]) {
    for (strategy, source) in cases {
        assert_eq!(&plan(source).0, strategy, "{source}");
    }
}

#[test]
fn a_static_is_switched_unless_more_than_its_name_leads_to_it() {
    check(&[
        (AtUses, "static N: u8 = 3; fn f() { N }"),
        (AtUses, "#[cfg_attr(unix, allow(x), doc(y))] static N: L = L::new(|| loop { g(3) });"),
        (Rebuild, "static mut N: u8 = 3; fn f() { N }"),
        (Rebuild, "#[used] static N: u8 = 3;"),
        (Rebuild, "#[cfg_attr(unix, allow(x), no_mangle)] static N: u8 = 3;"),
        (Rebuild, "static N: u8 = 3; #[check(with = \"*N\")] struct S;"),
        (Rebuild, "static N: u8 = 3; lazy_static! { static ref N: u8 = g(); }"),
        (Rebuild, "/// assert_eq!(a::N, b);\npub static N: u8 = 3;"),
        (Rebuild, "static N: (u8, u32) = (3,\nline!());"),
    ]);
}

#[test]
fn a_use_is_a_place_where_a_borrow_may_outlive_it() {
    let is_a_place = |item: &str, code: &str| {
        plan(&format!("{item} #[test] fn f() {{ {code} }}")).1.contains("(*match")
    };
    assert!(is_a_place("static N: u8 = 3;", "N"));
    assert!(is_a_place("const N: P = P { x: 3 };", "g(&N)"));
    assert!(is_a_place("const N: [u8; 1] = [g(3)];", "N.iter()"));
    assert!(is_a_place("const N: P = P::new(3);", "g(&N)"));
    assert!(is_a_place("const N: P = P::new(3);", "N.as_ptr()"));
    assert!(!is_a_place("const N: P = P::new(3);", "N.get()"));
    assert!(!is_a_place("const N: [u8; 1] = [3];", "N.map(g)"));
    assert!(!is_a_place("const N: u8 = 3;", "x & N"));
}

#[test]
fn a_traits_constant_is_switched_where_no_other_can_have_its_name() {
    let with = |rest: &str| format!("trait T {{ const N: u8; const MAX: u8; }} struct S; {rest}");
    check(&[
        (AtUses, &with("impl T for S { const N: u8 = 3; }")),
        (AtUses, &with("impl T for u8 { const N: u8 = 3; }")),
        (AtUses, &with("impl<A> T for &A { const N: u8 = 3; }")),
        (Rebuild, &with("impl T for u8 { const MAX: u8 = 3; }")),
        (Rebuild, &with("impl T for Duration { const N: u8 = 3; }")),
        (Rebuild, &with("impl Foreign for S { const M: u8 = 3; }")),
        (
            Rebuild,
            &with("impl T for S { const N: u8 = 3; } m!(impl T for U { const N: u8 = b; });"),
        ),
    ]);
    let text = plan(&with("impl T for u8 { const N: u8 = 3; } #[test] fn f() { <u8 as T>::N }")).1;
    assert!(text.contains("const N__1: u8;") && text.contains("=><u8 as T>::N__1"), "{text}");
    let text = plan("const MAX: u8 = 3; const M: u8 = u8::MAX - MAX;").1;
    assert!(text.contains("u8::MAX - MAX__1"), "{text}");
}

#[test]
fn another_types_constant_of_the_same_name_is_left_as_it_is() {
    let is_switched = |path: &str, rest: &str| {
        let source = format!("impl S {{ const N: u8 = 3; }} #[test] fn f() {{ {path} }} {rest}");
        plan(&source).1.contains(&format!("=>{path}__1"))
    };
    assert!(is_switched("S::N", "") && is_switched("Self::N", "") && is_switched("m::N", ""));
    assert!(!is_switched("Other::N", "") && !is_switched("Other::N", "const N: u8 = a;"));
    for alias in [
        "type Other = S;",
        "use a::S as Other;",
        "mod Other {}",
        "#[duplicate_item(T; [Other])] impl T { const N: u8 = a; }",
        "type Mine = Other; impl Mine { const N: u8 = a; }",
        "trait T { const N: u8; }",
        "macro_rules! m { ($n:ident) => { type $n = S; } }",
    ] {
        assert!(is_switched("Other::N", alias), "{alias}");
    }
}

#[test]
fn a_pattern_or_a_type_in_a_body_gets_a_copy_of_that_body() {
    let with = |rest: &str| format!("const N: usize = 3; {rest}");
    check(&[
        (AtUses, &with("fn f() { match a { N => b } }")),
        (AtUses, &with("fn f() { matches!(a, N) }")),
        (AtUses, &with("fn f() { g::<N>([a; N], vec![a; N]) }")),
        (Compared, &with("fn f(a: [u8; N]) {}")),
        (Compared, &with("fn f() -> impl T { [a; N] }")),
        (Compared, &with("fn f() { [name_of!(N); N] }")),
        (Compared, &with("#[test] fn f() { [a; N] }")),
        (Compared, &with("const S: &str = stringify!(N);")),
    ]);
    let text = plan(&with("fn f() { match a { N => b } }")).1;
    assert!(text.contains("{if false{let _=N__1;}return { match a { N__1 => b } }}"), "{text}");
}

#[test]
fn a_function_that_only_the_compiler_calls_gets_siblings() {
    let with = |rest: &str| format!("const fn b(n: u8) -> u8 {{ while a {{ c }} n % 3 }} {rest}");
    check(&[
        (AtUses, &with("static N: u8 = b(x);")),
        (AtUses, &with("const fn outer() { b(x) } const N: () = outer();")),
        (InPlace, &with("")),
        (InPlace, &with("static N: u8 = b(x); fn f() { b(y) }")),
        (InPlace, &with("static N: L = L::new(|| b(x));")),
        (InPlace, &with("const N: fn(u8) -> u8 = b;")),
        (InPlace, "const fn b(n: u8) -> u8 { b(n % 3) }"),
        (Rebuild, "const fn b(n: u8) -> u8 { b(n % 3) } const N: u8 = b(x);"),
        (Rebuild, &with("const N: u8 = b(x); #[serde(default = \"b\")] struct S;")),
    ]);
}

#[test]
fn a_loop_that_a_mutant_could_keep_going_has_fuel() {
    let source = "const fn b(n: u8) { while n != a {} } const N: () = b(3);";
    let number =
        plan(source).1.split_once("(4)").unwrap().0.rsplit_once("__").unwrap().1.to_owned();
    let sibling =
        format!("b__{number}(n: u8) {{let mut __mbt_fuel=0usize;{{ while n != a {{__mbt_fuel+=1;");
    assert!(plan(source).1.contains(&sibling), "{}", plan(source).1);
    let failing =
        |spans| after_errors("const N: u8 = { while a {} 3 };", "4", &[&[(Some("E0080"), spans)]]);
    assert_eq!(failing(&["[()][__mbt_fuel>>14];} 4"]), [Rebuild]);
    assert_eq!(failing(&["4 }"]), [Strategy::Unviable(String::new())]);
}

#[test]
fn a_builders_mutant_that_loses_its_siblings_gets_a_build() {
    let source = "const fn b(n: u8) -> u8 { n % 3 } const N: u8 = b(x);";
    assert_eq!(after_errors(source, "4", &[&[(None, &["n % 4"])]]), [Rebuild]);
}

#[test]
fn siblings_that_would_cost_more_than_a_build_are_not_made() {
    let table = |length| format!("static N: (u8, &[T]) = (3, &[{}]);", "entry,".repeat(length));
    check(&[(AtUses, &table(10_000)), (Rebuild, &table(20_000))]);
}

#[test]
fn large_buffers_are_not_copied() {
    let with = |rest: &str| format!("const N: usize = 3 << 16; {rest}");
    check(&[
        (Compared, &with("fn f() { [a; N] }")),
        (Compared, &with("fn f() { g::<N>() }")),
        (Compared, "const M: usize = 3; const N: usize = M * K; fn f() { [a; N] }"),
        (AtUses, &with("fn f() { vec![a; N] }")),
        (AtUses, &with("fn f() { match a { m::N => b } }")),
    ]);
}

#[test]
fn a_name_that_is_meant_without_being_code_is_not_switched() {
    let with = |rest: &str| format!("pub static LIMIT_A: usize = 3; {rest}");
    check(&[
        (AtUses, &with("fn f() { format!(\"{n:0LIMIT_A$}\") }")),
        (AtUses, &with("fn f() { format!(\"{n} is over LIMIT_A\") }")),
        (Rebuild, &with("fn f() { compile(\"use a::LIMIT_A; fn main() {}\") }")),
        (Rebuild, "static N: u8 = 3;\n/// Over {N:02}.\n#[derive(Display)] struct S;"),
        (Rebuild, &with("fn f() { ensure!(n < LIMIT_A) }")),
        (Rebuild, &with("macro_rules! m { ($k:ident) => { paste! { [<Limit $k:upper>] } } }")),
        (AtUses, &with("macro_rules! m { ($k:ident) => { paste! { [<test_ $k:lower>] } } }")),
        (Rebuild, "trait T { const N: u8 = 3; } #[derive(Clone, a::T)] struct S;"),
        (AtUses, "trait T { const N: u8 = 3; } #[derive(Clone)] struct S;"),
        (Rebuild, "mod f64 { pub static MAX: u8 = 3; } fn f() { f64::MAX }"),
        (Rebuild, "use crate as str; static N: u8 = 3; fn f() { str::N }"),
    ]);
}

#[test]
fn a_file_of_nothing_but_docs_may_name_a_constant() {
    let source = woven("//! assert_eq!(a::N, b);\n").unwrap().files.remove(0).source;
    let syntax = Syntax::of(&source, &Default::default());
    let (_, hints) = Tokens::new(&source, &syntax).mentions(&|word| word == "N");
    assert_eq!(hints.len(), 1);
}

#[test]
fn a_format_that_captures_a_constant_is_given_the_choice() {
    let with = |rest: &str| format!("const N: u8 = 3; {rest}");
    let text = plan(&with("#[test] fn f() { print!(\"{N}{N:?}\", ); print!(\"{N}\") }")).1;
    assert!(text.contains("{N:?}\", N=(*match") && text.contains("{N}\",N=(*match"), "{text}");
    check(&[
        (Compared, &with("fn f() { log!(\"{N}\") }")),
        (Compared, &with("static S: L = L::new(|| format!(\"{N}\"));")),
        (Compared, &with("fn f() { match a { N => format!(\"{N}\") } }")),
    ]);
}

#[test]
fn a_name_that_a_macro_joins_to_its_type_is_switched_in_that_macro() {
    let with =
        |body: &str| format!("impl S {{ const N: u8 = 3; }} m!(f, N); macro_rules! m {{ {body} }}");
    let text = plan(&with("($f:ident, $n:ident) => { fn $f() { g($crate::S::$n, T::$n) } }")).1;
    assert!(
        text.contains("match stringify!($n){\"N\"=>") && text.contains("=>$crate::S::N__"),
        "{text}"
    );
    assert!(!text.contains("T::N") && text.contains("m!(f, N)"), "{text}");
    check(&[
        (AtUses, &with("($f:ident, N) => { m!(stringify!(N)) }")),
        (Rebuild, &with("($($all:tt)*) => { $($all)* }")),
        (Rebuild, &with("($f:ident, $n:ident) => { elsewhere!($n) }")),
        (Rebuild, &with("($($p:ident),*) => { $($p)::* }")),
        (Rebuild, &with("($f:ident, $n:ident) => { <S>::$n }")),
        (Rebuild, &with("($f:ident, $n:ident) => { &S::$n }")),
        (Rebuild, &with("($f:ident, $n:ident) => { stringify!(S::$n) }")),
    ]);
}

#[test]
fn an_alias_that_a_macro_makes_is_not_taken_for_another_crates_type() {
    let is_switched = |import: &str| {
        let alias = "macro_rules! m { ($n:ident) => { type $n = S; } } mod own {}";
        let source =
            format!("{import} impl S {{ const N: u8 = 3; }} #[test] fn f() {{ O::N }} {alias}");
        plan(&source).1.contains("=>O::N__")
    };
    assert!(!is_switched("use http::{O}; n!(O::P);"));
    assert!(["use own::O;", "use crate::O;", "use http::O; m!(O);"].into_iter().all(is_switched));
}

#[test]
fn a_function_that_the_compiler_runs_is_doubled_if_a_copy_can_stand_for_it() {
    let evaluated = [(Some("E0080"), &["S::f(x)", "mbt_rt::enter("][..])];
    let after = |function: &str| {
        let source = format!("const N: u8 = S::f(x); impl S {{ {function} }}");
        after_errors(&source, "4", &[&evaluated]).remove(0)
    };
    assert_eq!(after("const fn f(n: u8) -> u8 { n % 3 }"), AtUses);
    for other in [
        "#[unsafe(no_mangle)] const fn f(n: u8) -> u8 { n % 3 }",
        "const fn f(n: u8) -> u8 { const fn g() {} n % 3 }",
        "const fn f(n: u8) -> impl Copy { n % 3 }",
        "const fn f(n: u8) -> u8 { n % 3 } } const fn f() {} impl S {",
    ] {
        assert_eq!(after(other), Rebuild, "{other}");
    }
}

#[test]
fn a_doctest_is_copied_for_the_mutants_that_it_names() {
    let versions = |code: &str| {
        let source = "/// a::N\npub const N: bool = true; const fn spin(_: bool) { loop {} }";
        let schema =
            crate::schema::tests::woven_for(source, crate::record::Purpose::Mutate).unwrap();
        let Versions { usual, copies, missed } = schema.versions_of_a_doctest(code);
        assert_eq!(usual, code);
        (Vec::from_iter(copies.into_iter().map(|it| it.1)).concat(), missed.len())
    };
    assert_eq!(
        versions("use a::N; assert!(N && T::N);"),
        ("use a::N__1; assert!(N__1 && T::N);".into(), 0)
    );
    assert_eq!(versions("const S: () = a::spin(x); // N"), (String::new(), 0));
    for code in
        ["print!(\"{N}\")", "m!(N)", "enum E { N }", "let N = a;", "const S: () = a::spin(a::N);"]
    {
        assert_eq!(versions(code), (String::new(), 1), "{code}");
    }
}

#[test]
fn a_bare_word_of_the_docs_means_a_types_constant_only_beside_a_macro() {
    let is_named = |docs: &str| {
        let source = format!(
            "/// T::N\npub struct T;\nimpl T {{\n{docs}\npub const N: bool = true;\n}}\n/// m!(a)\nstruct U;"
        );
        let schema =
            crate::schema::tests::woven_for(&source, crate::record::Purpose::Mutate).unwrap();
        !schema.named_beyond_doctests(&["T::N".to_owned()]).is_empty()
    };
    for docs in ["/// The N of it.", "/// m!(a);\n/// // N", "/// // T::N"] {
        assert!(!is_named(docs), "{docs}");
    }
    for docs in ["/// m!(N)", "/// m! {\n#[doc = \"a\"]\n/// N }", "/// T::N"] {
        assert!(is_named(docs), "{docs}");
    }
}

#[test]
fn a_macro_of_the_tests_is_read_beside_one_of_its_name() {
    let source = "impl S { const N: u8 = 3; } macro_rules! m { ($n:ident) => { 0 } }
        #[cfg(test)] mod tests { macro_rules! m { ($n:ident) => { S::$n } } fn f() { m!(N) } }";
    assert!(plan(source).1.contains("=>S::N__1"), "{}", plan(source).1);
}

#[test]
fn a_function_whose_pointer_is_taken_is_not_only_the_compilers() {
    let with = |rest: &str| format!("const fn b<const K: u8>() -> u8 {{ K % 3 }} {rest}");
    check(&[
        (AtUses, &with("const N: u8 = b::<{ K }>();")),
        (InPlace, &with("const N: fn() -> u8 = b::<K>;")),
    ]);
}

#[test]
fn a_path_loses_its_choice_only_if_its_type_lacks_the_sibling_and_is_no_alias() {
    let after = |alias: &str| {
        let made = "macro_rules! m { ($n:ident) => { type $n = S; } }";
        let source =
            format!("impl S {{ const N: u8 = 3; }} #[test] fn f() {{ O::N }} {made} {alias}");
        after_errors(&source, "4", &[&[(Some("E0599"), &["O::N__1"])]])
    };
    assert_eq!([after(""), after("type O = u8;")], [[AtUses], [Rebuild]]);
}

#[test]
fn a_format_of_a_log_or_an_error_is_given_the_choice() {
    let with = |rest: &str| format!("const N: u8 = 3; {rest}");
    for (code, expected) in [
        ("fn f() { log::warn!(target: t, \"{N}\") }", "\"{N}\",N=(*match"),
        ("fn f() { bail!(\"{N} {}\", a,) }", "a,N=(*match"),
        ("enum E { #[error(\"{0} > {N}\")] A(u8) }", "{N}\",N=(*match"),
        ("struct S { #[arg(help = format!(\"{N}\"))] a: u8 }", "{N}\",N=(*match"),
    ] {
        let (strategy, text) = plan(&with(code));
        assert!(strategy == AtUses && text.contains(expected), "{text}");
    }
    check(&[
        (Compared, &with("fn f() { info!(field = \"{N}\") }")),
        (Compared, &with("fn f() { info!(\"{N}\" = a) }")),
        (Compared, &with("macro_rules! bail { () => {} } fn f() { bail!(\"{N}\") }")),
        (Compared, &with("fn f() { m!(info!(\"{N}\")) }")),
        (Compared, &with("enum E { #[error(\"{0} N\")] A(u8) }")),
        (Compared, &with("struct S { #[arg(help = \"{N}\")] a: u8 }")),
        (Compared, &with("struct S { #[other(format!(\"{N}\"))] a: u8 }")),
    ]);
}

#[test]
fn an_attribute_that_is_known_to_take_code_is_given_the_choice() {
    let with = |attribute: &str| format!("const N: u8 = 3; struct S {{ #[{attribute}] a: u8 }}");
    for attribute in [
        "arg(long, env = a::N)",
        "command(styles(N))",
        "error(\"{}\", N.get())",
        "rstest] #[case(N)",
    ] {
        let (strategy, text) = plan(&with(attribute));
        assert!(strategy == AtUses && text.contains("N__1,2=>"), "{text}");
    }
    for attribute in [
        "test_case(N)",
        "case(N)",
        "display(fmt = \"{}\", N)",
        "arg(N = a)",
        "arg(a = f::<N>)",
        "arg(a = m!(N))",
        "instrument(fields(N))",
    ] {
        assert_eq!(plan(&with(attribute)).0, Compared, "{attribute}");
    }
}

#[test]
fn a_usage_text_is_no_pasted_name() {
    let with = |rest: &str| format!("static FILE: u8 = 3; {rest}");
    check(&[
        (AtUses, &with("/// run [<file>]\nfn f() { g(\"[<$any>]\") }")),
        (Rebuild, &with("fn f() { g(\"paste! { [<file>] }\") }")),
        (Rebuild, &with("join! { [<file>] }")),
    ]);
}
