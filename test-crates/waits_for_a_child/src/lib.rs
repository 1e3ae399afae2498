//! With `/` for `*`, `waits` keeps a run busy.

pub fn double(n: u32) -> u32 {
    n * 2
}

// mbt::skip(condition, comparison, number, string, chain): one slow mutant is enough
pub fn waits(n: u32) {
    if n * 2 == 1 {
        std::process::Command::new("sleep").arg("40").status().unwrap();
    }
}

#[test]
fn doubles() {
    assert_eq!(double(2), 4);
    waits(2);
}
