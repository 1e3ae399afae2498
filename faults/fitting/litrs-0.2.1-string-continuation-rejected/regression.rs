use litrs::StringLit;

#[test]
fn message_wrapped_over_two_lines() {
    let source = "\"disk is \\\n     nearly full\"";
    assert_eq!(StringLit::parse(source).unwrap().value(), "disk is nearly full");
}
