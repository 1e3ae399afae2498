//! Each way to skip mutants.

pub fn line(n: u32) -> u32 {
    n * 2 // mbt::skip: one line
}

// mbt::skip: a whole item
pub fn item(n: u32) -> u32 {
    n * 2
}

// mbt::skip(number): one operator
pub fn operator(n: u32) -> u32 {
    n * 2
}

#[cfg_attr(any(), mutants::skip)]
pub fn attribute(n: u32) -> u32 {
    n * 2
}

// mbt::skip: a whole file
pub mod module;

#[test]
fn doubles() {
    assert_eq!(operator(2), 4);
}
