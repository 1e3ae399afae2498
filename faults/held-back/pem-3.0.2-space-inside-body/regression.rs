#[test]
fn indented_body_is_decoded() {
    let block = pem::parse("-----BEGIN NOTE-----\n  Z29vZCBt\n  b3JuaW5n\n-----END NOTE-----\n").unwrap();
    assert_eq!(block.contents(), b"good morning");
}
