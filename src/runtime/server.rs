//! The fork server: a process that starts each test as a fork of itself, and leaves no descendant
//! of it running. It allocates nothing, so a test finds the heap as it would after a fresh start.

#![allow(unsafe_code)]

use std::ffi::{c_char, c_int, c_ulong, c_void};
use std::sync::atomic::{AtomicI32, Ordering::SeqCst};

/// Set in a process that is to become a server.
pub const VARIABLE: &std::ffi::CStr = c"CARGO_MBT_SERVE";
/// The socket on which it takes requests and answers them.
pub const DESCRIPTOR: c_int = 198;
/// A request is the memory limit in bytes (0 for none) as a `u64`, the length of the name as a
/// `u64`, and the name. The answer is the wait status and the peak memory in KiB, as two `i32`.
pub const LONGEST_NAME: usize = 1 << 16;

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

/// Whether this process was started to be a server.
pub fn is_wanted() -> bool {
    // SAFETY: the name is a C string, and no other thread runs yet.
    unsafe { !getenv(VARIABLE.as_ptr()).is_null() }
}

/// Serves until the socket closes. It returns only in each fork, with the name that was asked for.
/// The process must have no other thread.
pub fn serve() -> &'static std::ffi::CStr {
    // SAFETY: each call gets buffers of the size that it is told, and there is one thread.
    unsafe {
        unsetenv(VARIABLE.as_ptr());
        prctl(PR_SET_CHILD_SUBREAPER, 1 as c_ulong);
        signal(SIGTERM, stop as *const () as usize);
        // Unlike 0, a limit of 1 also keeps cores from a piped handler.
        setrlimit(RLIMIT_CORE, &[1, 1]);
        let name = (&raw mut NAME).cast::<u8>();
        loop {
            let mut request = [0u64; 2];
            receive(request.as_mut_ptr().cast(), size_of_val(&request));
            let [memory, length] = request;
            let length = (length as usize).min(LONGEST_NAME);
            receive(name, length);
            *name.add(length) = 0;
            let child = fork();
            if child == 0 {
                setpgid(0, 0);
                signal(SIGTERM, 0);
                close(DESCRIPTOR);
                if memory != 0 {
                    setrlimit(RLIMIT_DATA, &[c_ulong::try_from(memory).unwrap_or(c_ulong::MAX); 2]);
                }
                return std::ffi::CStr::from_ptr(name.cast());
            }
            if child < 0 {
                _exit(1);
            }
            RUNNING.store(child, SeqCst);
            let (mut status, mut usage) = (0, [0; 18]);
            wait4(child, &mut status, 0, &mut usage);
            sweep();
            let answer = [status, usage[4] as c_int];
            write(DESCRIPTOR, answer.as_ptr().cast(), size_of_val(&answer));
        }
    }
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

extern "C" fn stop(_: c_int) -> ! {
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
