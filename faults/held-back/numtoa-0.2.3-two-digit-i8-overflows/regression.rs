extern crate numtoa;

use numtoa::NumToA;

#[test]
fn signal_strength_is_written_in_decimal() {
    let mut buffer = [0u8; 8];
    assert_eq!((-72i8).numtoa(10, &mut buffer), b"-72");
}
