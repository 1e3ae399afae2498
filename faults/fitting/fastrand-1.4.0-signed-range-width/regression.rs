#[test]
fn wide_signed_range_is_respected() {
    let rng = fastrand::Rng::new();
    rng.seed(2024);
    for _ in 0..200 {
        let offset = rng.i8(-90..=90);
        assert!((-90..=90).contains(&offset), "drew {}", offset);
    }
}
