//! With `<=` for `<`, the same answer comes from a buffer of 64 MiB.

pub fn first_byte(readers: u32) -> u8 {
    let size = if readers < 2 { 67_108_864 } else { 4096 };
    std::hint::black_box(vec![7; size])[0]
}

#[test]
fn two_readers_get_the_first_byte() {
    assert_eq!(first_byte(2), 7);
}
