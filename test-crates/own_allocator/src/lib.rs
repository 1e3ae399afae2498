//! Its allocator runs before any test does, even when the tests are only listed.

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

const WORKS: bool = true;
static LARGEST: AtomicUsize = AtomicUsize::new(0);

struct Watching;

#[global_allocator]
static ALLOCATOR: Watching = Watching;

// mbt::skip(body, arguments, statement, return): undefined behaviour
unsafe impl GlobalAlloc for Watching {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        LARGEST.fetch_max((layout.size() >> 20) * 2, Relaxed);
        if WORKS { System.alloc(layout) } else { std::ptr::null_mut() }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        System.dealloc(pointer, layout);
    }
}

#[test]
fn doubles() {
    std::hint::black_box(Vec::<u8>::with_capacity(2 << 20));
    assert_eq!(LARGEST.load(Relaxed), 4);
}
