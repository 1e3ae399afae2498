//! One test is flaky, and one takes another path each time.

pub fn double(n: u32) -> u32 {
    n * 2
}

pub fn position_of_zero(numbers: &std::collections::HashSet<u32>) -> usize {
    let mut position = 0;
    for _ in numbers.iter().take_while(|&&number| number != 0) {
        position += 1;
    }
    position
}

#[test]
fn doubles() {
    assert_eq!(double(2), 4);
}

#[test]
fn flaky() {
    use std::io::Write;

    assert_eq!(double(3), 6);
    let Some(path) = std::env::var_os("RUNS_FILE") else { return };
    let mut runs = std::fs::File::options().create(true).append(true).open(path).unwrap();
    runs.write_all(b".").unwrap();
    assert_eq!(runs.metadata().unwrap().len() % 2, 1);
}

#[test]
fn hash_order() {
    assert!(position_of_zero(&(0..5000).collect()) < 5000);
}
