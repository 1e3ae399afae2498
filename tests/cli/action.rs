//! The GitHub action: each step of `action.yml` that is a script, as a runner would run it.
//!
//! Building the real sources takes minutes, so the action's are a program that starts the real one.

use std::os::unix::fs::PermissionsExt;
use std::path::Path;
use std::process::Command;

use crate::project::{Finished, Project};

const UNTESTED: &str = "pub fn triple(n: u8) -> u8 { n * 3 }\n";
const TESTED: &str = "#[test] fn triples() { assert_eq!(triple(5), 15); }\n";
const VERSION: &str = env!("CARGO_PKG_VERSION");

fn write_sources(project: &Project, folder: &str) {
    let write = |path: &str, text: &str| project.write(&format!("{folder}{path}"), text);
    let scripts = ["scripts/install", "scripts/pack-release", "scripts/source-digest"];
    let others = ["recipes/github/action.sh", "README.md", "LICENSE-APACHE", "LICENSE-MIT"];
    for path in scripts.into_iter().chain(others) {
        let real = Path::new(env!("CARGO_MANIFEST_DIR")).join(path);
        write(path, &std::fs::read_to_string(real).unwrap());
    }
    let package = format!("name = \"cargo-mbt\"\nversion = \"{VERSION}\"\n");
    let rust = env!("CARGO_PKG_RUST_VERSION");
    write(
        "Cargo.toml",
        &format!(
            "[package]\n{package}edition = \"2024\"\nrust-version = \"{rust}\"\n[workspace]\n"
        ),
    );
    write("Cargo.lock", &format!("version = 4\n[[package]]\n{package}"));
    write("build.rs", "fn main() {}");
    write("mutators/Cargo.toml", "");
    write("mutators/src/lib.rs", "");
    let real = env!("CARGO_BIN_EXE_cargo-mbt");
    write(
        "src/main.rs",
        &format!(
            "use std::os::unix::process::CommandExt;
            fn main() {{ panic!(\"{{}}\", std::process::Command::new({real:?}).args(std::env::args().skip(1)).exec()) }}"
        ),
    );
}

fn write_script(project: &Project, path: &str, text: &str) {
    project.write(path, format!("#!/bin/sh\n{text}\n"));
    std::fs::set_permissions(project.path(path), PermissionsExt::from_mode(0o755)).unwrap();
}

fn commit(project: &Project) -> String {
    project.git(&["add", "--all"]);
    project.git(&["commit", "--quiet", "--message=a"]);
    project.git(&["rev-parse", "HEAD"]).trim().to_owned()
}

fn repository() -> Project {
    let project = Project::copy("one_function");
    project.write(".gitignore", "/target\n/Cargo.lock\n");
    project.git(&["init", "--quiet", "--initial-branch=main"]);
    project
}

fn append(project: &Project, text: &str) {
    project.write("src/lib.rs", project.read("src/lib.rs") + text);
}

/// One job in a repository that has the action in `tools/cargo-mbt`.
struct Job<'a> {
    project: &'a Project,
    runner: Project,
}

impl Job<'_> {
    fn new(project: &Project) -> Job<'_> {
        let runner = Project::empty();
        runner.write("path", "");
        Job { project, runner }
    }

    /// The three steps, in order.
    fn steps(&self) -> [Command; 3] {
        let action = include_str!("../../action.yml").lines();
        let scripts = action.filter_map(|line| line.trim().strip_prefix("run: "));
        let step = |script| {
            let mut step = self.project.program("bash");
            step.args(["-c", script])
                .env("GITHUB_ACTION_PATH", self.project.path("tools/cargo-mbt"));
            for (name, file) in [
                ("RUNNER_TEMP", ""),
                ("GITHUB_OUTPUT", "out"),
                ("GITHUB_PATH", "path"),
                ("GITHUB_STEP_SUMMARY", "summary"),
            ] {
                step.env(name, self.runner.path(file));
            }
            let added = self.runner.read("path").replace('\n', ":");
            step.env("PATH", added + &std::env::var("PATH").unwrap()).env_remove("MBT_REPOSITORY");
            step
        };
        Vec::from_iter(scripts.map(step)).try_into().unwrap()
    }

    fn identify(&self) -> String {
        Finished::of(&mut self.steps()[0]).exits(0);
        self.runner.read("out").lines().last().unwrap().to_owned()
    }

    /// Installs where the toolchain on the path is too old to build anything.
    fn install(&self) -> Finished {
        let cargo = Path::new(env!("CARGO"));
        let rustup = format!(
            "case \"$*\" in
            'toolchain list') printf 'old (default)\\nnew\\n' ;;
            'which --toolchain old '*) command -v \"$4\" ;;
            'which --toolchain new '*) echo '{}'/\"$4\" ;;
            *) exit 1 ;;
            esac",
            cargo.parent().unwrap().display()
        );
        write_script(&self.runner, "pinned/rustup", &rustup);
        write_script(&self.runner, "pinned/rustc", "echo 'rustc 1.82.0 (f6e511eec 2024-10-15)'");
        write_script(&self.runner, "pinned/cargo", "exit 101");
        let (pinned, path) = (self.runner.path("pinned"), std::env::var("PATH").unwrap());
        Finished::of(self.steps()[1].env("PATH", format!("{}:{path}", pinned.display()))).exits(0)
    }

    fn gate(&self, variables: &[(&str, &str)]) -> Finished {
        let [.., mut gate] = self.steps();
        Finished::of(gate.env("MBT_ARGS", "-f src/*.rs\n-q").envs(variables.iter().copied()))
    }
}

#[test]
fn a_copy_is_built_apart_from_the_project_and_fails_untested_changes() {
    let project = repository();
    write_sources(&project, "tools/cargo-mbt/");
    // As with vendored dependencies, which lack ours.
    project.write("tools/.cargo/config.toml", "build.target = 'no-such-target'");
    commit(&project);
    let job = Job::new(&project);
    let key = job.identify();
    job.install().says("building one");
    assert_eq!(job.install().stderr, "", "what the cache holds is kept");

    let gate = || job.gate(&[("MBT_SINCE", "main")]);
    gate().exits(0).says("nothing to mutate");
    append(&project, UNTESTED);
    let line = project.read("src/lib.rs").lines().count();
    gate().exits(2).says(&format!("::warning file=src/lib.rs,line={line},"));
    assert!(job.runner.read("summary").contains(&format!("`src/lib.rs:{line}` in `triple`")));
    append(&project, TESTED);
    assert!(!gate().exits(0).stdout.contains("::warning"));

    assert_eq!(job.identify(), key, "the user's sources are no part of the key");
    project.write("tools/cargo-mbt/build.rs", "fn main() { }");
    assert_ne!(job.identify(), key);
}

#[test]
fn a_submodule_takes_the_release_of_its_own_sources_and_judges_only_the_pull_request() {
    let (upstream, project) = (Project::empty(), repository());
    write_sources(&upstream, "");
    upstream.git(&["init", "--quiet"]);
    commit(&upstream);
    let real = env!("CARGO_BIN_EXE_cargo-mbt");
    write_script(&upstream, "released", &format!("exec '{real}' \"$@\""));
    let system = if cfg!(target_os = "macos") { "apple-darwin" } else { "unknown-linux-gnu" };
    let target = format!("{}-{system}", std::env::consts::ARCH);
    let folder = format!("releases/download/v{VERSION}");
    let pack = ["scripts/pack-release", "released", &target, &folder];
    Finished::of(upstream.program("bash").args(pack)).exits(0);

    let url = format!("file://{}", upstream.path("").display());
    project.git(&["-c", "protocol.file.allow=always", "submodule", "add", &url, "tools/cargo-mbt"]);
    let base = commit(&project);
    project.git(&["switch", "--quiet", "--create", "request"]);
    project.write("notes.txt", "");
    commit(&project);
    project.git(&["switch", "--quiet", "main"]);
    append(&project, UNTESTED);
    commit(&project);
    project.git(&["merge", "--quiet", "--no-edit", "request"]);

    let job = Job::new(&project);
    job.identify();
    job.install().says("took the release's binary");
    let merge = project.git(&["rev-parse", "HEAD"]);
    let event = [("GITHUB_EVENT_NAME", "pull_request"), ("GITHUB_SHA", merge.trim())];
    let since = [("MBT_SINCE", base.as_str()), ("MBT_BASE", base.as_str())];
    job.gate(&[event, since].concat()).exits(0).says("nothing to mutate");

    project.write("tools/cargo-mbt/build.rs", "fn main() { }");
    job.install().says("building one");
}
