extern crate http_range;

use http_range::HttpRange;

#[test]
fn offset_beyond_64_bits_is_an_error() {
    assert!(HttpRange::parse("bytes=20000000000000000000-", 4096).is_err());
}
