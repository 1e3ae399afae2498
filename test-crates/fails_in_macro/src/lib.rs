//! The fault is in the body of a macro.

pub trait Gap {
    fn gap(self, other: Self) -> Self;
}

macro_rules! gap {
    ($($number:ty),*) => {$(
        impl Gap for $number {
            fn gap(self, other: Self) -> Self {
                if self < other {
                    return other + self; // fault
                }
                self - other
            }
        }
    )*};
}

gap!(u8, u32);

#[test]
fn downwards() {
    assert_eq!(5u8.gap(3), 2);
}

#[test]
fn upwards() {
    assert_eq!(3u32.gap(7), 4);
}
