use super::*;

struct Case {
    folder: tempfile::TempDir,
    configuration: Configuration,
}

/// The first file is the one that cargo finds.
fn case(files: &[(&str, &str)], variables: &[(&str, &str)], flags: &[&str]) -> Case {
    let folder = tempfile::tempdir().unwrap();
    for (path, text) in files {
        fs::create_dir_all(folder.path().join(path).parent().unwrap()).unwrap();
        fs::write(folder.path().join(path), text).unwrap();
    }
    let configuration = Configuration::of(
        folder.path().to_owned(),
        &[folder.path().join(files[0].0)],
        variables.iter().map(|&(name, value)| (name.into(), value.into())).collect(),
        &Vec::from_iter(flags.iter().map(|flag| format!("--config={flag}"))),
        &mut || !variables.contains(&("CARGO", "old")),
    );
    Case { folder, configuration }
}

impl Case {
    fn runner(&self) -> String {
        let cfgs = |flags: &[String]| {
            let given = flags.iter().filter_map(|flag| flag.strip_prefix("--cfg="));
            given.chain(["unix"]).map(|cfg| cfg.parse().unwrap()).collect()
        };
        let words = self.configuration.runner("a-b", cfgs).join(" ".as_ref());
        let root = self.folder.path().to_str().unwrap();
        words.to_str().unwrap().replace(root, "ROOT").replace('\\', "/")
    }
}

#[test]
fn a_file_wins_over_its_includes_and_a_later_include_over_an_earlier() {
    let runner = |own: &str, variables| {
        let files = [
            (".cargo/config.toml", own),
            (".cargo/one.toml", "target.a-b.runner = 'one 1'"),
            (".cargo/two.toml", "\u{feff}include = ['more/deep.toml', 'config.toml']\r\n"),
            (".cargo/more/deep.toml", "target.a-b.runner = ['bin/deep', 'a b']"),
        ];
        case(&files, variables, &[]).runner()
    };
    assert_eq!(runner("include = ['two.toml', 'one.toml']", &[]), "one 1");
    assert_eq!(runner("include = ['one.toml', 'two.toml']", &[]), "ROOT/.cargo/bin/deep a b");
    assert_eq!(runner("include = ['one.toml']\ntarget.a-b.runner = 'own'", &[]), "own");
    let tables = "include = [{ path = 'one.toml' }, { path = 'no.toml', optional = true }]";
    assert_eq!(runner(tables, &[]), "one 1");
    assert_eq!(runner(tables, &[("CARGO", "old")]), "");
}

#[test]
fn the_command_line_wins_over_variables_and_those_over_files() {
    let files = [
        (".cargo/config.toml", "target.a-b.runner = 'file'"),
        ("ci/extra.toml", "target.a-b.runner = './extra'"),
    ];
    let (variable, flag) = ([("CARGO_TARGET_A_B_RUNNER", "variable")], "target.a-b.runner='flag'");
    assert_eq!(case(&files, &variable, &[]).runner(), "variable");
    assert_eq!(case(&files, &variable, &["ci/extra.toml", flag]).runner(), "flag");
    assert_eq!(case(&files, &variable, &[flag, "ci/extra.toml"]).runner(), "ROOT/./extra");
}

#[test]
fn a_runner_may_depend_on_a_cfg_and_that_on_the_flags() {
    let text = "target.'cfg(all(unix, own))'.runner = 'fits'\ntarget.'cfg(windows)'.runner = 'no'";
    let files = [(".cargo/config.toml", text)];
    assert_eq!(case(&files, &[], &[]).runner(), "");
    assert_eq!(case(&files, &[("RUSTFLAGS", "-O --cfg=own")], &[]).runner(), "fits");
    assert_eq!(case(&files, &[], &["build.rustflags=['--cfg=own']"]).runner(), "fits");
}

#[test]
fn lists_of_targets_add_up() {
    let targets =
        |file, flags| case(&[(".cargo/config.toml", file)], &[], flags).configuration.targets();
    assert_eq!(targets("build.target = 'a'", &["build.target='b'"]), ["b"]);
    assert_eq!(targets("build.target = ['a', 'b']", &["build.target=['a']"]), ["a", "b"]);
}

#[test]
fn only_the_path_that_wins_is_noted() {
    let text = "include = ['more.toml']\nenv.A = { value = 'a', relative = true }\nenv.B = 'text'";
    let more = "env.B = { value = 'b', relative = true }\npatch.crates-io.c.path = 'c'";
    let Case { folder, configuration } =
        case(&[(".cargo/config.toml", text), (".cargo/more.toml", more)], &[], &[]);
    let expected = [("env.\"A\".value", "a"), ("patch.\"crates-io\".\"c\".path", "c")];
    let expected = expected.map(|(key, path)| (key.to_owned(), folder.path().join(path)));
    assert_eq!(configuration.paths(), BTreeMap::from(expected));
    assert_eq!(configuration.files().count(), 2);
}
