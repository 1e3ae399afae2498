extern crate bytesize;

use bytesize::ByteSize;

#[test]
fn size_with_a_space_in_its_number_is_refused() {
    let parsed = "12 500 MB".parse::<ByteSize>();
    assert!(parsed.is_err(), "parsed as {:?}", parsed);
}
