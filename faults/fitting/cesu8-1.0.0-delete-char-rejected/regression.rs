extern crate cesu8;

#[test]
fn keystrokes_survive_a_round_trip() {
    let typed = "ok\u{7f}\u{1f44d}";
    let encoded = cesu8::to_cesu8(typed);
    assert_eq!(cesu8::from_cesu8(&encoded).unwrap(), typed);
}
