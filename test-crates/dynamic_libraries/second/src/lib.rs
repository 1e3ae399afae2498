pub fn second(n: u32) -> u32 {
    n * 2
}
