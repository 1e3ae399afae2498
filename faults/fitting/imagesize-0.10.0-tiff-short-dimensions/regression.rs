#[test]
fn big_endian_tiff_with_16_bit_dimensions() {
    let mut file = b"MM\0\x2a\0\0\0\x08\0\x02".to_vec();
    for &(tag, value) in &[(256u16, 640u16), (257, 480)] {
        file.extend_from_slice(&tag.to_be_bytes());
        file.extend_from_slice(&[0, 3, 0, 0, 0, 1]); // one SHORT
        file.extend_from_slice(&value.to_be_bytes());
        file.extend_from_slice(&[0, 0]);
    }
    file.extend_from_slice(&[0; 4]);
    let size = imagesize::blob_size(&file).unwrap();
    assert_eq!((size.width, size.height), (640, 480));
}
