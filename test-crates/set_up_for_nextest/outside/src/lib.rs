#[test]
fn from_outside() {
    assert!(set_up_for_nextest::check(1).is_ok());
}
