pub fn module(n: u32) -> u32 {
    n * 2
}
