extern crate num_complex;

use num_complex::Complex64;

#[test]
fn zero_cubed_is_zero() {
    let zero = Complex64::new(0.0, 0.0);
    assert_eq!(zero.powc(Complex64::new(3.0, 0.0)), zero);
}
