extern crate unicode_normalization;

use unicode_normalization::UnicodeNormalization;

#[test]
fn old_vowel_after_a_syllable_is_kept() {
    let text = "\u{b098}\u{11a7}";
    assert_eq!(text.nfc().collect::<String>(), text);
}
