//! Forbids all that a switch might need.

#![no_std]
#![forbid(unsafe_code, unused, missing_docs)]
#![deny(warnings)]

/// ```
/// assert_eq!(strict_no_std::double(2), 4);
/// ```
///
/// ```compile_fail
/// #![deny(unused_must_use)]
/// strict_no_std::double(2);
/// ```
#[must_use]
pub fn double(n: u32) -> u32 {
    n * 2
}
