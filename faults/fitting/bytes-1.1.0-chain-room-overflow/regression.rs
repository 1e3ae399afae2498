use bytes::{BufMut, BytesMut};

#[test]
fn header_spills_over_into_a_growable_body() {
    let mut header = [0u8; 4];
    let mut body = BytesMut::new();
    (&mut header[..]).chain_mut(&mut body).put_slice(b"HEADbody");
    assert_eq!(&header, b"HEAD");
    assert_eq!(&body[..], b"body");
}
