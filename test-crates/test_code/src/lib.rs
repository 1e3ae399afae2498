//! Only `double` is not test code.

pub fn double(n: u32) -> u32 {
    n * 2
}

mod inner_attribute;
#[cfg(test)]
mod outer_attribute;

#[cfg(all(test, not(miri)))]
fn four() -> u32 {
    2 + 2
}

#[test]
fn doubles() {
    assert_eq!(double(inner_attribute::two() * outer_attribute::one()), four());
}
