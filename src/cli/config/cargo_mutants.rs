//! `.cargo/mutants.toml`: what becomes of each key of cargo-mutants 27.

use std::path::Path;

use toml::{Table, Value};

use super::did_you_mean;
use super::settings::Setting;

#[derive(Clone, Copy)]
enum Fate {
    /// It sets this flag, unless our own configuration or the command line does.
    Sets(&'static str),
    /// It adds to this flag's values.
    Adds(&'static str),
    /// It cannot change a result here.
    Harmless,
    /// Any value but this one, which is what happens here anyway, is warned of with its effect.
    Unfollowed { unless: Option<bool>, effect: &'static str },
}

const KEYS: [(&str, Fate); 25] = [
    ("additional_cargo_args", Fate::Adds("cargo-arg")),
    ("additional_cargo_test_args", Fate::Adds("cargo-test-arg")),
    ("all_features", Fate::Sets("all-features")),
    (
        "build_timeout_multiplier",
        Fate::Unfollowed {
            unless: None,
            effect: "a mutant's build has a limit of our own, past which the mutant is unviable",
        },
    ),
    (
        "cap_lints",
        Fate::Unfollowed {
            unless: Some(true),
            effect: "a mutant that only a denied lint rejects is tested, and not called unviable",
        },
    ),
    ("copy_target", Fate::Harmless),
    ("copy_vcs", Fate::Harmless),
    ("error_values", Fate::Adds("error")),
    ("examine_globs", Fate::Sets("file")),
    ("examine_re", Fate::Sets("cargo-mutants-re")),
    ("exclude_globs", Fate::Adds("exclude-file")),
    ("exclude_re", Fate::Adds("cargo-mutants-exclude-re")),
    ("features", Fate::Adds("features")),
    ("gitignore", Fate::Harmless),
    ("minimum_test_timeout", Fate::Sets("minimum-test-timeout")),
    ("no_default_features", Fate::Sets("no-default-features")),
    ("output", Fate::Harmless),
    ("profile", Fate::Sets("profile")),
    ("sharding", Fate::Harmless),
    ("skip_calls", Fate::Adds("cargo-mutants-skip-calls")),
    (
        "skip_calls_defaults",
        Fate::Unfollowed {
            unless: Some(true),
            effect: "the arguments of `with_capacity` are still not mutated",
        },
    ),
    ("test_package", Fate::Sets("test-only")),
    ("test_tool", Fate::Sets("test-tool")),
    ("test_workspace", Fate::Sets("test-workspace")),
    ("timeout_multiplier", Fate::Sets("timeout-multiplier")),
];

/// The settings that the file amounts to, and a warning for each key that is not followed.
pub fn translate(file: &Path, table: &Table) -> (Vec<Setting>, Vec<String>) {
    let (mut settings, mut warnings) = (Vec::new(), Vec::new());
    for (key, value) in table {
        let setting = |flag| Setting::new(file, key, value).standing_for(flag);
        let mut warn = |why| warnings.push(format!("`{key}` in {} {why}", file.display()));
        match fate(key) {
            Some(Fate::Sets(flag)) => settings.push(setting(flag)),
            Some(Fate::Adds(flag)) => settings.push(Setting { adds_up: true, ..setting(flag) }),
            Some(Fate::Harmless) => {}
            Some(Fate::Unfollowed { unless, effect }) => {
                if unless.map(Value::Boolean).as_ref() != Some(value) {
                    warn(format!("is not followed: {effect}"));
                }
            }
            None => warn(format!(
                "is no key of cargo-mutants 27, and has no effect.{}",
                did_you_mean(key, KEYS.iter().map(|(known, _)| *known))
            )),
        }
    }
    (settings, warnings)
}

/// The key of our own file for one of theirs.
pub fn our_key(key: &str) -> Option<&'static str> {
    match fate(key)? {
        Fate::Sets(flag) | Fate::Adds(flag) => Some(flag.trim_start_matches("cargo-mutants-")),
        Fate::Harmless | Fate::Unfollowed { .. } => None,
    }
}

fn fate(key: &str) -> Option<Fate> {
    KEYS.iter().find(|(known, _)| *known == key).map(|(_, fate)| *fate)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cli::config::apply;

    /// Every key of `cargo mutants --emit-schema config`, with a value that is not its default, and
    /// what must come of it: the flag that it gives, a warning, or nothing.
    const EVERY_KEY: [(&str, &str); 25] = [
        ("additional_cargo_args = ['-Zx']", "--cargo-arg=-Zx"),
        ("additional_cargo_test_args = ['--', 'a']", "--cargo-test-arg=-- --cargo-test-arg=a"),
        ("all_features = true", "--all-features"),
        ("build_timeout_multiplier = 2.0", WARNING),
        ("cap_lints = true", ""),
        ("copy_target = true", ""),
        ("copy_vcs = true", ""),
        ("error_values = ['E::A']", "--error=E::A"),
        ("examine_globs = ['a.rs']", "--file=a.rs"),
        ("examine_re = ['a']", "--cargo-mutants-re=a"),
        ("exclude_globs = ['a.rs']", "--exclude-file=a.rs"),
        ("exclude_re = ['a']", "--cargo-mutants-exclude-re=a"),
        ("features = ['a b']", "--features=a b"),
        ("gitignore = true", ""),
        ("minimum_test_timeout = 60", "--minimum-test-timeout=60"),
        ("no_default_features = true", "--no-default-features"),
        ("output = 'out'", ""),
        ("profile = 'fast'", "--profile=fast"),
        ("sharding = 'slice'", ""),
        ("skip_calls = ['a']", "--cargo-mutants-skip-calls=a"),
        ("skip_calls_defaults = false", WARNING),
        ("test_package = ['a']", "--test-only=a"),
        ("test_tool = 'nextest'", "--test-tool=nextest"),
        ("test_workspace = true", "--test-workspace=true"),
        ("timeout_multiplier = 2.5", "--timeout-multiplier=2.5"),
    ];
    const WARNING: &str = "is not followed";

    /// The flags that `mutate` gets from these two files, beside those that are `given`.
    fn flags(theirs: &str, ours: &str, given: &[&str]) -> String {
        let folder = tempfile::tempdir().unwrap();
        let path = |name| folder.path().join(name);
        std::fs::create_dir(path(".cargo")).unwrap();
        for (name, text) in
            [(".cargo/mutants.toml", theirs), (".cargo/mbt.toml", ours), ("Cargo.toml", "")]
        {
            std::fs::write(path(name), text).unwrap();
        }
        let line = [&["mbt", "mutate", "-d", folder.path().to_str().unwrap()], given].concat();
        let extended = apply(line.iter().map(Into::into).collect()).unwrap();
        extended[line.len()..].join(" ".as_ref()).into_string().unwrap()
    }

    fn warnings(text: &str) -> Vec<String> {
        translate(Path::new("mutants.toml"), &text.parse().unwrap()).1
    }

    #[test]
    fn every_key_is_followed_harmless_or_warned_of() {
        for (line, expected) in EVERY_KEY {
            let (flags, warnings) = (flags(line, "", &[]), warnings(line));
            match expected {
                WARNING => {
                    assert!(matches!(&warnings[..], [one] if one.contains(WARNING)), "{line}")
                }
                _ => assert_eq!((flags.as_str(), warnings), (expected, Vec::new()), "{line}"),
            }
        }
        assert_eq!(EVERY_KEY.map(|(line, _)| line.split(' ').next()), KEYS.map(|it| Some(it.0)));
        assert!(warnings("exclude_glob = []")[0].contains("Did you mean `exclude_globs`?"));
    }

    #[test]
    fn our_own_settings_win_but_lists_add_up() {
        for (theirs, ours, given, expected) in [
            ("profile = 'a'", "release = true", &[][..], "--release"),
            ("profile = 'a'", "", &["--release"], ""),
            ("all_features = true", "all-features = false", &[], ""),
            ("examine_re = ['a']", "re = 'b'", &[], "--re=b"),
            ("exclude_re = ['a']", "", &["--mutant=1"], ""),
            ("features = ['a']", "features = 'b'", &[], "--features=b --features=a"),
            ("features = ['a']", "features = 'b'", &["--features=c"], "--features=a"),
            ("test_package = ['a']\ntest_workspace = true", "", &["--test-package=b"], ""),
        ] {
            assert_eq!(flags(theirs, ours, given), expected, "{theirs}");
        }
    }
}
