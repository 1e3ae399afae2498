//! Passes only with cargo's configuration, from its own folder and from the one above.

#![allow(unexpected_cfgs)]

/// ```
/// assert!(cfg!(windows) || std::env::var("RUNNER").unwrap() == "was here");
/// assert_eq!(cargo_config::double(2), 4);
/// ```
#[cfg(from_parent)]
pub fn double(n: u32) -> u32 {
    n * 2
}

#[test]
fn doubles() {
    use std::{env, fs};

    assert!(cfg!(windows) || env::var("RUNNER").unwrap() == "was here");
    let doubled = double(env!("PLAIN").parse().unwrap()).to_string();
    fs::write(concat!(env!("ROOT"), "data/doubled.txt"), doubled).unwrap();
    let read = |name| fs::read_to_string(format!("{}/{name}", env::var("DATA").unwrap())).unwrap();
    assert_eq!(read("doubled.txt"), read("four.txt").trim());
}
