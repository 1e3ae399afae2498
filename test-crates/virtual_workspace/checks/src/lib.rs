//! Tests another member.

#[test]
fn foreign() {
    assert_eq!(second::second(2), 4);
}
