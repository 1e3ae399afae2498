use litrs::StringLit;

#[test]
fn two_line_literal_from_a_windows_file() {
    let source = "\"usage:\r\n  tool FILE\"";
    assert_eq!(StringLit::parse(source).unwrap().value(), "usage:\n  tool FILE");
}
