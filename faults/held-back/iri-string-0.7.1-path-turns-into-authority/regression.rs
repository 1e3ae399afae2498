use iri_string::types::UriStr;

#[test]
fn normalizing_adds_no_authority() {
    let text = UriStr::new("app:/a/..//.").unwrap().normalize().to_string();
    assert_eq!(UriStr::new(&text).unwrap().authority_str(), None);
}
