extern crate unicode_segmentation;

use unicode_segmentation::{GraphemeCursor, GraphemeIncomplete};

#[test]
fn stepping_back_from_a_chunk_start_asks_for_more() {
    let text = "rope piece";
    let mut cursor = GraphemeCursor::new(5, text.len(), true);
    assert_eq!(
        cursor.prev_boundary(&text[5..], 5),
        Err(GraphemeIncomplete::PrevChunk)
    );
}
