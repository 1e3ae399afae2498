//! Tests that take a fixed port run side by side, each in a network of its own.

use std::net::TcpListener;
use std::process::Command;

use crate::project::Project;

/// Its test takes a port that nobody has, does `more`, and dawdles. It notices `*` but not `%`.
fn project(more: &str) -> Project {
    let port = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
    let project = Project::empty();
    project.write("Cargo.toml", "[package]\nname = \"ports\"\nedition = \"2021\"");
    project.write(
        "src/lib.rs",
        format!(
            r#"pub fn share(n: u32) -> u32 {{ n / 2 }}
            #[test] fn serves() {{
                use std::net::*;
                let _listener = TcpListener::bind("0.0.0.0:{port}").unwrap();
                let _client = TcpStream::connect("localhost:{port}").unwrap();
                {more}
                std::thread::sleep(std::time::Duration::from_millis(40));
                assert!(share(9) < 5);
            }}"#
        ),
    );
    project
}

/// Whether the cells ran one at a time, once their verdicts are seen to be right.
fn runs_alone(project: &Project) -> bool {
    let mut command = project.arithmetic(&["-j2", "--timings"]);
    let matrix = project.matrix_of(&mut command);
    assert_eq!(matrix.rows(), ["share %: survived", "share *: killed by serves"]);
    matrix.stderr.contains("cells run one at a time")
}

#[test]
fn a_fixed_port_keeps_no_cell_alone_where_the_system_gives_networks() {
    let gives = |flags| Command::new("unshare").args([flags, "true"]).status().unwrap().success();
    assert_eq!(runs_alone(&project("")), !(gives("-n") || gives("-rn")));
}

#[test]
fn a_test_that_could_miss_a_server_of_the_machine_stays_in_its_network() {
    let server = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = server.local_addr().unwrap();
    assert!(runs_alone(&project(&format!(
        "if TcpStream::connect(\"{address}\").is_err() {{ return }}"
    ))));
}

#[test]
fn a_test_that_also_writes_a_shared_file_stays_alone() {
    assert!(runs_alone(&project("std::fs::write(\"log\", \"\").unwrap();")));
}

#[test]
fn a_test_that_does_less_in_another_network_stays_in_the_machines() {
    let own = std::fs::read_link("/proc/self/ns/net").unwrap();
    let now = "std::fs::read_link(\"/proc/self/ns/net\").unwrap()";
    let skips = format!("if {now}.as_os_str() != {own:?} {{ return }}");
    assert!(runs_alone(&project(&skips)));
}
