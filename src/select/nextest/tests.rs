use super::*;

const TESTS: [(&str, &str, &str); 5] = [
    ("core", "lib", "a::fast"),
    ("core", "test:db", "slow_b"),
    ("app", "bin:tool", "c(1,2)"),
    ("app", "example:demo", "d"),
    ("derive", "lib", "e"),
];

fn members() -> Members {
    let mut members = Members::default();
    members.add_target("core", "lib", "core_lib");
    members.add_target("core", "test", "db");
    members.add_target("app", "bin", "tool");
    members.add_target("app", "example", "demo");
    members.add_target("derive", "proc-macro", "derive");
    members.add_edge("app", "core");
    members.add_edge("core", "derive");
    members
}

/// The letters of the tests in a set, from `a` to `e`.
fn letters(set: &Filterset) -> String {
    let holds = |(package, target, name): (&str, &str, &str)| {
        let [package, target, name] = [package, target, name].map(String::from);
        set.holds(&Test { package, target, name, ..Test::default() })
    };
    ('a'..).zip(TESTS).filter(|(_, test)| holds(*test)).map(|(letter, _)| letter).collect()
}

fn parse(text: &str) -> std::result::Result<Filterset, String> {
    let slow = Filterset::Name("slow".parse().unwrap());
    let groups = [("serial".to_owned(), slow.clone())];
    Filterset::parse(text, Context { members: &members(), default: &slow, groups: &groups })
}

#[test]
fn each_predicate_and_operator_chooses_its_tests() {
    for (text, expected) in [
        ("all()", "abcde"),
        ("none()", ""),
        ("default()", "b"),
        ("test(a)", "a"),
        ("test(=fast) | test(#slow_?)", "b"),
        (r"test(=c(1\,2\)) + test(\u{64})", "cd"),
        (r"test(/^(a|e)\/?/)", "ae"),
        ("package(c*)", "ab"),
        ("package(cor)", ""),
        ("deps(core)", "abe"),
        ("rdeps(derive) - package(derive)", "abcd"),
        ("binary(core_lib) or binary(db)", "ab"),
        ("binary_id(core) | binary_id(app::bin/tool) | binary_id(core::db)", "abc"),
        ("kind(lib) | kind(example)", "ad"),
        ("platform(host)", "e"),
        ("not group(@global)", "b"),
        ("group(ser*)", "b"),
        ("package(app) | package(core) & test(slow)", "bcd"),
        ("!(package(app)\n| package(core)) and not none()", "e"),
    ] {
        assert_eq!(letters(&parse(text).unwrap()), expected, "{text}");
    }
}

#[test]
fn a_damaged_filterset_is_read_or_refused() {
    for text in ["", "tests(a)", "test(a", "test(/a)", "test(/(/)", "all() all()", r"test(\é)"] {
        assert!(parse(text).is_err(), "{text}");
    }
    assert!(parse(&"(!".repeat(100_000)).unwrap_err().contains("less nesting"));
    let pieces =
        ["test(", "package(#", "(", ")", "/", "\\", "u{", "}", "é", "&", "not ", "all()", "["];
    let mut random = fastrand::Rng::with_seed(3);
    let mut text =
        || String::from_iter((0..random.usize(..7)).filter_map(|_| random.choice(pieces)));
    assert!((0..2000).filter(|_| parse(&text()).is_ok()).count() > 10);
}

#[test]
fn a_profile_inherits_and_names_what_is_left_out() {
    let config = "
        test-groups = { one = { max-threads = 1 }, free = { max-threads = 'num-cpus' } }
        [profile.default]
        default-filter = 'not test(slow)'
        retries = 0
        slow-timeout = '30s'
        overrides = [{ filter = 'kind(bin)', test-group = 'one' }, { filter = 'all()', test-group = 'free' }]
        [profile.ci]
        default-filter = 'package(core)'
        retries = 2
        scripts = [{ filter = 'all()', setup = ['db', 'db'] }]
        [profile.mutants]
        inherits = 'ci'
        overrides = [{ filter = 'test(=e)', threads-required = 'num-cpus' }]
        [profile.circle]
        inherits = 'circle'
    ";
    let read = |name| Profile::read(&config.parse().unwrap(), name, &members());
    let seen = |it: &Profile| [&it.default_filter, &Filterset::Any(it.alone.clone())].map(letters);
    let (default, mutants) = (read("default").unwrap(), read("mutants").unwrap());
    assert_eq!([seen(&default), seen(&mutants)], [["acde", "c"], ["ab", "ce"]]);
    assert_eq!(default.left_out, [""; 0]);
    assert!(
        matches!(&mutants.left_out[..], [a, b] if a.contains("`retries`") && b.contains("script `db`"))
    );
    assert!(read("absent").is_err() && read("circle").is_err());
}

#[test]
fn filtersets_choose_within_the_default_filter_unless_that_is_ignored() {
    let root = tempfile::tempdir().unwrap();
    let config = "\u{feff}[profile.default]\r\ndefault-filter = '!test(=a)'\r\n\
                  overrides = [{ filter = 'test(=b)', threads-required = 2 }]";
    std::fs::write(root.path().join("own.toml"), config).unwrap();
    let choose = |arguments: &NextestArguments| {
        let filtersets = ["test(=a)", "test(=b)"].map(String::from);
        let (choice, _) = TestChoice::new(root.path(), &[], Some(arguments), &filtersets).unwrap();
        let tests = ["a", "b", "c"].map(|name| Test { name: name.into(), ..Test::default() });
        (tests.map(|test| (choice.keeps(&test), choice.runs_alone(&test))), choice.digest())
    };
    let usual = NextestArguments { config_file: Some("own.toml".into()), ..Default::default() };
    let other = NextestArguments { ignores_default_filter: true, is_serial: true, ..usual.clone() };
    assert_eq!(choose(&usual).0, [(false, false), (true, true), (false, false)]);
    assert_eq!(choose(&other).0, [(true, true), (true, true), (false, true)]);
    assert_eq!(choose(&usual).1, choose(&usual).1);
    assert_ne!(choose(&usual).1, choose(&other).1);
}
