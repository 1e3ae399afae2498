pub fn nested(n: u32) -> u32 {
    n * 2
}
