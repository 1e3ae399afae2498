//! The default member.

pub fn first(n: u32) -> u32 {
    n * 2
}

#[test]
fn own() {
    assert_eq!(first(2), 4);
}
