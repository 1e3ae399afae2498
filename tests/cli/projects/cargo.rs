//! Cargo's includes, targets and build folder, and a toolchain that is too old.

use std::os::unix::fs::{MetadataExt, PermissionsExt};

use crate::project::{Finished, Project};

#[test]
fn an_included_file_gives_the_runner_and_the_target() {
    let project = Project::copy("one_function");
    let test = "#[test] fn is_run_by_it() { assert!(std::env::var(\"RUNNER\").is_ok()) }";
    project.write("src/lib.rs", project.read("src/lib.rs") + test);
    project.write(".cargo/config.toml", "include = ['team.toml']");
    let team = "build.target = 'host-tuple'\ntarget.'cfg(unix)'.runner = 'env RUNNER=1'";
    project.write(".cargo/team.toml", team);
    project.matrix(&["--lib"]).is(&[("double", "doubles")]);
}

#[test]
fn a_runner_on_the_command_line_wins_over_the_files_and_not_over_ours() {
    let project = Project::copy("one_function");
    let test = "#[test] fn is_run_by_it() { assert!(std::env::var(\"RUNNER\").is_ok()) }";
    project.write("src/lib.rs", project.read("src/lib.rs") + test);
    let host = Finished::of(project.program("rustc").arg("--print=host-tuple")).exits(0).stdout;
    let key = format!("target.{}.runner", host.trim());
    project.write(".cargo/config.toml", format!("{key} = ['false']"));
    let flag = format!("--config={key} = ['env', 'RUNNER=1']");
    project.matrix(&["--lib", &flag]).is(&[("double", "doubles")]);

    project.write("other.toml", "exclude_re = ['a']");
    project.mbt(&["mutate", "--config=other.toml"]).exits(1).says("no configuration of cargo's");
}

#[test]
fn dependencies_are_taken_from_the_users_build_folder() {
    let (project, other) = (Project::copy("one_function"), Project::empty());
    other.write("used/Cargo.toml", "[package]\nname = 'used'\nedition = '2021'");
    other.write("used/src/lib.rs", "");
    let dependency = format!("\n[dependencies]\nused.path = {:?}", other.path("used"));
    project.write("Cargo.toml", project.read("Cargo.toml") + &dependency);
    project.write(".cargo/config.toml", format!("build.build-dir = {:?}", other.path("built")));
    Finished::of(project.program("cargo").args(["test", "--lib", "--no-run"])).exits(0);
    project.matrix(&["--lib"]).is(&[("double", "doubles")]);
    let built = std::fs::read_dir(other.path("built/debug/deps")).unwrap().flatten();
    let mut libraries = built.filter(|it| it.path().extension() == Some("rlib".as_ref()));
    assert_eq!(libraries.next().unwrap().metadata().unwrap().nlink(), 2, "it is shared");
}

#[test]
fn a_toolchain_that_is_too_old_is_refused() {
    let (project, other) = (Project::copy("one_function"), Project::empty());
    other.write("rustc", "#!/bin/sh\nrustc \"$@\" | sed 's/^rustc 1[.0-9]*/rustc 1.81.0/'");
    std::fs::set_permissions(other.path("rustc"), PermissionsExt::from_mode(0o755)).unwrap();
    Finished::of(project.arithmetic(&[]).env("RUSTC", other.path("rustc")))
        .exits(1)
        .says("needs Rust 1.82 or later, and this project uses rustc 1.81.0");
}
