use kurbo::{CubicBez, Line, PathSeg};

#[test]
fn distance_from_a_line_to_a_curve() {
    let line = PathSeg::Line(Line::new((0.0, 0.0), (-10.0, 0.0)));
    let curve = PathSeg::Cubic(CubicBez::new((100.0, -50.0), (100.0, 0.0), (100.0, 50.0), (100.0, 100.0)));
    let distance = line.min_dist(curve, 0.001).distance;
    assert!((distance - 100.0).abs() < 1.0, "{distance}");
}
