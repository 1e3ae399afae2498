extern crate leb128;

fn oversized_number_then(next: u8) -> Vec<u8> {
    let mut bytes = vec![0x93; 12];
    bytes.extend_from_slice(&[0x05, next]);
    bytes
}

#[test]
fn unsigned_reading_goes_on_after_an_oversized_number() {
    let bytes = oversized_number_then(42);
    let mut input = &bytes[..];
    assert!(leb128::read::unsigned(&mut input).is_err());
    assert_eq!(leb128::read::unsigned(&mut input).unwrap(), 42);
}

#[test]
fn signed_reading_goes_on_after_an_oversized_number() {
    let bytes = oversized_number_then(0x7d);
    let mut input = &bytes[..];
    assert!(leb128::read::signed(&mut input).is_err());
    assert_eq!(leb128::read::signed(&mut input).unwrap(), -3);
}
