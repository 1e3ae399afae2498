pub fn one() -> u32 {
    3 - 2
}
