extern crate shell_words;

#[test]
fn backup_name_with_tilde_is_quoted() {
    assert_eq!(
        shell_words::join(&["cat", "~draft.txt"]),
        "cat '~draft.txt'"
    );
}
