//! Constants that can be switched where they are used, and some that cannot.

mod limits {
    pub const STEP: u32 = 3;
    pub const LEAP: u32 = STEP * STEP;
}

use limits::STEP;

const UNUSED: bool = true;

/// Only its value is compared: 7 and 9 are as far below 10 as 8 is.
const PADDING: usize = 8 / TEN;
const TEN: usize = "0123456789".len();

pub struct Padded(pub [u8; PADDING]);

pub fn advance(n: u32) -> (u32, u32) {
    (n.pow(STEP), limits::LEAP)
}

pub fn count() -> u32 {
    // Without its increment, the compiler would never finish this.
    const COUNT: u32 = {
        let mut n = u32::MIN;
        while n < u32::BITS {
            n += u8::BITS;
            std::mem::forget(n);
        }
        n
    };
    COUNT
}

#[test]
fn leaps() {
    assert_eq!(advance(1), (1, 9));
}

#[test]
fn counts() {
    assert_eq!((count(), size_of::<Padded>()), (32, 0));
}
