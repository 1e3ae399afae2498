//! Each function has one statement that no test runs, and without which it behaves differently.

use std::cell::Cell;

pub struct Guard<'a>(&'a Cell<bool>);

impl Drop for Guard<'_> {
    fn drop(&mut self) {
        self.0.set(true); // mbt::skip: fixture
    }
}

fn byte(_: u8) {}

fn consume(_: Guard) {}

pub fn branches(never: bool) -> usize {
    let number = if never { 1 } else { 2 };
    if never {
        byte(0); // mbt::skip: fixture
        byte(number);
    }
    size_of_val(&number)
}

pub fn element(never: bool) -> usize {
    let mut list = Vec::new();
    list.push(1); // mbt::skip: fixture
    if never {
        byte(0); // mbt::skip: fixture
        list.push(u8::MAX);
    }
    size_of_val(&list[0])
}

pub fn counter(never: bool) -> usize {
    let mut size = 0;
    for number in 0..1 {
        if never {
            byte(0); // mbt::skip: fixture
            byte(number);
        }
        size = size_of_val(&number); // mbt::skip: fixture
    }
    size
}

pub fn consumed(never: bool, is_dropped: &Cell<bool>) -> bool {
    let guard = Guard(is_dropped);
    let _ = (|| {
        if never {
            byte(0); // mbt::skip: fixture
            consume(guard);
        }
    })();
    is_dropped.get()
}

pub fn field(never: bool, is_dropped: &Cell<bool>) -> bool {
    let other = Cell::new(false);
    let pair = (Guard(is_dropped), Guard(&other));
    let _ = (move || {
        if never {
            byte(0); // mbt::skip: fixture
            consume(pair.0);
        }
        let _second = pair.1;
    })();
    is_dropped.get()
}

#[test]
fn types_and_drops() {
    assert_eq!([branches(false), element(false), counter(false)], [1; 3]);
    assert!(consumed(false, &Cell::new(false)) && field(false, &Cell::new(false)));
}
