//! A test fails on every other run.

pub fn is_even(number: u64) -> bool {
    number % 2 == 0
}

#[test]
fn fails_every_other_time() {
    use std::io::Write;

    let path = std::env::var_os("RUNS_FILE").expect("RUNS_FILE names a file to count runs in");
    let mut runs = std::fs::OpenOptions::new().create(true).append(true).open(path).unwrap();
    runs.write_all(b".").unwrap();
    assert!(is_even(runs.metadata().unwrap().len()));
}
