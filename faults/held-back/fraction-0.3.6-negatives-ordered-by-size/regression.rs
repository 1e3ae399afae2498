extern crate fraction;

use fraction::Fraction;

#[test]
fn larger_debt_is_less() {
    let large = -Fraction::new(7u8, 3u8);
    let small = -Fraction::new(2u8, 5u8);
    assert!(large < small);
}
