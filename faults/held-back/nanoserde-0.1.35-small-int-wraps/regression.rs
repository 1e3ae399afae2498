use nanoserde::DeJson;

#[test]
fn a_number_below_the_range_of_its_type_is_refused() {
    assert!(i8::deserialize_json("-200").is_err());
}
