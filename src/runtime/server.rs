//! The fork server: a process that starts each test as a fork of itself, and leaves no descendant
//! of it running. It allocates nothing, so a test finds the heap as it would after a fresh start.

#![allow(unsafe_code)]

use std::ffi::{CStr, c_char, c_int, c_ulong, c_void};
use std::sync::atomic::{AtomicI32, Ordering::SeqCst};

/// Set in a process that is to become a server, to one of the three words below.
pub const VARIABLE: &CStr = c"CARGO_MBT_SERVE";
/// Each test gets a fork of its own.
pub const FORKS: &str = "forks";
/// Tests share a fork that is rewound, and run on its main thread.
pub const REWINDS: &str = "rewinds";
/// The same, and each gets a thread from libtest.
pub const REWINDS_LIBTEST: &str = "rewinds libtest";
/// The socket on which it takes requests and answers them.
pub const DESCRIPTOR: c_int = 198;
/// A request is the memory limit in bytes (0 for none) as a `u64`, the length of the name as a
/// `u64`, and the name. The answer is the wait status and the peak memory in KiB, as two `i32`.
pub const LONGEST_NAME: usize = 1 << 16;
/// In place of a wait status: the test needs a fork of its own.
pub const GIVEN_UP: c_int = -1;

unsafe extern "C" {
    fn fork() -> c_int;
    fn read(descriptor: c_int, buffer: *mut c_void, length: usize) -> isize;
    fn write(descriptor: c_int, buffer: *const c_void, length: usize) -> isize;
    fn open(path: *const c_char, flags: c_int, ...) -> c_int;
    fn close(descriptor: c_int) -> c_int;
    fn wait4(process: c_int, status: *mut c_int, options: c_int, usage: *mut [isize; 18]) -> c_int;
    fn kill(process: c_int, signal: c_int) -> c_int;
    fn setpgid(process: c_int, group: c_int) -> c_int;
    fn signal(signal: c_int, handler: usize) -> usize;
    fn prctl(option: c_int, ...) -> c_int;
    fn setrlimit(resource: c_int, limits: *const [c_ulong; 2]) -> c_int;
    fn getenv(name: *const c_char) -> *const c_char;
    fn unsetenv(name: *const c_char) -> c_int;
    fn _exit(code: c_int) -> !;
}

const SIGKILL: c_int = 9;
const SIGTERM: c_int = 15;
const WNOHANG: c_int = 1;
const RLIMIT_DATA: c_int = 2;
const RLIMIT_CORE: c_int = 4;
const PR_SET_CHILD_SUBREAPER: c_int = 36;

static RUNNING: AtomicI32 = AtomicI32::new(0);
static mut NAME: [u8; LONGEST_NAME + 1] = [0; LONGEST_NAME + 1];

/// The word that this process was started with, if it is to be a server.
pub fn wanted() -> Option<&'static str> {
    let value = variable(VARIABLE)?;
    [FORKS, REWINDS, REWINDS_LIBTEST].into_iter().find(|word| word.as_bytes() == value.to_bytes())
}

/// An environment variable, to be looked at before the program runs.
pub(super) fn variable(name: &CStr) -> Option<&'static CStr> {
    // SAFETY: the name and any value are C strings, and no other thread runs yet.
    unsafe { getenv(name.as_ptr()).as_ref().map(|value| CStr::from_ptr(value)) }
}

/// Serves until the socket closes. It returns only in each fork, with the name that was asked for.
/// The process must have no other thread.
pub fn serve() -> &'static CStr {
    begin();
    loop {
        let memory = receive_request();
        match fork_and_wait() {
            Some(waited) => answer(waited),
            None => {
                // SAFETY: the fork has no use for it.
                unsafe { close(DESCRIPTOR) };
                limit_memory(memory);
                return name();
            }
        }
    }
}

pub(super) fn begin() {
    // SAFETY: each call gets what it asks for, and there is one thread.
    unsafe {
        unsetenv(VARIABLE.as_ptr());
        prctl(PR_SET_CHILD_SUBREAPER, 1 as c_ulong);
        signal(SIGTERM, stop as *const () as usize);
        // Unlike 0, a limit of 1 also keeps cores from a piped handler.
        setrlimit(RLIMIT_CORE, &[1, 1]);
    }
}

/// Waits for a request, keeps its [`name`], and returns its memory limit.
pub(super) fn receive_request() -> u64 {
    let (mut request, name) = ([0u64; 2], (&raw mut NAME).cast::<u8>());
    // SAFETY: both buffers have the room, and there is one thread.
    unsafe {
        receive(request.as_mut_ptr().cast(), size_of_val(&request));
        let length = (request[1] as usize).min(LONGEST_NAME);
        receive(name, length);
        *name.add(length) = 0;
    }
    request[0]
}

pub(super) fn name() -> &'static CStr {
    // SAFETY: it ends in a 0, and changes only between tests.
    unsafe { CStr::from_ptr((&raw const NAME).cast()) }
}

/// `None` in the fork. In the server, once the fork has ended, the answer for it.
pub(super) fn fork_and_wait() -> Option<[c_int; 2]> {
    let (mut status, mut usage) = (0, [0; 18]);
    // SAFETY: each call gets what it asks for, and there is one thread.
    unsafe {
        let child = fork();
        if child == 0 {
            setpgid(0, 0);
            signal(SIGTERM, 0);
            return None;
        }
        if child < 0 {
            _exit(1);
        }
        RUNNING.store(child, SeqCst);
        wait4(child, &mut status, 0, &mut usage);
    }
    sweep();
    Some([status, usage[4] as c_int])
}

pub(super) fn limit_memory(bytes: u64) {
    if bytes != 0 {
        // SAFETY: that is a `struct rlimit`.
        unsafe { setrlimit(RLIMIT_DATA, &[c_ulong::try_from(bytes).unwrap_or(c_ulong::MAX); 2]) };
    }
}

pub(super) fn answer(answer: [c_int; 2]) {
    // SAFETY: the buffer has that length.
    unsafe { write(DESCRIPTOR, answer.as_ptr().cast(), size_of_val(&answer)) };
}

unsafe fn receive(buffer: *mut u8, length: usize) {
    let mut filled = 0;
    while filled < length {
        // SAFETY: the caller's buffer holds `length` bytes.
        match unsafe { read(DESCRIPTOR, buffer.add(filled).cast(), length - filled) } {
            got @ 1.. => filled += got as usize,
            _ => stop(0),
        }
    }
}

pub(super) extern "C" fn stop(_: c_int) -> ! {
    sweep();
    // SAFETY: always safe.
    unsafe { _exit(0) }
}

/// Kills and reaps every descendant. Orphans become our children, whatever session they are in.
fn sweep() {
    let group = RUNNING.swap(0, SeqCst);
    let (mut status, mut usage, mut list) = (0, [0; 18], [0u8; 1024]);
    // SAFETY: each call gets buffers of the size that it is told, and all are safe in a signal handler.
    unsafe {
        while wait4(-1, &mut status, WNOHANG, &mut usage) >= 0 {
            if group > 0 {
                kill(-group, SIGKILL);
            }
            let file = open(c"/proc/thread-self/children".as_ptr(), 0);
            if file < 0 {
                return;
            }
            let length = read(file, list.as_mut_ptr().cast(), list.len()).max(0) as usize;
            close(file);
            // Each number ends in a space, so that one which is cut off is passed over.
            let mut child = 0;
            for &byte in &list[..length] {
                if byte.is_ascii_digit() {
                    child = child * 10 + c_int::from(byte - b'0');
                } else if child > 0 {
                    kill(std::mem::take(&mut child), SIGKILL);
                }
            }
            wait4(-1, &mut status, if length > 0 { 0 } else { WNOHANG }, &mut usage);
        }
    }
}
