use line_index::{LineCol, LineIndex, WideEncoding};

#[test]
fn utf16_column_after_an_accent_on_the_second_line() {
    let index = LineIndex::new("// opening hours\nlet café = 9;\n");
    let equals_sign = LineCol { line: 1, col: 10 };
    assert_eq!(index.to_wide(WideEncoding::Utf16, equals_sign).unwrap().col, 9);
}
