//! Threads for parsing. They have large stacks: syn recurses, and generated code can nest deeply. And
//! they end: proc-macro2 keeps every text that a thread has parsed, at many times its size.

use rayon::ThreadPoolBuilder;

/// Runs `parse`, and all that it gives to rayon, on such threads if the system has any left.
pub(crate) fn with_room<T: Send>(parse: impl FnOnce() -> T + Send) -> T {
    run_on(ThreadPoolBuilder::new(), parse)
}

/// The same on one thread, whose memory the next such call uses again.
pub(crate) fn on_one_thread<T: Send>(parse: impl FnOnce() -> T + Send) -> T {
    run_on(ThreadPoolBuilder::new().num_threads(1), parse)
}

fn run_on<T: Send>(threads: ThreadPoolBuilder, parse: impl FnOnce() -> T + Send) -> T {
    match threads.stack_size(256 << 20).build() {
        Ok(pool) => pool.install(parse),
        Err(_) => parse(),
    }
}
