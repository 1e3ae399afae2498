//! A test aborts the process.

pub fn take(stock: u32, wanted: u32) -> u32 {
    let is_short = stock <= wanted; // fault
    if is_short {
        std::process::abort();
    }
    stock - wanted
}

#[test]
fn some_is_left() {
    assert_eq!(take(5, 3), 2);
}

#[test]
fn nothing_is_left() {
    assert_eq!(take(3, 3), 0);
}
