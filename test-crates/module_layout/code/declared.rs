pub fn declared(n: u32) -> u32 {
    n * 2
}
