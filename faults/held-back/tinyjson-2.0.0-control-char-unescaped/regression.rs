use tinyjson::JsonValue;

#[test]
fn coloured_log_line_is_valid_json() {
    let line = JsonValue::String("\x1b[1mdone".to_string());
    assert_eq!(line.stringify().unwrap(), r#""\u001b[1mdone""#);
}
