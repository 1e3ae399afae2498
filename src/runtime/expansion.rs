//! Notes which expansions a test enters, of a function that is written in a `macro_rules!`.

#![allow(unsafe_code)]

use std::io::Write;
use std::panic::Location;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU32};

use super::memory::{EXPANSION_BYTES, ON, PROBING, S};

/// A longer note loses the end of its path.
const LONGEST_NOTE: usize = 512;

/// A static in the function, of which each expansion has its own.
pub struct Expansion {
    /// That of the outermost invocation, as for any call in a macro.
    place: &'static Location<'static>,
    is_noted: AtomicBool,
}

impl Expansion {
    /// One that has not been entered.
    #[track_caller]
    pub const fn unentered() -> Expansion {
        Expansion { place: Location::caller(), is_noted: AtomicBool::new(false) }
    }

    /// `Item` is declared in the function, so its path tells what the macro was given.
    pub fn enter<Item>(&self, function: u32) {
        self.enter_at(function, std::any::type_name::<Item>());
    }

    fn enter_at(&self, function: u32, path: &str) {
        if ON.0 == PROBING && !self.is_noted.swap(true, Relaxed) {
            note(function, path, self.place);
        }
    }
}

/// It must not allocate: the function may be an allocator's, or its test may count allocations.
#[cold]
fn note(function: u32, path: &str, place: &Location) {
    let mut bytes = [0; LONGEST_NOTE];
    let mut room = &mut bytes[..];
    let (file, line, column) = (place.file(), place.line(), place.column());
    let _ = write!(room, "\n{file}\t{line}\t{column}\t{function}\t{path}");
    let length = LONGEST_NOTE - room.len();
    // SAFETY: `AtomicU32` has the layout of the field, which a test changes in no other way. So no
    // other thread or process gets these bytes, and they are checked to be in bounds.
    unsafe {
        let taken = AtomicU32::from_ptr(&raw mut S.expansion_bytes);
        let end = |at: u32| at.checked_add(length as u32).filter(|&it| it <= EXPANSION_BYTES);
        if let Ok(at) = taken.fetch_update(Relaxed, Relaxed, end) {
            (&raw mut S.expansions).cast::<u8>().add(at as usize).copy_from(bytes.as_ptr(), length);
        }
    }
}
