extern crate memmem;

use memmem::{Searcher, TwoWaySearcher};

#[test]
fn blank_filter_matches_at_the_start() {
    assert_eq!(TwoWaySearcher::new(b"").search_in(b"any line"), Some(0));
}
