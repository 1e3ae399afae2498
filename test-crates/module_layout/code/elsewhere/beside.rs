pub fn beside(n: u32) -> u32 {
    n * 2
}
