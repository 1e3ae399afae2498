use fancy_regex::Regex;

#[test]
fn unclosed_conditional_is_an_error() {
    assert!(Regex::new(r"(<)?\w+(?(1)").is_err());
}
