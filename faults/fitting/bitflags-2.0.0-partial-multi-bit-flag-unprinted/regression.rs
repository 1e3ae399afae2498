bitflags::bitflags! {
    #[derive(Debug)]
    struct Mode: u16 {
        const STICKY = 0x200;
        const OWNER = 0x1c0;
    }
}

#[test]
fn part_of_a_mask_is_shown_as_a_number() {
    assert_eq!(format!("{:?}", Mode::from_bits_retain(0x300)), "Mode(STICKY | 0x100)");
}
