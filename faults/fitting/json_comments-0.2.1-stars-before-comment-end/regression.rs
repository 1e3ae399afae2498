use json_comments::StripComments;
use std::io::Read;

#[test]
fn banner_comment_ends() {
    let text = "[80, /**** secure ****/ 443]";
    let mut plain = String::new();
    StripComments::new(text.as_bytes()).read_to_string(&mut plain).unwrap();
    assert_eq!(plain.replace(' ', ""), "[80,443]");
}
