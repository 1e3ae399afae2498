//! In each function, `n * 2` to `n / 2` sends the test down a path that is slow or endless.

use std::hint::black_box;
use std::time::Duration;

fn count_to(end: u64) -> u64 {
    (0..end).fold(0, |_, at| {
        let mut last = 0;
        for step in [at] {
            last = black_box(step);
        }
        last
    })
}

pub fn counts_long(n: u64) -> u64 {
    if n * 2 < 4 {
        count_to(5_000_000);
    }
    n
}

pub fn counts_for_ever(n: u64) -> u64 {
    if n * 2 < 4 {
        count_to(u64::MAX);
    }
    n
}

pub fn counts_or_fails(n: u64, is_long: bool) -> u64 {
    let doubled = n * 2;
    if doubled < 4 && is_long {
        count_to(u64::MAX);
    }
    doubled
}

pub fn sleeps(n: u64) -> u64 {
    if n * 2 < 4 {
        std::thread::sleep(Duration::from_secs(60));
    }
    n
}

pub fn prints(n: u64) -> u64 {
    if n * 2 < 4 {
        println!("{:1$}", "", 60_000);
        std::thread::sleep(Duration::from_millis(200));
    }
    n
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn long() {
        assert_eq!(counts_long(2), 2);
    }

    #[test]
    fn endless() {
        assert_eq!((counts_for_ever(2), counts_or_fails(2, true)), (2, 4));
    }

    #[test]
    fn endless_too() {
        assert_eq!((counts_for_ever(2), counts_or_fails(2, false)), (2, 4));
    }

    #[test]
    fn waits() {
        assert_eq!((sleeps(2), prints(2)), (2, 2));
    }
}
