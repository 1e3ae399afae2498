extern crate shlex;

#[test]
fn single_quotes_keep_both_backslashes() {
    let words = shlex::split(r"open '\\nas\music'").unwrap();
    assert_eq!(words, ["open", r"\\nas\music"]);
}
