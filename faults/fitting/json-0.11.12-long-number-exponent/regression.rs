extern crate json;

#[test]
fn number_with_too_many_digits_is_an_error() {
    let text = format!("{{\"total\": {}}}", "7".repeat(40_000));
    assert!(json::parse(&text).is_err());
}
