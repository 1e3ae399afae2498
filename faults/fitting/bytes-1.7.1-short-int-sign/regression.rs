use bytes::{Buf, BufMut};

#[test]
fn negative_24_bit_samples_round_trip() {
    let mut wire = Vec::new();
    wire.put_int(-12_000, 3);
    wire.put_int_le(-345, 3);
    let mut input = &wire[..];
    assert_eq!((input.get_int(3), input.get_int_le(3)), (-12_000, -345));
}
