use kurbo::BezPath;

#[test]
fn path_may_use_exponents() {
    let short = BezPath::from_svg("M2.5e2 4 L7 1e10").unwrap();
    let long = BezPath::from_svg("M250 4 L7 10000000000").unwrap();
    assert_eq!(short.elements(), long.elements());
}
