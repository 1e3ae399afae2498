//! Workspaces, dependencies and builds.

use crate::project::{Finished, Project};

#[test]
fn a_virtual_workspace_has_the_members_that_cargo_would_test() {
    let project = Project::copy("virtual_workspace");
    project.matrix(&[]).is(&[("first", "own")]);
    project.matrix(&["--workspace"]).is(&[("first", "own"), ("second", "foreign")]);
    let from_a_subfolder = |arguments| {
        project.matrix_of(project.arithmetic(arguments).current_dir(project.path("second/src")))
    };
    let alone = from_a_subfolder(&[]).is(&[("second", "unreached")]);
    assert_eq!(alone.mutants()[0]["file"], "second/src/lib.rs");
    from_a_subfolder(&["--test-package", "checks"]).is(&[("second", "foreign")]);
}

#[test]
#[cfg(unix)]
fn two_dynamic_libraries_share_one_build() {
    let matrix = Project::copy("dynamic_libraries").matrix(&["--workspace"]);
    let matrix = matrix.is(&[("first", "both"), ("second", "both")]);
    assert_eq!(matrix.json["summary"]["rebuilt"], 0, "{}", matrix.stderr);
}

#[test]
fn a_dependency_and_a_file_may_lie_above_the_root() {
    let project = Project::copy("above_the_root");
    project.matrix(&["--manifest-path", "workspace/Cargo.toml"]).is(&[("double", "doubles")]);
}

#[test]
fn an_absolute_path_to_a_member_leads_to_its_mutants() {
    let project = Project::copy("virtual_workspace");
    let absolute = project.path("second").canonicalize().unwrap();
    let absolute = format!("'{}'", absolute.to_str().unwrap().trim_start_matches(r"\\?\"));
    project.write(
        "checks/Cargo.toml",
        project.read("checks/Cargo.toml").replace("\"../second\"", &absolute),
    );
    project.matrix(&["--workspace"]).is(&[("first", "own"), ("second", "foreign")]);
}

#[test]
fn a_project_may_be_moved_with_its_target_folder() {
    let project = Project::copy_to("one_function", "old/crate");
    std::fs::create_dir(project.path("new")).unwrap();
    project.matrix(&["--manifest-path=old/crate/Cargo.toml"]).is(&[("double", "doubles")]);
    std::fs::rename(project.path("old/crate"), project.path("new/crate")).unwrap();
    project.write(
        "new/crate/src/lib.rs",
        project.read("new/crate/src/lib.rs").replace("doubles", "moved"),
    );
    project.matrix(&["--manifest-path=new/crate/Cargo.toml"]).is(&[("double", "moved")]);
}

#[test]
fn a_crate_may_depend_on_an_older_release_of_itself() {
    Project::copy("older_self").matrix(&[]).is(&[("double", "agrees_with_the_older_release")]);
}

#[test]
fn a_patch_leads_a_vendored_crate_to_the_mutants() {
    let project = Project::copy("patched_and_vendored");
    project.matrix(&["--offline"]).is(&[("double", "through_the_dependency")]);
    let (manifest, patch) =
        (project.read("Cargo.toml"), "[patch.crates-io]\npatched = { path = \".\" }\n");
    assert!(manifest.contains(patch));
    project.write("Cargo.toml", manifest.replace(patch, ""));
    project.write(".cargo/config.toml", project.read(".cargo/config.toml") + patch);
    project.matrix(&["--offline"]).is(&[("double", "through_the_dependency")]);
}

#[test]
fn a_proc_macro_is_mutated() {
    Project::copy("proc_macro_crate").matrix(&[]).is(&[("double", "expands")]);
}

#[test]
fn a_build_script_reads_ignored_files_and_changes_neither_sources_nor_the_repository() {
    let project = Project::copy("build_script");
    project.write(".gitignore", "two.txt\n");
    let identity = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"];
    for arguments in [&["init"][..], &["add", "."], &["commit", "--no-gpg-sign", "-m", "Start"]] {
        let mut git = project.program("git");
        Finished::of(git.args(identity).args(["-c", "maintenance.auto=false"]).args(arguments))
            .exits(0);
    }
    project.matrix(&[]).is(&[("double", "doubles")]);
    project.write("src/lib.rs", project.read("src/lib.rs").replace("doubles", "again"));
    project.matrix(&[]).is(&[("double", "again")]);
}
