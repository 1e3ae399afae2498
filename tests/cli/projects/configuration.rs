//! Cargo's configuration, the environment, and the files' places and times.

use std::fs::{self, File};
use std::time::{Duration, SystemTime};

use crate::project::Project;

#[test]
fn cargos_configuration_holds_from_here_and_from_a_parent() {
    let project = Project::copy("cargo_config");
    fs::create_dir(project.path("elsewhere")).unwrap();
    project
        .matrix_of(project.arithmetic(&[]).current_dir(project.path("workspace")))
        .is(&[("double", "doubles, src/lib.rs - double (line 5)")]);
    assert!(project.path("elsewhere/target/mbt/run").is_dir());
    assert!(!project.path("workspace/target").exists());
}

#[test]
fn code_that_cfg_leaves_out_is_inactive() {
    let project = Project::copy("conditional");
    project.matrix(&[]).is(&[
        ("double", "doubles"),
        ("optimised", "inactive"),
        ("extra", "inactive"),
        ("never", "inactive"),
    ]);
    let mut command = project.arithmetic(&["--release", "--features", "extra"]);
    project.matrix_of(command.env("RUSTFLAGS", "--cfg flagged -D warnings")).is(&[
        ("double", "inactive"),
        ("optimised", "doubles"),
        ("extra", "doubles"),
        ("never", "inactive"),
    ]);
}

#[test]
#[cfg(unix)]
fn the_users_wrapper_and_target_folder_are_used() {
    use std::os::unix::fs::PermissionsExt;

    let (project, other) = (Project::copy("one_function"), Project::empty());
    // The crate is no workspace of its own, and its target folder lies in a foreign one.
    project.write("Cargo.toml", project.read("Cargo.toml").replace("[workspace]", ""));
    other.write("Cargo.toml", "[workspace]\n");
    other.write("wrapper", "#!/bin/sh\necho \"$@\" >> \"$0.log\"\nexec \"$@\"\n");
    fs::set_permissions(other.path("wrapper"), fs::Permissions::from_mode(0o755)).unwrap();
    let mut command = project.arithmetic(&[]);
    command.env("RUSTC_WRAPPER", other.path("wrapper"));
    command.env("CARGO_TARGET_DIR", other.path("built"));
    project.matrix_of(&mut command).is(&[("double", "doubles")]);
    assert!(other.read("wrapper.log").contains("--crate-name one_function"));
    assert!(other.path("built/mbt/run").is_dir() && !project.path("target").exists());
}

#[test]
#[cfg(unix)]
fn links_are_followed_and_never_written_through() {
    use std::os::unix::fs::symlink;

    let project = Project::copy_to("one_function", "real");
    let function = |name: &str| format!("pub fn {name}(n: u32) -> u32 {{ n * 2 }}");
    project.write("outside/folder/mod.rs", function("in_folder"));
    project.write("outside/file.rs", function("outside"));
    project.write("outside/four.txt", "4");
    project.write("real/kept/inside.rs", function("inside"));
    project.write(
        "real/src/lib.rs",
        r#"mod file; mod folder; mod inside;
        #[test] fn doubles() {
            assert_eq!([file::outside(2), folder::in_folder(2), inside::inside(2)], [4; 3]);
            assert_eq!(include_str!("folder/four.txt"), "4");
        }"#,
    );
    for (target, link) in [
        ("../../outside/folder".into(), "real/src/folder"),
        ("../../outside/file.rs".into(), "real/src/file.rs"),
        ("../four.txt".into(), "outside/folder/four.txt"),
        (project.path("real/kept/inside.rs"), "real/src/inside.rs"),
        ("nowhere".into(), "real/dangling"),
        (".".into(), "real/cycle"),
        ("real".into(), "alias"),
    ] {
        symlink(target, project.path(link)).unwrap();
    }
    project.matrix(&["--manifest-path", "alias/Cargo.toml"]).is(&[
        ("in_folder", "doubles"),
        ("outside", "doubles"),
        ("inside", "doubles"),
    ]);
}

#[test]
fn paths_may_have_spaces_accents_and_long_names() {
    let folder =
        format!("my crates/café 'ü' 日本/{}", "long".repeat(if cfg!(unix) { 60 } else { 5 }));
    let project = Project::copy_to("kinds_of_test", &folder);
    let mut command = project.arithmetic(&["--doc"]);
    project
        .matrix_of(command.current_dir(project.path(&folder)))
        .is(&[("double", "src/lib.rs - double (line 3), src/lib.rs - double (line 7)")]);
}

#[test]
fn an_edit_is_seen_whatever_the_files_time_says() {
    let project = Project::copy("one_function");
    project.write("src/lib.rs", project.read("src/lib.rs").replace("#[test]", "#[cfg(any())]"));
    let future = SystemTime::now() + Duration::from_secs(1 << 28);
    for (name, time) in [("future", future), ("bygone", SystemTime::UNIX_EPOCH)] {
        let test = format!("#[test] fn {name}() {{ assert_eq!(one_function::double(2), 4) }}");
        project.write("tests/timed.rs", test);
        for path in ["src/lib.rs", "tests/timed.rs"] {
            let file = File::options().write(true).open(project.path(path)).unwrap();
            file.set_modified(time).unwrap();
        }
        project.matrix(&["--test", "timed"]).is(&[("double", name)]);
    }
}
