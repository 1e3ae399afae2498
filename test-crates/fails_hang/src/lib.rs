//! A loop steps over its end.

pub fn strides(length: u64) -> u64 {
    let (mut at, mut strides) = (0, 0);
    while at != length { // fault
        at += 2;
        strides += 1;
    }
    strides
}

#[test]
fn an_even_length() {
    assert_eq!(strides(4), 2);
}

#[test]
fn an_odd_length() {
    assert_eq!(strides(5), 3);
}
