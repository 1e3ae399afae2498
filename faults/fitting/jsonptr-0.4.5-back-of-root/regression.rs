use jsonptr::Pointer;

#[test]
fn nothing_is_left_after_popping_the_only_token() {
    let mut path = Pointer::root();
    path.push_back("settings".into());
    path.pop_back();
    assert!(path.back().is_none());
}
