extern crate unicode_bidi;

use unicode_bidi::{BidiInfo, Level};

#[test]
fn right_to_left_word_in_the_middle_of_a_line() {
    let levels = Level::vec(&[0, 1, 1, 1, 0]);
    assert_eq!(BidiInfo::reorder_visual(&levels), [0, 3, 2, 1, 4]);
}
