//! With `*` for `+`, every test goes round and round with the same stack. Only those in which
//! nothing else changes either would never end.

/// ```
/// repeats_itself::repeat(|| repeats_itself::rounds(100, 100) == 200);
/// ```
pub fn rounds(a: u64, b: u64) -> u64 {
    a + b
}

pub fn repeat(mut is_done: impl FnMut() -> bool) {
    while !is_done() {}
}

#[cfg(test)]
mod tests {
    use std::io::{Read, Seek, SeekFrom};
    use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
    use std::time::{Duration, Instant};

    use super::*;

    #[test]
    fn nothing_changes() {
        repeat(|| rounds(100, 100) == 200);
    }

    #[test]
    fn the_heap_changes() {
        let (count, end) = (Box::new(AtomicU64::new(0)), rounds(100, 100));
        repeat(|| count.fetch_add(1, Relaxed) == end);
    }

    #[test]
    fn a_static_changes() {
        static COUNT: AtomicU64 = AtomicU64::new(0);
        let end = rounds(100, 100);
        repeat(|| COUNT.fetch_add(1, Relaxed) == end);
    }

    #[test]
    fn the_place_in_a_file_changes() {
        let mut file = std::fs::File::open(std::env::current_exe().unwrap()).unwrap();
        file.seek(SeekFrom::End(-(rounds(100, 100) as i64))).unwrap();
        repeat(|| file.read(&mut [0]).unwrap() == 0);
    }

    #[test]
    fn the_time_changes() {
        let end = Instant::now() + Duration::from_micros(rounds(100, 100));
        repeat(|| Instant::now() > end);
    }
}
