use std::convert::TryFrom;
use uriparse::URIReference;

#[test]
fn bare_port_and_path_is_not_a_reference() {
    assert!(URIReference::try_from(":8080/status").is_err());
}
