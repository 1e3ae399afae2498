extern crate unicase;

use std::collections::hash_map::DefaultHasher;
use std::hash::{Hash, Hasher};
use unicase::Ascii;

fn digest(first: &str, last: &str) -> u64 {
    let mut hasher = DefaultHasher::new();
    (Ascii::new(first), Ascii::new(last)).hash(&mut hasher);
    hasher.finish()
}

#[test]
fn names_split_differently_hash_differently() {
    assert_ne!(digest("Ann", "Emarie"), digest("Anne", "Marie"));
}
