#[test]
fn expands() {
    assert_eq!(proc_macro_crate::double!(2), 4);
}
