//! Its tests are in another member.

pub fn second(n: u32) -> u32 {
    n * 2
}

#[test]
fn nothing_is_called() {}
