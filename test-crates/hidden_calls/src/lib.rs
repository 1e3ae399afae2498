//! Conditions that always hold in their tests. Those of `calls` run code that counts its calls, so
//! to force them is noticed. Those of `looks` only read, which their types prove.

use std::cell::{Cell, LazyCell};
use std::ops::{Index, Mul, Not};

pub struct Settings {
    pub level: u8,
    pub name: String,
    pub items: Vec<u8>,
}

pub trait Size {
    fn len(&self) -> usize;
}

#[rustfmt::skip]
pub mod calls {
    use super::*;

    pub fn deref<F: FnOnce() -> bool>(a: &LazyCell<bool, F>) { if **a {} }
    pub fn field<F: FnOnce() -> Settings>(a: &LazyCell<Settings, F>) { if a.level > 0 {} }
    pub fn lazy_index<F: FnOnce() -> Vec<bool>>(a: &LazyCell<Vec<bool>, F>) { if a[0] {} }
    pub fn lazy_len<F: FnOnce() -> Vec<bool>>(a: &LazyCell<Vec<bool>, F>) { if a.len() > 0 {} }
    pub fn index(a: impl Index<u8, Output = bool>) { if a[0] {} }
    pub fn equal<T: PartialEq>(a: [T; 1]) { if a == a {} }
    pub fn product(a: impl Mul<u8, Output = u8>) { if a * 2 > 0 {} }
    pub fn not(a: impl Not<Output = bool>) { if !a {} }
    pub fn method(a: impl Size) { if a.len() > 0 {} }

    macro_rules! taking { ($a:ident, $test:expr) => { pub fn argument($a: impl Size) { if $test {} } } }
    taking!(a, a.len() > 0);
}

#[rustfmt::skip]
pub mod looks {
    use super::*;

    pub fn fields(a: &mut Settings) { let n = &mut a.name; if a.level * 2 > 1 {} n.clear() }
    pub fn text(a: &Settings, b: &str) { if a.name == "x" && !b.is_empty() {} }
    pub fn elements(a: &Settings, b: &[u8]) { if a.items.len() > 0 && a.items[0] == b[0] {} }
    pub fn closure(a: &u8) { (|b: u16| if *a as u16 >= b {})(1) }
}

#[cfg(test)]
mod tests {
    use super::*;

    struct Counter<'a>(&'a Cell<u8>);

    impl Counter<'_> {
        fn giving<T>(&self, value: T) -> T {
            self.0.set(self.0.get() + 1);
            value
        }
    }

    impl Index<u8> for Counter<'_> {
        type Output = bool;
        fn index(&self, _: u8) -> &bool {
            self.giving(&true)
        }
    }

    impl PartialEq for Counter<'_> {
        fn eq(&self, _: &Self) -> bool {
            self.giving(true)
        }
    }

    impl Mul<u8> for Counter<'_> {
        type Output = u8;
        fn mul(self, other: u8) -> u8 {
            self.giving(other)
        }
    }

    impl Not for Counter<'_> {
        type Output = bool;
        fn not(self) -> bool {
            self.giving(true)
        }
    }

    impl Size for Counter<'_> {
        fn len(&self) -> usize {
            self.giving(1)
        }
    }

    fn settings() -> Settings {
        Settings { level: 1, name: "x".into(), items: vec![1] }
    }

    #[test]
    fn each_is_called_once() {
        let count = Cell::new(0);
        let counter = || Counter(&count);
        calls::deref(&LazyCell::new(|| counter().giving(true)));
        calls::field(&LazyCell::new(|| counter().giving(settings())));
        calls::lazy_index(&LazyCell::new(|| counter().giving(vec![true])));
        calls::lazy_len(&LazyCell::new(|| counter().giving(vec![true])));
        calls::index(counter());
        calls::equal([counter()]);
        calls::product(counter());
        calls::not(counter());
        calls::method(counter());
        calls::argument(counter());
        assert_eq!(count.get(), 10);
    }

    #[test]
    fn nothing_is_called() {
        looks::fields(&mut settings());
        looks::text(&settings(), "y");
        looks::elements(&settings(), &[1]);
        looks::closure(&1);
    }
}
