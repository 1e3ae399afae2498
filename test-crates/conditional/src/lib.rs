//! Which code is compiled depends on the profile, the features and the flags.

#![allow(unexpected_cfgs)]

#[cfg(any())]
mod never;

pub fn double(n: u32) -> u32 {
    #[cfg(debug_assertions)]
    return n * 2;
    #[cfg(not(debug_assertions))]
    optimised(n)
}

#[cfg(not(debug_assertions))]
fn optimised(n: u32) -> u32 {
    n * 2
}

#[cfg(all(feature = "extra", flagged))]
pub fn extra(n: u32) -> u32 {
    n * 2
}

#[test]
fn doubles() {
    assert_eq!(double(2), 4);
    #[cfg(all(feature = "extra", flagged))]
    assert_eq!(extra(2), 4);
}
