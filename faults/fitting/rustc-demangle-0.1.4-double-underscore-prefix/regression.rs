extern crate rustc_demangle;

#[test]
fn symbol_from_a_mac_binary_is_demangled() {
    let name = rustc_demangle::demangle("__ZN6garden4shed4openE");
    assert_eq!(name.to_string(), "garden::shed::open");
}
