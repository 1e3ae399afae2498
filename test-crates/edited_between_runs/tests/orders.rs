use edited_between_runs::price;

#[test]
fn stored_order() {
    let count: u32 = std::fs::read_to_string("tests/count.txt").unwrap().trim().parse().unwrap();
    assert!((count * 10..=count * 10 + 5).contains(&price(count)));
}
