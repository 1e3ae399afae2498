/// ```
/// assert_eq!(e2021::by_value(2), 4);
/// ```
pub fn by_value(n: u32) -> u32 {
    [n].into_iter().map(|n: u32| n * 2).sum()
}
