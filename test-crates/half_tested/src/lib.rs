//! An old codebase: some mutants are killed, some survive and some are never reached.

pub mod label;

pub fn double(n: u32) -> u32 {
    n * 2
}

pub fn is_adult(age: u32) -> bool {
    age >= 18
}

#[test]
fn doubles() {
    assert_eq!(double(5), 10);
}

#[test]
fn tells_adults_from_children() {
    assert!(is_adult(40) && !is_adult(4));
}
