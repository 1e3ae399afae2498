extern crate unicode_bidi;

use unicode_bidi::{BidiInfo, Level};

#[test]
fn number_inside_right_to_left_text() {
    let levels = Level::vec(&[1, 1, 1, 2, 2]);
    assert_eq!(BidiInfo::reorder_visual(&levels), [3, 4, 2, 1, 0]);
}
