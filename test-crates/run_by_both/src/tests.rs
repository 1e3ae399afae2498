use super::*;

#[test]
fn built_by_the_compiler() {
    assert_eq!((WIDTH, SCALED[1]), (4, 15));
}

#[test]
fn run_by_the_program() {
    assert_eq!((Set(1).with(3), scaled(0)), (Set(9), 0));
}

#[test]
fn named_in_a_macro() {
    assert_eq!((low(), zero()), (6, 8));
}

#[test]
fn named_in_a_format() {
    assert_eq!((&*label(Set(3)), pause().as_secs()), ("set of 2", 0));
}
