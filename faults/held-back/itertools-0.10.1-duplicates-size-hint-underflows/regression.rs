use itertools::Itertools;

#[test]
fn late_duplicate_can_be_collected() {
    let repeated: Vec<_> = ["red", "green", "blue", "red"].iter().copied().duplicates().collect();
    assert_eq!(repeated, ["red"]);
}
