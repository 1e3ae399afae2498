use std::process::Command;

const PROGRAM: &str = env!("CARGO_BIN_EXE_runs_its_binary");

#[test]
fn cleared() {
    assert_eq!(Command::new(PROGRAM).env_clear().output().unwrap().stdout, b"4");
}

#[test]
fn inherited() {
    assert_eq!(Command::new(PROGRAM).output().unwrap().stdout, b"4");
}
