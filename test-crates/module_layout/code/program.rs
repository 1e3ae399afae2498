mod shared;

fn main() {
    shared::shared(0);
}

#[test]
fn in_program() {
    assert_eq!(shared::shared(2), 4);
}
