//! Neither the build script nor what it generates is mutated.

include!(concat!(env!("OUT_DIR"), "/two.rs"));

#[cfg(scripted)]
pub fn double(n: u32) -> u32 {
    n * 2
}

#[test]
fn doubles() {
    assert_eq!(double(two()), include!("four.in"));
}
