extern crate unicode_segmentation;

use unicode_segmentation::{GraphemeCursor, GraphemeIncomplete};

#[test]
fn two_flags_in_a_later_chunk_are_separate() {
    let (head, flags) = ("go ", "\u{1F1F3}\u{1F1F4}\u{1F1F0}\u{1F1EA}");
    let mut cursor = GraphemeCursor::new(head.len() + 8, head.len() + flags.len(), true);
    assert_eq!(
        cursor.is_boundary(flags, head.len()),
        Err(GraphemeIncomplete::PreContext(head.len()))
    );
    cursor.provide_context(head, 0);
    assert_eq!(cursor.is_boundary(flags, head.len()), Ok(true));
}
