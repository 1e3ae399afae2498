//! The faults are in what macros are given.

pub trait Widen {
    fn widen(self) -> i64;
}

macro_rules! widen {
    ($from:ty, $over:ty) => {
        impl Widen for $from {
            fn widen(self) -> i64 {
                self as $over as i64
            }
        }
    };
}

macro_rules! signed {
    () => {
        widen!(i8, i32);
        widen!(i16, u32); // fault in a macro
    };
}

widen!(u8, u32);
widen!(u16, u32);
signed!();

pub struct Length(pub u32);

macro_rules! units {
    ($($name:ident => $factor:expr,)*) => {$(
        #[track_caller]
        pub fn $name(&self) -> u32 {
            self.0 * $factor
        }
    )*};
}

impl Length {
    units! {
        metres => 1,
        centimetres => 10, // fault in a table
        millimetres => 1000,
    }
}

#[test]
fn right() {
    assert_eq!([200u8.widen(), 7u16.widen(), (-3i8).widen()], [200, 7, -3]);
    assert_eq!([Length(2).metres(), Length(2).millimetres()], [2, 2000]);
}

#[test]
fn wrong_type() {
    assert_eq!((-3i16).widen(), -3);
}

#[test]
fn wrong_row() {
    assert_eq!(Length(2).centimetres(), 200);
}
