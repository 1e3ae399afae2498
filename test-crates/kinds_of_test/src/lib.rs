//! One test of each kind that cargo runs, and some that it does not.

/// ```
/// assert_eq!(kinds_of_test::double(2), 4);
/// ```
///
/// ```should_panic
/// assert_ne!(kinds_of_test::double(2), 4);
/// ```
///
/// ```compile_fail
/// kinds_of_test::double("two");
/// ```
///
/// ```no_run
/// assert_eq!(kinds_of_test::double(2), 5);
/// ```
///
/// ```ignore
/// assert_eq!(kinds_of_test::double(3), 6);
/// ```
pub fn double(n: u32) -> u32 {
    n * 2
}

#[test]
fn unit() {
    assert_eq!(double(2), 4);
}

#[test]
#[should_panic(expected = "left != right")]
fn panics() {
    assert_ne!(double(2), 4);
}

#[test]
#[ignore]
fn ignored() {
    assert_eq!(double(3), 6);
}
