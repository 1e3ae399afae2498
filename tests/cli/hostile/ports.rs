//! Tests that take a port by its number run side by side, where that can be made safe.

use std::net::TcpListener;

use super::{can_set_apart, runs_alone};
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

#[test]
fn a_fixed_port_keeps_no_cell_alone_where_the_system_gives_networks() {
    assert_eq!(runs_alone(&project("")), !can_set_apart());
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

/// Code that ends a test early in any other.
fn stays_in_this_network() -> String {
    let own = std::fs::read_link("/proc/self/ns/net").unwrap();
    let now = "std::fs::read_link(\"/proc/self/ns/net\").unwrap()";
    format!("if {now}.as_os_str() != {own:?} {{ return }}")
}

#[test]
fn a_test_that_does_less_in_another_network_stays_in_the_machines() {
    assert!(runs_alone(&project(&stays_in_this_network())));
}

/// The same project, but its test asks for a free port first, and closes that.
fn picking(more: &str) -> Project {
    let project = project("MORE");
    let picks =
        "let port = TcpListener::bind(\"127.0.0.1:0\").unwrap().local_addr().unwrap().port();";
    let fixed = regex::Regex::new(r#""([\w.]+):\d+""#).unwrap();
    let source = project.read("src/lib.rs");
    let source = fixed.replace_all(&source, "(\"$1\", port)").replace("MORE", more);
    project.write("src/lib.rs", source.replace("let _listener", &format!("{picks} let _listener")));
    project
}

#[test]
fn a_free_port_that_a_test_takes_again_by_its_number_is_its_own() {
    assert!(!runs_alone(&picking(&stays_in_this_network())));
}

#[test]
fn a_test_that_finds_its_free_port_taken_runs_alone_and_gets_the_systems_answer() {
    let taken = "let held = UdpSocket::bind(\"127.0.0.1:0\").unwrap();
        let error = UdpSocket::bind(held.local_addr().unwrap()).unwrap_err();
        assert_eq!(error.kind(), std::io::ErrorKind::AddrInUse);";
    assert!(runs_alone(&picking(&format!("{} {taken}", stays_in_this_network()))));
}
