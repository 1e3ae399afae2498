//! Has the name of a published crate, and depends on that.

pub fn double(n: u32) -> u32 {
    n * 2
}

#[test]
fn agrees_with_the_older_release() {
    assert_eq!(double(2).to_string(), older::Buffer::new().format(4));
}
