extern crate svgtypes;

use svgtypes::Color;

#[test]
fn quarter_opacity_rounds_to_the_nearest_byte() {
    let color: Color = "rgba(12, 80, 200, 0.25)".parse().unwrap();
    assert_eq!(color.alpha, 64);
}
