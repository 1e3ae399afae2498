use tinyjson::JsonValue;

#[test]
fn empty_list_survives_a_round_trip() {
    let value: JsonValue = r#"{"tags":[]}"#.parse().unwrap();
    assert_eq!(value.stringify().unwrap(), r#"{"tags":[]}"#);
}
