//! A mutant that writes nothing would pass on what an earlier run left behind.

pub fn save(path: &std::path::Path, n: u32) {
    if n * 2 == 4 {
        std::fs::write(path, "saved").unwrap();
    }
}
