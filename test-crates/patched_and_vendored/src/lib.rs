//! Is tested through a vendored crate, whose own dependency is patched to be this one.

pub fn double(n: u32) -> u32 {
    n * 2
}

#[test]
fn through_the_dependency() {
    assert_eq!(vendored::four(), 4);
}
