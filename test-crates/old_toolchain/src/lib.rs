//! What an old toolchain does in other ways: doctests that only rustdoc can compile, and `const fn`.

/// ```
/// #![allow(unused)]
/// let args = [2];
/// assert_eq!(old_toolchain::double(args[0]), 4);
/// ```
///
/// ```should_panic
/// #![allow(unused)]
/// assert_eq!(old_toolchain::double(2), 1);
/// ```
///
/// A stable rustdoc checks no error code, and takes no feature.
///
/// ```compile_fail,E0001
/// old_toolchain::double("");
/// ```
///
/// ```compile_fail
/// #![feature(never_type)]
/// ```
pub fn double(n: u32) -> u32 {
    n * 2
}

const LIMIT: u32 = 3;

pub const fn is_small(n: u32) -> bool {
    n < LIMIT
}

#[test]
fn one_is_small() {
    assert!(is_small(std::hint::black_box(1)));
}
