//! A copy of the process's private, writable memory.

use std::ffi::{c_int, c_void};
use std::ops::Range;

use super::filter::own_call;
use super::glibc::{self, MAP_PRIVATE_ANONYMOUS};

pub const PAGE: usize = 4096;
/// Beyond these, a fork costs no more than comparing the pages does.
const MOST_PAGES: usize = 2048;
const MOST_COPIES: usize = 512;
const LARGEST_MAPPING: usize = 32 << 20;
/// So many empty pages in a row, such as a thread's stack, are given back to the kernel instead of
/// being compared; but for the last few, which a stack is sure to use.
const LONG_EMPTINESS: usize = 64;
const KEPT_OF_EMPTINESS: usize = 3;
const MOST_EMPTINESSES: usize = 16;
const MADV_DONTNEED: c_int = 4;

type Page = [u8; PAGE];

unsafe extern "C" {
    fn madvise(start: *mut c_void, length: usize, advice: c_int) -> c_int;
}

/// All zeros are a valid one.
#[repr(C, align(4096))]
pub struct Snapshot {
    /// The first stays empty, and stands for every empty page.
    copies: [Page; MOST_COPIES],
    /// Addresses, and indexes into `copies`.
    pages: List<(usize, usize), MOST_PAGES>,
    /// Addresses and lengths.
    emptinesses: List<(usize, usize), MOST_EMPTINESSES>,
    copied: usize,
    maps: [u8; 1 << 16],
}

#[repr(C)]
struct List<T, const N: usize> {
    length: usize,
    items: [T; N],
}

impl<T, const N: usize> List<T, N> {
    fn push(&mut self, item: T) -> Option<()> {
        *self.items.get_mut(self.length)? = item;
        self.length += 1;
        Some(())
    }

    fn all(&self) -> &[T] {
        &self.items[..self.length]
    }
}

/// Whether a page that is given back is empty at its next use. An emulator may ignore the advice.
pub fn pages_can_be_emptied() -> bool {
    glibc::map(PAGE, MAP_PRIVATE_ANONYMOUS).is_some_and(|page| {
        // SAFETY: the page has just been mapped, and nothing else knows of it.
        unsafe {
            page.cast::<u8>().write_volatile(1);
            let is_empty =
                madvise(page, PAGE, MADV_DONTNEED) == 0 && page.cast::<u8>().read_volatile() == 0;
            glibc::munmap(page, PAGE) == 0 && is_empty
        }
    })
}

/// The parts of a mapping that can be read. From 2.42 on, glibc guards a thread's stack with a page
/// that faults though `/proc` lists it like the others.
fn without_guards(mut rest: Range<usize>) -> impl Iterator<Item = Range<usize>> {
    std::iter::from_fn(move || {
        let (start, pages) = (rest.start, rest.len() / PAGE);
        // So many pages are readable, and so many are not. Nearly always the first try settles it.
        let (mut good, mut bad, mut tried) = (0, pages + 1, pages);
        while good < tried {
            *(if has_a_guard(start, tried * PAGE) { &mut bad } else { &mut good }) = tried;
            tried = (good + bad) / 2;
        }
        rest.start += (good + 1) * PAGE;
        (pages > 0).then_some(start..start + good * PAGE)
    })
}

/// A kernel that does not know this advice has no such guards either.
fn has_a_guard(start: usize, length: usize) -> bool {
    const MADVISE: u32 = 28;
    const MADV_POPULATE_READ: usize = 22;
    const EFAULT: isize = 14;
    // SAFETY: the kernel only reads. Unlike glibc's wrapper this leaves `errno` as it is, which may
    // have been copied already.
    unsafe { own_call(MADVISE, [start, length, MADV_POPULATE_READ, 0, 0]) == -EFAULT }
}

impl Snapshot {
    /// Copies all but the pages that start in `left_out`. `None` if there is too much.
    ///
    /// # Safety
    ///
    /// `left_out` must hold the snapshot and the stack in use, and no other thread may run.
    pub unsafe fn take(&mut self, left_out: &[Range<usize>]) -> Option<()> {
        let is_wanted = |at: &usize| !left_out.iter().any(|range| range.contains(at));
        let Snapshot { copies, pages, emptinesses, copied, maps } = self;
        (pages.length, emptinesses.length, *copied) = (0, 0, 0);
        let lines = super::status::maps(maps)?.split(|&byte| byte == b'\n');
        for line in lines.filter(|line| !line.is_empty()) {
            let Mapping { range, is_private_and_writable, is_anonymous } = Mapping::parse(line)?;
            if !is_private_and_writable {
                continue;
            }
            (range.len() <= LARGEST_MAPPING).then_some(())?;
            // SAFETY: the kernel lists the page as mapped and has read it, and the caller vouches
            // that nothing writes to those that are wanted.
            let content = |at: usize| unsafe { &*(at as *const Page) };
            for range in without_guards(range) {
                let mut at = range.start;
                while at < range.end {
                    let is_empty =
                        |at: &usize| is_anonymous && is_wanted(at) && *content(*at) == copies[0];
                    let empty = (at..range.end).step_by(PAGE).take_while(is_empty).count();
                    let dropped =
                        if empty < LONG_EMPTINESS { 0 } else { empty - KEPT_OF_EMPTINESS };
                    if dropped > 0 {
                        emptinesses.push((at, dropped * PAGE))?;
                    }
                    (dropped..empty).try_for_each(|page| pages.push((at + page * PAGE, 0)))?;
                    at += empty * PAGE;
                    if at < range.end && is_wanted(&at) {
                        *copied += 1;
                        *copies.get_mut(*copied)? = *content(at);
                        pages.push((at, *copied))?;
                    }
                    at += PAGE;
                }
            }
        }
        Some(())
    }

    /// Whether every page holds what it did.
    ///
    /// # Safety
    ///
    /// The process must have the mappings that it had, and no other thread that runs.
    pub unsafe fn is_unchanged(&self) -> bool {
        let emptinesses = self.emptinesses.all().iter();
        let empty = emptinesses.flat_map(|&(at, length)| (at..at + length).step_by(PAGE));
        let mut pages = self.pages.all().iter().copied().chain(empty.map(|at| (at, 0)));
        // SAFETY: the caller vouches for the mappings.
        pages.all(|(at, copy)| unsafe { *(at as *const Page) == self.copies[copy] })
    }

    /// Puts every page back.
    ///
    /// # Safety
    ///
    /// The process must have the mappings that it had, and one thread. All that has happened in those
    /// pages is undone, the heap's state too, so no value made since may be used again.
    pub unsafe fn restore(&self) {
        // Writing only what differs spares faults.
        // SAFETY: the caller vouches for the mappings, and that nothing relies on what they hold.
        unsafe {
            for &(at, copy) in self.pages.all() {
                let page = &mut *(at as *mut Page);
                if *page != self.copies[copy] {
                    *page = self.copies[copy];
                }
            }
            for &(at, length) in self.emptinesses.all() {
                if madvise(at as *mut c_void, length, MADV_DONTNEED) != 0 {
                    (at as *mut u8).write_bytes(0, length);
                }
            }
        }
    }
}

#[derive(Debug, PartialEq)]
pub struct Mapping {
    pub range: Range<usize>,
    is_private_and_writable: bool,
    is_anonymous: bool,
}

impl Mapping {
    pub fn parse(line: &[u8]) -> Option<Mapping> {
        let mut fields = line.split(|&byte| byte == b' ');
        let (start, end) = std::str::from_utf8(fields.next()?).ok()?.split_once('-')?;
        let [start, end] = [start, end].map(|address| usize::from_str_radix(address, 16).ok());
        let (access, inode) = (fields.next()?, fields.nth(2)?);
        Some(Mapping {
            range: start?..end?,
            is_private_and_writable: matches!(access, [_, b'w', _, b'p']),
            is_anonymous: inode == b"0",
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn this_kernel_empties_pages() {
        assert!(pages_can_be_emptied());
    }

    #[test]
    fn every_page_but_the_guards_is_found() {
        const MADV_GUARD_INSTALL: c_int = 102;
        for guards in 0..1 << 7 {
            let start = glibc::map(7 * PAGE, MAP_PRIVATE_ANONYMOUS).unwrap() as usize;
            let whole = start..start + 7 * PAGE;
            // Before Linux 6.13 none is installed, and all pages must be found.
            let is_guarded = |at: &usize| {
                guards >> ((at - start) / PAGE) & 1 == 1
                    // SAFETY: the page is of the new mapping, and unused.
                    && unsafe { madvise(*at as *mut c_void, PAGE, MADV_GUARD_INSTALL) } == 0
            };
            let expected = Vec::from_iter(whole.clone().step_by(PAGE).filter(|at| !is_guarded(at)));
            let found = without_guards(whole).flat_map(|part| part.step_by(PAGE));
            assert_eq!(Vec::from_iter(found), expected, "{guards:07b}");
        }
    }

    #[test]
    fn a_mapping_is_read_whatever_its_file_is_called() {
        let read = |line: &[u8]| {
            Mapping::parse(line).map(|it| (it.range, it.is_private_and_writable, it.is_anonymous))
        };
        assert_eq!(
            read(b"1000-3000 rw-p 00002000 fe:00 71   /a b/\xe9"),
            Some((0x1000..0x3000, true, false))
        );
        assert_eq!(read(b"a000-b000 rw-p 00000000 00:00 0 "), Some((0xa000..0xb000, true, true)));
        assert_eq!(
            read(b"a000-b000 rw-s 00000000 00:01 9 /memfd:a"),
            Some((0xa000..0xb000, false, false))
        );
        assert_eq!(read(b"a000-b000 rw-p"), None);
    }
}
