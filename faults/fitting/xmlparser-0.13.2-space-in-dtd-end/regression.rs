extern crate xmlparser;

use xmlparser::Tokenizer;

#[test]
fn doctype_may_close_on_the_next_line() {
    let text = "<!DOCTYPE memo [<!ENTITY who 'Ada'>]\n><memo/>";
    let tokens: Result<Vec<_>, _> = Tokenizer::from(text).collect();
    assert_eq!(tokens.unwrap().len(), 5);
}
