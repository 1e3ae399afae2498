pub fn first(n: u32) -> u32 {
    n * 2
}
