//! The largest that a minimal mutant set can be.

use num_bigint::BigUint;

/// C(n, ⌊n/2⌋): by Sperner's theorem, the most positions over n tests of which none subsumes another.
pub fn sperner_bound(tests: usize) -> BigUint {
    let half = tests / 2;
    product(tests - half + 1..tests + 1) / product(1..half + 1)
}

/// Halving keeps the factors of like size, which is far faster than multiplying one by one.
fn product(numbers: std::ops::Range<usize>) -> BigUint {
    if numbers.len() <= 8 {
        return numbers.map(BigUint::from).product();
    }
    let middle = numbers.start.midpoint(numbers.end);
    product(numbers.start..middle) * product(middle..numbers.end)
}
