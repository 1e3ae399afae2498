extern crate unindent;

#[test]
fn opening_windows_line_break_is_dropped() {
    assert_eq!(
        unindent::unindent("\r\n   north\r\n     south"),
        "north\r\n  south"
    );
}
