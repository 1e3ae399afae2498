//! Threads with large stacks: syn recurses, and generated code can nest deeply.

/// Runs `parse`, and all that it gives to rayon, on such threads if the system has any left.
pub(crate) fn with_room<T: Send>(parse: impl FnOnce() -> T + Send) -> T {
    match rayon::ThreadPoolBuilder::new().stack_size(256 << 20).build() {
        Ok(pool) => pool.install(parse),
        Err(_) => parse(),
    }
}
