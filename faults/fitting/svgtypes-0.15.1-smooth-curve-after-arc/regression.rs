extern crate svgtypes;

use svgtypes::{SimplePathSegment, SimplifyingPathParser};

#[test]
fn smooth_curve_after_an_arc_starts_at_the_current_point() {
    let last = SimplifyingPathParser::from("M 0 0 A 20 20 0 0 1 40 0 S 70 30 90 0")
        .last()
        .unwrap()
        .unwrap();
    match last {
        SimplePathSegment::CurveTo { x1, y1, .. } => {
            assert_eq!((x1.round(), y1.round()), (40.0, 0.0))
        }
        other => panic!("not a curve: {:?}", other),
    }
}
