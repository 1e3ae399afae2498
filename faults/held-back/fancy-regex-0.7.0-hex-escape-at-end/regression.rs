use fancy_regex::Regex;

#[test]
fn half_typed_escape_is_an_error() {
    assert!(Regex::new(r"caf\u").is_err());
}
