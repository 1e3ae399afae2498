//! Its tests would collide with themselves on other mutants, if those ran at the same time.

pub fn double(n: u32) -> u32 {
    n * 2
}
