extern crate cobs;

#[test]
fn frame_is_decoded_with_its_terminator_attached() {
    let mut frame = cobs::encode_vec(&[7, 0, 9, 200]);
    frame.push(0);
    let mut message = [0; 8];
    let length = cobs::decode(&frame, &mut message).unwrap();
    assert_eq!(&message[..length], &[7, 0, 9, 200]);
}
