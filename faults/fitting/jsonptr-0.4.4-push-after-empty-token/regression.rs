use jsonptr::Pointer;

#[test]
fn empty_key_in_the_middle_is_kept() {
    let mut path = Pointer::root();
    path.push_back("routes".into());
    path.push_back("".into());
    path.push_back("handler".into());
    assert_eq!(path.to_string(), "/routes//handler");
}
