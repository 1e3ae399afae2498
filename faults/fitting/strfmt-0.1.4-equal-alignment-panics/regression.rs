extern crate strfmt;

use std::collections::HashMap;

#[test]
fn unsupported_alignment_is_an_error() {
    let mut values = HashMap::new();
    values.insert("town".to_string(), "Bree".to_string());
    assert!(strfmt::strfmt("{town:=9}", &values).is_err());
}
