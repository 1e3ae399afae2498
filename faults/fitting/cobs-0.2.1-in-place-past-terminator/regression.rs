extern crate cobs;

#[test]
fn decoding_in_place_stops_at_the_terminator() {
    let mut frame = cobs::encode_vec(&[31, 0, 64, 5]);
    frame.push(0);
    let length = cobs::decode_in_place(&mut frame).unwrap();
    assert_eq!(&frame[..length], &[31, 0, 64, 5]);
}
