extern crate fraction;

use fraction::Fraction;

#[test]
fn zero_written_with_a_minus_is_zero() {
    assert_eq!(Fraction::new_neg(0u8, 4u8), Fraction::new(0u8, 4u8));
}
