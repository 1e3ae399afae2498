extern crate rustc_demangle;

#[test]
fn foreign_symbol_is_printed_unchanged() {
    let symbol = "_ZNSt6vectorIiE5clearE";
    assert_eq!(rustc_demangle::demangle(symbol).to_string(), symbol);
}
