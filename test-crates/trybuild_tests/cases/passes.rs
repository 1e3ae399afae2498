fn main() {
    assert_eq!(trybuild_tests::double(2), 4);
}
