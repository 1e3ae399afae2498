pub fn argument(n: u32) -> u32 {
    n * 2
}
