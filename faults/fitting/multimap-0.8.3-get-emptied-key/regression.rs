extern crate multimap;

use multimap::MultiMap;

#[test]
fn key_with_no_values_left_has_no_first_value() {
    let mut tags = MultiMap::new();
    tags.insert("photo", "draft");
    tags.get_vec_mut("photo").unwrap().retain(|tag| *tag != "draft");
    assert_eq!(tags.get("photo"), None);
}
