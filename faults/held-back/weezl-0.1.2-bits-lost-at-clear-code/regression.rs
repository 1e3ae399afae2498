use weezl::{decode::Decoder, encode::Encoder, BitOrder};

#[test]
fn noisy_data_survives_a_round_trip() {
    let mut state = 7u32;
    let data: Vec<u8> = (0..6000)
        .map(|_| {
            state = state.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
            (state >> 24) as u8
        })
        .collect();
    let mut packed = Vec::new();
    Encoder::new(BitOrder::Lsb, 8).into_stream(&mut packed).encode_all(&data[..]).status.unwrap();
    let mut unpacked = Vec::new();
    Decoder::new(BitOrder::Lsb, 8).into_stream(&mut unpacked).decode_all(&packed[..]).status.unwrap();
    assert!(unpacked == data);
}
