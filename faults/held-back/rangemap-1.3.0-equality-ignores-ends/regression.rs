use rangemap::RangeMap;

#[test]
fn longer_booking_makes_a_different_schedule() {
    let mut before = RangeMap::new();
    before.insert(9..11, "workshop");
    let mut after = before.clone();
    after.insert(11..12, "workshop");
    assert_ne!(before, after);
}
