extern crate approx;

use approx::UlpsEq;

#[test]
fn the_greatest_tolerance_takes_any_two_of_one_sign() {
    assert!(3.0f32.ulps_eq(&5.5, 0.0, u32::MAX));
}
