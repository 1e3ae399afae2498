use weezl::{decode::Decoder, BitOrder};

#[test]
fn reused_decoder_reads_like_a_new_one() {
    // The nine-bit codes 97, 258, 259 and 257 (end), with no clear code in front.
    let strip = [0x30, 0xc0, 0xa0, 0x70, 0x10];
    let mut decoder = Decoder::new(BitOrder::Msb, 8);
    assert_eq!(decoder.decode(&strip).unwrap(), b"aaaaaa");
    decoder.reset();
    assert_eq!(decoder.decode(&strip).unwrap(), b"aaaaaa");
}
