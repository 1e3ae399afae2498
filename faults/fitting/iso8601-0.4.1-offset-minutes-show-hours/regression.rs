#[test]
fn printed_timestamp_parses_back_to_itself() {
    let departure = iso8601::datetime("2019-08-23T06:15:00+05:45").unwrap();
    let printed = departure.to_string();
    assert_eq!(iso8601::datetime(&printed).unwrap(), departure);
}
