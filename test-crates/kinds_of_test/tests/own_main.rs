fn main() {
    assert_eq!(kinds_of_test::double(2), 4);
}
