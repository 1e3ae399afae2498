//! Needs a package and a file that lie outside the workspace.

pub fn double(n: u32) -> u32 {
    n * 2
}

#[test]
fn doubles() {
    assert_eq!(double(sibling::two()).to_string(), include_str!("../../four.txt").trim());
    assert_eq!(std::fs::read_to_string("../four.txt").unwrap().trim(), "4");
}
