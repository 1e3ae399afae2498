//! A test whose threads all wait for each other is proved to hang. No other wait is.

use std::io::Write;
use std::net::TcpListener;
use std::time::Duration;

use cargo_mbt::record::{Outcome, Record, Stop};

use super::processes_in;
use crate::project::Project;

#[test]
fn only_a_wait_that_nothing_can_end_is_a_proved_hang() {
    let project = Project::copy("waits");
    let peer = TcpListener::bind("127.0.0.1:0").unwrap();
    let mut command = project.arithmetic(&["--timeout=20"]);
    command.env("SLOW_PEER", peer.local_addr().unwrap().to_string());
    std::thread::spawn(move || {
        for mut client in peer.incoming().flatten() {
            std::thread::sleep(Duration::from_millis(200));
            let _ = client.write_all(b"a");
        }
    });
    project.matrix_of(&mut command);
    assert_eq!(processes_in(&project), [""; 0]);
    let record = Record::open(&project.path("target/mbt/run")).unwrap();
    let mutant = record.mutants.iter().find(|mutant| mutant.replacement == "/").unwrap();
    assert_eq!(mutant.row.cells.len(), 23);
    for cell in &mutant.row.cells {
        let name = &record[cell.test].name;
        let expected = match name.starts_with("for_ever::") {
            true => (Outcome::Hang, Some(Stop::Deadlock)),
            false => (Outcome::Pass, None),
        };
        assert_eq!((cell.behaviour.outcome, cell.behaviour.stop()), expected, "{name}");
    }
}

#[test]
fn a_test_with_a_port_of_its_own_runs_alone_only_if_it_dials_a_fixed_one() {
    let project = Project::empty();
    project.write("Cargo.toml", "[package]\nname = \"dials\"\nedition = \"2021\"");
    project.write(
        "src/lib.rs",
        r#"pub fn twice(n: u32) -> u32 { n * 2 }
        #[cfg(test)] use std::net::{TcpListener, TcpStream};
        #[test] fn own() {
            let own = TcpListener::bind("127.0.0.1:0").unwrap();
            TcpStream::connect(("localhost", own.local_addr().unwrap().port())).unwrap();
        }
        #[test] fn shared() {
            let _own = TcpListener::bind("127.0.0.1:0").unwrap();
            TcpStream::connect(std::env::var("DATABASE").unwrap()).unwrap();
        }"#,
    );
    let fixed = (20_000..21_000).find_map(|port| TcpListener::bind(("127.0.0.1", port)).ok());
    let mut command = project.arithmetic(&["--timings"]);
    command.env("DATABASE", fixed.as_ref().unwrap().local_addr().unwrap().to_string());
    project.matrix_of(&mut command).warns("one at a time for 1 test (`dials lib shared`)");
}
