use rangemap::RangeMap;

#[test]
fn freed_block_joins_the_free_block_before_it() {
    let mut disk = RangeMap::new();
    disk.insert(0..100, "free");
    disk.insert(60..100, "used");
    disk.insert(60..100, "free");
    assert_eq!(disk.iter().collect::<Vec<_>>(), [(&(0..100), &"free")]);
}
