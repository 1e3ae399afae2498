//! On the portable path, nothing stops a test from taking a file or a port that another has.

use std::net::TcpListener;

use crate::project::Project;

#[test]
fn tests_that_collide_kill_nothing_on_the_plain_path() {
    let (project, outside) = (Project::copy("shared_file_and_port"), Project::empty());
    let held = format!("#[test]\nfn outside() {{ hold({:?}.as_ref()) }}", outside.path("held"));
    project.write("tests/shares.rs", project.read("tests/shares.rs") + &held);
    let port = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
    let mut command = project.arithmetic(&["-j2", "--timings"]);
    command.env("CARGO_MBT_PLAIN", "1").env("FREE_PORT", port.to_string());
    project
        .matrix_of(&mut command)
        .is(&[("double", "doubles")])
        .warns("cells run one at a time for 1 test")
        .warns("each failure is run again alone for 3 tests");
}

#[test]
fn harm_to_the_copy_is_undone_on_the_plain_path() {
    let project = Project::copy("harms_files");
    let functions =
        ["deletes", "deletes_the_working_folder", "overwrites", "overwrites_the_original"];
    project
        .matrix_of(project.arithmetic(&["-j2"]).env("CARGO_MBT_PLAIN", "1").env_remove("ORIGINAL"))
        .is(&functions.map(|function| (function, "harmed")));
}

#[test]
fn a_cell_that_is_late_among_others_gets_its_whole_time_alone() {
    let project = Project::empty();
    project.write("Cargo.toml", "[package]\nname = \"late\"\nedition = \"2021\"");
    project.write(
        "src/lib.rs",
        r#"pub fn millis() -> u64 { std::convert::identity(900) / 901 }
        #[test] fn waits() {
            let _own = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
            std::thread::sleep(std::time::Duration::from_millis(millis()));
        }"#,
    );
    let mut command = project.arithmetic(&["-j2", "--timeout=4"]);
    let rows = project.matrix_of(command.env("CARGO_MBT_PLAIN", "1")).rows();
    assert_eq!(rows, ["millis %: survived", "millis *: killed by waits"]);
}
