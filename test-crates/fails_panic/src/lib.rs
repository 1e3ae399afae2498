//! An index is out of bounds, one call below the fault.

fn at(items: &[u32], index: usize) -> u32 {
    items[index]
}

pub fn ends(items: &[u32], both: bool) -> u32 {
    let mut sum = at(items, 0);
    if both {
        sum += at(items, items.len()); // fault
    }
    sum
}

#[test]
fn the_first() {
    assert_eq!(ends(&[1, 2, 4], false), 1);
}

#[test]
fn the_first_and_the_last() {
    assert_eq!(ends(&[1, 2, 4], true), 5);
}
