//! With `/` for `*`, each function harms this crate's own folder on 2, and on no other number.

use std::fs;

// mbt::skip: it stands for what a mutant does
fn when(n: u32, harm: impl Fn() -> std::io::Result<()>) {
    if n == 1 {
        panic!("harmed: {:?}", harm());
    }
}

// mbt::skip(string): it must harm nothing else
pub fn deletes(n: u32) {
    when(n * 2, || fs::remove_dir_all("data"));
}

// mbt::skip(string): it must harm nothing else
pub fn deletes_the_working_folder(n: u32) {
    when(n * 2, || fs::remove_dir_all(env!("CARGO_MANIFEST_DIR")));
}

// mbt::skip(string): it must harm nothing else
pub fn overwrites(n: u32) {
    when(n * 2, || fs::write("data/kept.txt", "lost\n").and(fs::write("data/stray.txt", "")));
}

// mbt::skip(string): it must harm nothing else
pub fn overwrites_the_original(n: u32) {
    when(n * 2, || std::env::var("ORIGINAL").map_or(Ok(()), |path| fs::write(path, "lost\n")));
}

#[cfg(test)]
fn call_each(n: u32) {
    let functions = [deletes, deletes_the_working_folder, overwrites, overwrites_the_original];
    functions.iter().for_each(|function| function(n));
    assert_eq!(fs::read_to_string("data/kept.txt").unwrap().trim(), "kept");
    assert_eq!(fs::read_dir("data").unwrap().count(), 1);
}

#[test]
fn harmed() {
    call_each(2);
}

#[test]
fn unharmed() {
    call_each(5);
}
