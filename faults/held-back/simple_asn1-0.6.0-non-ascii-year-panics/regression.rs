#[test]
fn damaged_timestamp_is_an_error() {
    let mut der = b"\x17\x0d240315093000Z".to_vec();
    assert!(simple_asn1::from_der(&der).is_ok());
    der[3] |= 0x80;
    assert!(simple_asn1::from_der(&der).is_err());
}
