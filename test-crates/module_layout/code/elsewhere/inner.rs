pub fn redirected(n: u32) -> u32 {
    n * 2
}
