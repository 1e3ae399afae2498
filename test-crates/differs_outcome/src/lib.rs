//! With `<=` for `<`, the test fails.

pub fn is_minor(age: u32) -> bool {
    age < 18
}

#[test]
fn eighteen_is_adult() {
    assert!(!is_minor(18));
}
