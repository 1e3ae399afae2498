extern crate wildmatch;

use wildmatch::WildMatch;

#[test]
fn doubled_letter_is_a_different_name() {
    assert!(!WildMatch::new("diner.*").is_match("dinner.txt"));
}
