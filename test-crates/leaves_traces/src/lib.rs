//! Each test checks that its process is as new, and then spoils it. None looks at what the mutated
//! code gives, so a kill can only come from a trace of an earlier cell.

/// ```
/// static mut RUNS: u32 = 0;
/// unsafe { RUNS += 1 };
/// assert_eq!((unsafe { RUNS }, std::fs::read_dir("/proc/self/task").unwrap().count()), (1, 1));
/// std::thread::spawn(std::thread::park);
/// leaves_traces::unheeded(6, 3);
/// ```
pub fn unheeded(a: i32, b: i32) -> i32 {
    a + b - a * b
}

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use std::cell::Cell;
    use std::fs::File;
    use std::sync::atomic::{AtomicU8, Ordering::Relaxed};

    extern "C" {
        fn umask(mask: u32) -> u32;
        fn signal(number: i32, handler: usize) -> usize;
    }

    fn is_new(answer: bool) {
        assert!(answer);
        super::unheeded(6, 3);
    }

    #[test]
    fn statics() {
        static SMALL: AtomicU8 = AtomicU8::new(7);
        static LARGE: [AtomicU8; 1 << 20] = [const { AtomicU8::new(0) }; 1 << 20];
        thread_local!(static OWN: Cell<u8> = const { Cell::new(0) });
        is_new([SMALL.swap(1, Relaxed), LARGE[1 << 19].swap(1, Relaxed), OWN.replace(1)] == [7, 0, 0]);
    }

    #[test]
    fn heap() {
        for size in [100, 100_000, 10_000_000] {
            let block = vec![0u8; size].leak();
            is_new(block[size / 2] == 0);
            block.fill(1);
        }
    }

    #[test]
    fn variables() {
        is_new(std::env::var_os("LEFT_BY_A_TEST").is_none());
        std::env::set_var("LEFT_BY_A_TEST", "1");
    }

    #[test]
    fn terminal() {
        is_new(std::env::var("TERM").ok().as_deref() == option_env!("TERM"));
        std::env::remove_var("TERM");
    }

    #[test]
    fn open_files() {
        let open = std::fs::read_dir("/proc/self/fd").unwrap().flatten();
        let mut targets = open.filter_map(|entry| std::fs::read_link(entry.path()).ok());
        is_new(!targets.any(|target| target.ends_with("Cargo.toml")));
        std::mem::forget(File::open("Cargo.toml").unwrap());
    }

    #[test]
    fn working_folder() {
        is_new(std::env::set_current_dir("src").is_ok());
    }

    #[test]
    fn mask_of_new_files() {
        is_new(unsafe { umask(0o123) } != 0o123);
    }

    #[test]
    fn signals() {
        const IGNORE: usize = 1;
        is_new(unsafe { signal(7, IGNORE) } != IGNORE);
    }

    #[test]
    fn threads() {
        is_new(std::fs::read_dir("/proc/self/task").unwrap().count() == 2);
        std::thread::spawn(std::thread::park);
    }

    #[test]
    fn names_its_process() {
        println!("{}", std::process::id());
        is_new(true);
    }
}
