extern crate radix_trie;

use radix_trie::Trie;

#[test]
fn removing_an_absent_word_keeps_the_only_word() {
    let mut words = Trie::new();
    words.insert("lantern", 7);
    assert_eq!(words.remove(&"ladder"), None);
    assert_eq!(words.get(&"lantern"), Some(&7));
}

#[test]
fn removing_an_absent_word_keeps_a_longer_form() {
    let mut words = Trie::new();
    words.insert("sea", 3);
    words.insert("seashell", 8);
    assert_eq!(words.remove(&"seaside"), None);
    assert_eq!(words.get(&"seashell"), Some(&8));
}
