use std::{env, fs};

#[test]
fn file_with_a_byte_order_mark_loads() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("shop.env");
    fs::write(&path, "\u{feff}SHOP_CURRENCY=EUR\n").unwrap();
    dotenvy::from_path(&path).unwrap();
    assert_eq!(env::var("SHOP_CURRENCY").unwrap(), "EUR");
}
