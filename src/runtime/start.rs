//! Runs before `main` in the program under test: finds the shared memory, and on Linux and macOS
//! may turn the process into a fork server.

#![allow(unsafe_code)]

use std::ffi::{c_char, c_int};
use std::fs::File;
use std::io::{Read, Seek, Write};
use std::mem::offset_of;
use std::panic::{self, PanicHookInfo};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::memory::{PATH_VARIABLE, PROBING, S, Shared};

#[cfg(mbt_runtime)]
#[used]
#[cfg_attr(target_vendor = "apple", unsafe(link_section = "__DATA,__mod_init_func"))]
#[cfg_attr(windows, unsafe(link_section = ".CRT$XCU"))]
// After std has noted the arguments, and before the program's own constructors.
#[cfg_attr(not(any(windows, target_vendor = "apple")), unsafe(link_section = ".init_array.00101"))]
static START: unsafe extern "C" fn(c_int, *mut *const c_char) = start;

/// Tells cargo-mbt that a binary can be a fork server. Only glibc and macOS give constructors the
/// arguments.
#[cfg(all(mbt_runtime, any(all(target_os = "linux", target_env = "gnu"), target_os = "macos")))]
static CAN_SERVE: [u8; 26] = *b"cargo-mbt\0\0forks\0\0itself\0\0";

type Hook = Box<dyn Fn(&PanicHookInfo) + Send + Sync>;

static DEFAULT_HOOK: OnceLock<Hook> = OnceLock::new();
static COPIED_FROM: OnceLock<File> = OnceLock::new();

static HAS_PANICKED: AtomicBool = AtomicBool::new(false);
/// Whether this is a test's own process, of which no backtrace is wanted.
static IS_TERSE: AtomicBool = AtomicBool::new(false);

unsafe extern "C" {
    fn atexit(handler: extern "C" fn()) -> c_int;
    fn _exit(code: c_int) -> !;
}

/// # Safety
///
/// Only the loader may call it, once, before any code of the program's. With glibc and on macOS, the
/// arguments must be those of `main`.
#[allow(unused_variables, reason = "only a server uses the arguments")]
unsafe extern "C" fn start(count: c_int, arguments: *mut *const c_char) {
    #[cfg(any(target_os = "linux", target_os = "macos"))]
    // SAFETY: no woven code has run yet.
    let is_shared = unsafe { posix::map_inherited() };
    #[cfg(not(any(target_os = "linux", target_os = "macos")))]
    let is_shared = false;
    // SAFETY: no woven code has run yet.
    if !is_shared && unsafe { copy_in() }.is_none() {
        super::script::note_start();
        return;
    }
    // The linker drops what no code refers to, and older compilers do not tell it of `#[used]`.
    #[cfg(all(
        mbt_runtime,
        any(all(target_os = "linux", target_env = "gnu"), target_os = "macos")
    ))]
    std::hint::black_box(&CAN_SERVE);
    DEFAULT_HOOK.get_or_init(panic::take_hook);
    panic::set_hook(Box::new(on_panic));
    #[cfg(any(all(target_os = "linux", target_env = "gnu"), target_os = "macos"))]
    // SAFETY: the program has not begun, so it neither changes its environment nor has a server,
    // and the loader passes its own arguments.
    unsafe {
        if let Some(way) = super::server::wanted() {
            IS_TERSE.store(super::server::variable(c"RUST_BACKTRACE") == Some(c"0"), Relaxed);
            posix::serve(way, count, arguments);
        } else {
            count_start();
        }
        #[cfg(all(
            target_os = "linux",
            target_arch = "x86_64",
            target_pointer_width = "64",
            target_env = "gnu"
        ))]
        super::sampling::begin_if_wanted();
        if super::server::variable(super::memory::SEAL_VARIABLE).is_some() {
            super::server::seal();
        }
    }
    #[cfg(not(any(all(target_os = "linux", target_env = "gnu"), target_os = "macos")))]
    count_start();
}

/// Cargo keeps test programs in `deps`, and binaries and examples outside it.
fn count_start() {
    let is_a_test =
        || std::env::current_exe().is_ok_and(|it| it.with_file_name("").ends_with("deps"));
    // SAFETY: single integers of `S`, by value.
    unsafe {
        if S.active == PROBING && !is_a_test() {
            S.starts = S.starts.wrapping_add(1);
        }
    }
}

fn on_panic(panic: &PanicHookInfo) {
    // SAFETY: one integer of `S`, by value; and `_exit` takes no pointer.
    unsafe {
        if S.hung != 0 {
            S.hung =
                std::fs::read_dir("/proc/self/task").map_or(1, |threads| threads.count() as u32);
            copy_out();
            _exit(1);
        }
    }
    copy_out();
    if HAS_PANICKED.swap(true, Relaxed) && IS_TERSE.load(Relaxed) {
        print_without_backtrace(panic);
    } else if let Some(hook) = DEFAULT_HOOK.get() {
        hook(panic);
    }
}

/// For a panic during another, std prints a backtrace even if told not to, which takes 100 ms.
fn print_without_backtrace(panic: &PanicHookInfo) {
    let (payload, thread) = (panic.payload(), std::thread::current());
    let owned = || payload.downcast_ref::<String>().map(String::as_str);
    let message = payload.downcast_ref::<&str>().copied().or_else(owned).unwrap_or("Box<dyn Any>");
    let (name, place) = (thread.name().unwrap_or("<unnamed>"), panic.location());
    if let Some(place) = place {
        let text = format!("\nthread '{name}' panicked at {place}:\n{message}\n");
        let _ = std::io::stderr().write_all(text.as_bytes());
    }
}

/// Without shared memory, the file's start is read now, and the results are merged into it later.
///
/// # Safety
///
/// No woven code may run meanwhile.
unsafe fn copy_in() -> Option<()> {
    let file = File::options().read(true).write(true).open(path_of_memory()?).ok()?;
    // SAFETY: the caller vouches for the memory, and the handler is a function of this program.
    unsafe {
        read_head(&file)?;
        atexit(copy_out);
    }
    COPIED_FROM.set(file).ok()
}

/// # Safety
///
/// No woven code may run meanwhile.
unsafe fn read_head(mut file: &File) -> Option<()> {
    file.rewind().ok()?;
    // SAFETY: the fields before `seen` are integers without padding, and the caller vouches that
    // nothing else uses them.
    unsafe {
        file.read_exact(std::slice::from_raw_parts_mut(
            (&raw mut S).cast(),
            offset_of!(Shared, seen),
        ))
        .ok()?;
        (S.steps, S.starts) = (0, 0);
    }
    Some(())
}

/// A program that a test starts with an empty environment finds a note beside its target folder.
fn path_of_memory() -> Option<std::ffi::OsString> {
    std::env::var_os(PATH_VARIABLE).or_else(|| {
        let own = std::env::current_exe().ok()?;
        let mut folders = own.ancestors().skip(1).take(5);
        folders
            .find_map(|folder| std::fs::read_to_string(folder.join("cargo-mbt-memory")).ok())
            .map(Into::into)
    })
}

extern "C" fn copy_out() {
    let Some(mut file) = COPIED_FROM.get() else { return };
    let (hung, steps) = (offset_of!(Shared, hung), offset_of!(Shared, steps));
    let (mut chunk, mut copy) = ([0u8; 4096], [0u8; 4096]);
    for start in (0..size_of::<Shared>()).step_by(chunk.len()) {
        let chunk = &mut chunk[..(size_of::<Shared>() - start).min(4096)];
        let own = &mut copy[..chunk.len()];
        // SAFETY: the bytes are inside `S`. They are copied, as other threads may still set marks.
        unsafe { (&raw const S).cast::<u8>().add(start).copy_to(own.as_mut_ptr(), own.len()) };
        let own = &*own;
        let place = std::io::SeekFrom::Start(start as u64);
        if own == &[0; 4096][..own.len()]
            || file.seek(place).and_then(|_| file.read_exact(chunk)).is_err()
        {
            continue;
        }
        let total =
            |bytes: &[u8]| u64::from_ne_bytes(std::array::from_fn(|index| bytes[steps + index]));
        let sum = total(chunk).wrapping_add(total(own));
        chunk.iter_mut().zip(own).for_each(|(merged, own)| *merged |= own);
        if start < hung {
            chunk[steps..steps + 8].copy_from_slice(&sum.to_ne_bytes());
        }
        let _ = file.seek(place).and_then(|_| file.write_all(chunk));
    }
    // These steps are in the file now.
    // SAFETY: one integer of `S`, by value.
    unsafe { S.steps = 0 };
}

#[cfg(any(target_os = "linux", target_os = "macos"))]
mod posix {
    use std::ffi::{CStr, c_char, c_int, c_long, c_void};

    use super::super::memory::{DESCRIPTOR, PLACEHOLDER, PROBING, S, Shared};
    use super::super::server::{self, Server};

    unsafe extern "C" {
        fn lseek(descriptor: c_int, offset: c_long, from: c_int) -> c_long;
        fn mmap(
            at: *mut c_void,
            length: usize,
            access: c_int,
            flags: c_int,
            descriptor: c_int,
            offset: c_long,
        ) -> *mut c_void;
    }

    const SEEK_END: c_int = 2;
    const READ_AND_WRITE: c_int = 1 | 2;
    const SHARED_AND_FIXED: c_int = 0x1 | 0x10;

    /// Maps the inherited file over the static, if it is there.
    ///
    /// # Safety
    ///
    /// No woven code may have run.
    pub unsafe fn map_inherited() -> bool {
        let (at, length) = ((&raw mut S).cast(), size_of::<Shared>());
        // SAFETY: the static is whole pages of its own, the file is as long, any bytes are valid
        // for it, and the caller vouches that nothing has used it.
        unsafe {
            lseek(DESCRIPTOR, 0, SEEK_END) == length as c_long
                && mmap(at, length, READ_AND_WRITE, SHARED_AND_FIXED, DESCRIPTOR, 0) == at
        }
    }

    /// Apple's frameworks, which all load Core Foundation, may crash in a fork.
    #[cfg(target_os = "macos")]
    fn is_safe_to_fork() -> bool {
        unsafe extern "C" {
            fn dlsym(library: *mut c_void, name: *const c_char) -> *mut c_void;
        }
        const ANY_LIBRARY: isize = -2;
        // SAFETY: the name is a C string, and the address is not used.
        unsafe { dlsym(ANY_LIBRARY as *mut c_void, c"CFRunLoopGetCurrent".as_ptr()).is_null() }
    }

    #[cfg(not(target_os = "macos"))]
    fn is_safe_to_fork() -> bool {
        true
    }

    extern "C" fn note_own_time() {
        // SAFETY: one integer of `S`, by value.
        unsafe { S.own_micros = server::own_micros() };
    }

    /// Returns for each test, with the test's name among the arguments.
    ///
    /// # Safety
    ///
    /// It may be called once, on the main thread, before the program begins, in a process that
    /// cargo-mbt has started as a server. `arguments` must be `count` C strings, in an array that
    /// can be written to.
    pub unsafe fn serve(way: &str, count: c_int, arguments: *mut *const c_char) {
        // SAFETY: the socket is cargo-mbt's, this is the only server, and the program, which has
        // not begun, has neither threads nor children.
        let server = unsafe { Server::begin(way) };
        let name = match way {
            #[cfg(all(
                target_os = "linux",
                target_arch = "x86_64",
                target_pointer_width = "64",
                target_env = "gnu"
            ))]
            server::REWINDS | server::REWINDS_LIBTEST if super::COPIED_FROM.get().is_none() => {
                // SAFETY: this is the main thread, and the program has not begun.
                unsafe { super::super::rewind::serve(server, way == server::REWINDS_LIBTEST) }
            }
            server::FORKS | server::FORKS_PORTABLY if is_safe_to_fork() => {
                let name = server.fork_for_each_request();
                // SAFETY: one integer of `S`, by value; and the handler is a function of this program.
                unsafe { (S.active == PROBING).then(|| super::atexit(note_own_time)) };
                name
            }
            // It is then started again, in another way.
            _ => server::stop(0),
        };
        // What was copied before the fork is of an earlier cell.
        // SAFETY: the program has not begun.
        if super::COPIED_FROM.get().is_some_and(|file| unsafe { super::read_head(file) }.is_none())
        {
            std::process::abort();
        }
        // SAFETY: the caller vouches for the array.
        for argument in unsafe { std::slice::from_raw_parts_mut(arguments, count as usize) } {
            // SAFETY: the caller vouches for its strings.
            if unsafe { CStr::from_ptr(*argument) }.to_bytes() == PLACEHOLDER.as_bytes() {
                *argument = name.as_ptr();
            }
        }
    }
}
