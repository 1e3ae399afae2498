extern crate half;

use half::f16;

#[test]
fn tiny_value_survives_a_round_trip() {
    let tiny = 3.0 / 1_048_576.0;
    assert_eq!(f32::from(f16::from_f32(tiny)), tiny);
}
