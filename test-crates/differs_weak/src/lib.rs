//! With `<=` for `<`, the comparison takes another value, and `||` hides it.

pub fn rides_free(age: u32, has_pass: bool) -> bool {
    age < 6 || has_pass
}

#[test]
fn a_pass_rides_free() {
    assert!(rides_free(6, true));
}
