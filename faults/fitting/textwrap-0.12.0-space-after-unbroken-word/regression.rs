extern crate textwrap;

use textwrap::Wrapper;

#[test]
fn line_after_an_overlong_word_starts_with_text() {
    let wrapper = Wrapper::new(8).break_words(false);
    assert_eq!(wrapper.wrap("marmalade rye"), ["marmalade", "rye"]);
}
