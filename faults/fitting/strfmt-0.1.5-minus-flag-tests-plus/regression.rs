extern crate strfmt;

use strfmt::{strfmt_map, Formatter};

#[test]
fn custom_formatter_sees_the_minus_flag() {
    let describe = |mut field: Formatter| {
        let word = if field.sign_minus() { "minus" } else { "other" };
        field.str_unchecked(word)
    };
    assert_eq!(strfmt_map("{debt:-} {gain:+}", &describe).unwrap(), "minus other");
}
