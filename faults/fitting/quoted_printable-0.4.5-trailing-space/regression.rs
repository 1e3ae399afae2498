extern crate quoted_printable;

use quoted_printable::{decode, encode, ParseMode};

#[test]
fn blanks_at_line_ends_survive_a_round_trip() {
    let text = "-- \r\nMira\t";
    let back = decode(encode(text), ParseMode::Strict).unwrap();
    assert_eq!(String::from_utf8(back).unwrap(), text);
}
