//! Both members are dynamic libraries, so they must share the runtime.

#[test]
fn both() {
    assert_eq!([first::first(2), second::second(2)], [4, 4]);
}
