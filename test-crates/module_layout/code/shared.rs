pub fn shared(n: u32) -> u32 {
    n * 2
}
