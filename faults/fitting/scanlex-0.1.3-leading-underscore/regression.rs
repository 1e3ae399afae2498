extern crate scanlex;

use scanlex::{Scanner, Token};

#[test]
fn private_name_is_one_identifier() {
    let mut scanner = Scanner::new("_cache = 12");
    assert_eq!(scanner.get(), Token::Iden("_cache".to_string()));
}
