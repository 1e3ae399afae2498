use cfg_expr::{expr::Predicate, Expression};

#[test]
fn both_a_runtime_and_a_tls_backend_are_needed() {
    let text = r#"all(any(feature = "tokio", feature = "smol"), any(feature = "ring", feature = "openssl"))"#;
    let condition = Expression::parse(text).unwrap();
    let enabled = |features: &[&str]| {
        condition.eval(|predicate| match predicate {
            Predicate::Feature(name) => features.contains(name),
            _ => false,
        })
    };
    assert!(enabled(&["smol", "ring"]));
    assert!(!enabled(&["ring"]));
    assert!(!enabled(&["smol"]));
}
