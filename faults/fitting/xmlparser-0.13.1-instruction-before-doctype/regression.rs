extern crate xmlparser;

use xmlparser::Tokenizer;

#[test]
fn instruction_may_come_before_the_doctype() {
    let text = "<?render mode='wide'?><!DOCTYPE menu><menu/>";
    let tokens: Result<Vec<_>, _> = Tokenizer::from(text).collect();
    assert_eq!(tokens.unwrap().len(), 4);
}
