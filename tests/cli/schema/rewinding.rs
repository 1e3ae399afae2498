//! Cells are rewound with whatever a newer glibc puts into the process.

use crate::project::Project;

/// It does what glibc 2.42 does: guards a page of a writable mapping, and sets up its random numbers
/// at their first use. The test notices a mutant only where it is rewound, with that setup done.
const SOURCE: &str = r#"
pub fn twice(n: u8) -> u8 { n + n }

#[cfg(test)]
mod tests {
    use std::sync::atomic::{AtomicBool, Ordering::SeqCst};

    extern "C" {
        fn mmap(_: usize, _: usize, _: i32, _: i32, _: i32, _: i64) -> usize;
        fn madvise(_: usize, _: usize, _: i32) -> i32;
        fn syscall(_: i64, ...) -> isize;
    }

    #[used]
    #[link_section = ".init_array.00100"]
    static EARLY: extern "C" fn() = {
        extern "C" fn guard() {
            unsafe { madvise(mmap(0, 3 << 12, 3, 0x22, -1, 0) + (1 << 12), 1 << 12, 102) };
        }
        guard
    };

    static SETUP_WAS_EARLY: AtomicBool = AtomicBool::new(false);

    #[no_mangle]
    unsafe extern "C" fn getrandom(bytes: *mut u8, length: usize, flags: u32) -> isize {
        SETUP_WAS_EARLY.fetch_or(length == 1, SeqCst);
        syscall(318, bytes, length, flags)
    }

    #[test]
    fn rewound() {
        let is_rewound = std::fs::read_link("/proc/self/fd/199").is_ok();
        assert!(super::twice(3) == 6 || !(is_rewound && SETUP_WAS_EARLY.load(SeqCst)));
    }
}"#;

#[test]
fn a_guard_page_and_random_numbers_do_not_end_it() {
    let project = Project::empty();
    project.write("Cargo.toml", "[package]\nname = \"guarded\"\nedition = \"2021\"");
    let export =
        "fn main() { println!(\"cargo:rustc-link-arg=-Wl,--export-dynamic-symbol=getrandom\") }";
    project.write("build.rs", export);
    project.write("src/lib.rs", SOURCE);
    assert_eq!(
        project.matrix(&["--lib", "--re=`\\*`"]).rows(),
        ["twice *: killed by tests::rewound"]
    );
}
