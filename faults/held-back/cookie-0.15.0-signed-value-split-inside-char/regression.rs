use cookie::{Cookie, CookieJar, Key};

#[test]
fn unsigned_japanese_value_is_not_verified() {
    let key = Key::from(&[7; 64]);
    let mut jar = CookieJar::new();
    jar.add_original(Cookie::new("greeting", "こんにちは".repeat(4)));
    assert!(jar.signed(&key).get("greeting").is_none());
}
