//! With `/` for `*`, the compiler counts for about a minute.

pub const FOUR: u32 = after_counting(2 * 2);

// mbt::skip: it stands for what a mutant does
const fn after_counting(n: u32) -> u32 {
    let mut count = 0;
    while n == 1 && count < 20_000_000 {
        count += 1;
    }
    n
}

#[test]
fn is_four() {
    assert_eq!(FOUR, 4);
}
