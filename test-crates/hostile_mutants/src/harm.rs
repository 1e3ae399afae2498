//! Each of these ends by itself, should nothing contain it.

use std::hint::black_box;
use std::io::Write;
use std::sync::Mutex;
use std::time::{Duration, Instant};
use std::{process, thread};

const LONG: Duration = Duration::from_secs(40);

pub fn when(n: u32, harm: fn()) {
    if n == 1 {
        harm();
    }
}

pub fn allocates() {
    black_box((0..10).map(|_| vec![1u8; 64 << 20]).collect::<Vec<_>>());
    // A watchdog looks only now and then.
    thread::sleep(Duration::from_millis(500));
}

pub fn deadlocks() {
    thread::spawn(|| {
        thread::sleep(LONG);
        process::abort();
    });
    let lock = Mutex::new(());
    let _both = (lock.lock(), lock.lock());
}

pub fn exits() {
    process::exit(0);
}

pub fn leaves_a_child() {
    let mut child = process::Command::new("sleep");
    // Only the tuned path follows a child out of its process group.
    #[cfg(target_os = "linux")]
    if std::env::var_os("CARGO_MBT_PLAIN").is_none() {
        std::os::unix::process::CommandExt::process_group(&mut child, 0);
    }
    panic!("left {}", child.arg("40").spawn().is_ok());
}

pub fn loops() {
    let start = Instant::now();
    while start.elapsed() < LONG {}
}

pub fn prints() {
    let line = "endless\n".repeat(1 << 13);
    (0..1 << 14).for_each(|_| std::io::stdout().write_all(line.as_bytes()).unwrap());
}

pub fn reads_input() {
    std::io::stdin().lines().next().expect("there is no input").unwrap();
}

pub fn recurses() {
    if black_box(true) {
        recurses();
    }
    black_box(());
}

pub fn segfaults() {
    unsafe { black_box(8 as *mut u8).write_volatile(0) };
}

pub fn sleeps() {
    thread::sleep(LONG);
}
