use std::borrow::Cow;

#[test]
fn text_without_escapes_is_borrowed() {
    let decoded = urlencoding::decode("harbour-map").unwrap();
    assert!(matches!(decoded, Cow::Borrowed("harbour-map")));
}
