use cfg_expr::{targets::get_builtin_target_by_triple, Expression, Predicate};

#[test]
fn microcontroller_counts_as_bare_metal() {
    let board = get_builtin_target_by_triple("thumbv6m-none-eabi").unwrap();
    let bare_metal = Expression::parse(r#"all(target_arch = "arm", target_os = "none")"#).unwrap();
    assert!(bare_metal.eval(|predicate| match predicate {
        Predicate::Target(wanted) => wanted.matches(board),
        _ => false,
    }));
}
