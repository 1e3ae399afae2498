//! A recursion misses its base case.

pub fn pairs(items: i64) -> i64 {
    if items == 0 { // fault
        return 0;
    }
    1 + pairs(items - 2)
}

#[test]
fn an_even_number() {
    assert_eq!(pairs(4), 2);
}

#[test]
fn an_odd_number() {
    assert_eq!(pairs(5), 3);
}
