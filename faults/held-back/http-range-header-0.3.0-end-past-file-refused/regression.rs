use http_range_header::parse_range_header;

#[test]
fn last_chunk_may_ask_for_too_much() {
    let ranges = parse_range_header("bytes=4096-8191").unwrap().validate(5000).unwrap();
    assert_eq!(ranges, [4096..=4999]);
}
