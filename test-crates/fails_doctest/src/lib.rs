//! Only a doctest fails.

/// ```
/// assert_eq!(fails_doctest::area(2, 3), 6);
/// ```
pub fn area(width: u32, height: u32) -> u32 {
    if height == 0 {
        return 0;
    }
    width * width // fault
}

#[test]
fn squares_and_lines() {
    assert_eq!(area(3, 3), 9);
    assert_eq!(area(3, 0), 0);
}
