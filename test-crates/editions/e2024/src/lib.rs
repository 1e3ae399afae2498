/// ```
/// assert_eq!(e2024::chained(Some(2)), 4);
/// ```
///
/// ```should_panic
/// e2024::chained(None);
/// ```
///
/// ```should_panic
/// // Only rustdoc knows what `module_path!` is here.
/// assert_ne!(e2024::chained(Some(2)), 4, "in {}", module_path!());
/// ```
///
/// ```
/// assert_eq!(e2024::chained(Some(2)), 4, "in {}", module_path!());
/// ```
pub fn chained(n: Option<u32>) -> u32 {
    if let Some(n) = n
        && n > 0
    {
        return n * 2;
    }
    panic!("no number")
}
