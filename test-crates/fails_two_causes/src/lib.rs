//! Two faults, with a failing test each.

pub fn double(number: u32) -> u32 {
    number + 2
}

pub fn is_teen(age: u32) -> bool {
    age > 13 && age < 20
}

#[test]
fn doubles() {
    assert_eq!([double(2), double(5)], [4, 10]);
}

#[test]
fn thirteen_is_a_teen() {
    assert!(is_teen(13));
}

#[test]
fn twelve_and_twenty_are_not() {
    assert!(!is_teen(12) && !is_teen(20) && is_teen(15));
}
