//! What one test leaves in its process must not reach another.

use std::sync::OnceLock;

pub fn once() -> u32 {
    static FOUR: OnceLock<u32> = OnceLock::new();
    *FOUR.get_or_init(|| std::hint::black_box(2) * 2)
}

pub fn threaded(n: u32) -> u32 {
    std::thread::spawn(move || n * 2).join().unwrap()
}

#[test]
fn first() {
    assert_eq!(once(), 4);
}

#[test]
fn second() {
    assert_eq!(once(), 4);
}

#[test]
fn leaves_a_noisy_thread() {
    std::thread::spawn(|| (0..100_000).for_each(|_| eprint!(".")));
    assert_eq!(threaded(2), 4);
}
