//! Each result depends on a body, a constant, a test, a data file or a feature.

mod limit;

/// The price of some items.
///
/// Each costs 10.
///
/// Postage is added, unless the order is large.
///
/// ```
/// assert_eq!(edited_between_runs::price(2), 25);
/// ```
pub fn price(count: u32) -> u32 {
    let goods = count * 10;
    if goods < limit::FREE_FROM { goods + postage(count) } else { goods }
}

fn postage(count: u32) -> u32 {
    if cfg!(feature = "bulk") && count > 3 { 0 } else { 5 }
}

/// Whether a number is even.
///
/// ```edition2018
/// assert!(edited_between_runs::is_even(4));
/// ```
pub fn is_even(number: u32) -> bool {
    number % 2 == 0
}

/// Only a mutant of `is_even`'s caller gets here.
fn complaint() -> u32 {
    1
}

/// Half of an even number.
pub fn half(number: u32) -> u32 {
    if is_even(number) { number / 2 } else { complaint() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_item() {
        assert_eq!(price(1), 15);
    }

    #[test]
    fn halves() {
        assert_eq!(half(4), 2);
    }
}
