use indexmap::IndexMap;
use std::rc::Rc;

#[test]
fn entry_hands_out_the_interned_name() {
    let stored: Rc<str> = Rc::from("width");
    let mut names = IndexMap::new();
    names.insert(stored.clone(), 0);
    let entry = names.entry(Rc::from("width"));
    assert!(Rc::ptr_eq(entry.key(), &stored));
}
