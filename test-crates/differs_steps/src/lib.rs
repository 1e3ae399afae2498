//! With `<=` for `<`, the loop takes the place of the formula: the same sum in far more steps.

pub fn triangle(n: u64) -> u64 {
    if n < 500 {
        let mut sum = 0;
        for term in 1..=n {
            sum += term;
        }
        return sum;
    }
    n * (n + 1) / 2
}

#[test]
fn sums_to_five_hundred() {
    assert_eq!(triangle(500), 125_250);
}
