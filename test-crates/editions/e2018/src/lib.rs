/// ```
/// assert_eq!(e2018::gen(2), 4);
/// ```
pub fn gen(n: u32) -> u32 {
    [n].into_iter().map(|&n| n * 2).sum()
}
