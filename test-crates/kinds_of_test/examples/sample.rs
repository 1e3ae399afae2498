fn main() {}

#[test]
fn in_example() {
    assert_eq!(kinds_of_test::double(2), 4);
}
