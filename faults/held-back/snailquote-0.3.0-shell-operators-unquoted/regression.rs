extern crate snailquote;

#[test]
fn file_name_with_an_ampersand_is_quoted() {
    assert_eq!(snailquote::escape("R&D.txt"), "'R&D.txt'");
}
