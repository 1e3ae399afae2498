use http_range_header::parse_range_header;

#[test]
fn range_in_an_empty_file_is_refused() {
    assert!(parse_range_header("bytes=100-199").unwrap().validate(0).is_err());
    assert!(parse_range_header("bytes=100-").unwrap().validate(0).is_err());
}
