//! No test passes.

pub fn perimeter(width: u32, height: u32) -> u32 {
    let half = width * height; // fault
    half * 2
}

#[test]
fn a_square() {
    assert_eq!(perimeter(3, 3), 12);
}

#[test]
fn an_oblong() {
    assert_eq!(perimeter(2, 5), 14);
}
