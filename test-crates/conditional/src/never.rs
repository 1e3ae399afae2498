pub fn never(n: u32) -> u32 {
    n * 2
}
