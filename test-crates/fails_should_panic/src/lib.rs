//! A `should_panic` test does not panic.

pub fn percent(value: u32) -> u32 {
    if value > 101 { // fault
        panic!("too large");
    }
    value * 10
}

#[test]
fn a_hundred_is_fine() {
    assert_eq!(percent(100), 1000);
}

#[test]
#[should_panic(expected = "too large")]
fn far_more_is_not() {
    percent(200);
}

#[test]
#[should_panic(expected = "too large")]
fn one_more_is_not() {
    percent(101);
}
