pub fn named(n: u32) -> u32 {
    n * 2
}
