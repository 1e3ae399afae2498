extern crate bitreader;

use bitreader::BitReader;

#[test]
fn signed_field_of_no_bits_is_zero() {
    let mut reader = BitReader::new(&[0x0b]);
    let width = reader.read_u8(4).unwrap();
    assert_eq!(reader.read_i16(width).unwrap(), 0);
    assert_eq!(reader.read_u8(4).unwrap(), 11);
}
