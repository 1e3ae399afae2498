use configparser::ini::Ini;

#[test]
fn value_may_contain_square_brackets() {
    let mut config = Ini::new();
    config.read("[shop]\nsizes = [38, 40]\nopen = yes\n".to_string()).unwrap();
    assert_eq!(config.get("shop", "sizes").as_deref(), Some("[38, 40]"));
    assert_eq!(config.get("shop", "open").as_deref(), Some("yes"));
}
