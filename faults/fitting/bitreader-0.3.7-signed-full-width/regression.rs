extern crate bitreader;

use bitreader::BitReader;

#[test]
fn reads_a_full_width_signed_field() {
    let bytes = (-86_400i64).to_be_bytes();
    assert_eq!(BitReader::new(&bytes).read_i64(64).unwrap(), -86_400);
}
