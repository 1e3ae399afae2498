//! The fork server: a process that starts each test as a fork of itself, and leaves no descendant
//! of it running. It allocates nothing, so a test finds the heap as it would after a fresh start.

#![allow(unsafe_code)]

use std::ffi::{CStr, c_char, c_int, c_uint, c_ulong, c_void};
use std::sync::atomic::{AtomicI32, Ordering::SeqCst};

/// Set in a process that is to become a server, to one of the words below.
pub const VARIABLE: &CStr = c"CARGO_MBT_SERVE";
/// Each test gets a fork of its own.
pub const FORKS: &str = "forks";
/// The same with what POSIX has, which cannot follow a descendant out of its process group.
pub const FORKS_PORTABLY: &str = "forks portably";
/// Tests share a fork that is rewound, and run on its main thread.
pub const REWINDS: &str = "rewinds";
/// The same, and each gets a thread from libtest.
pub const REWINDS_LIBTEST: &str = "rewinds libtest";
/// The socket on which it takes requests and answers them.
pub const DESCRIPTOR: c_int = 198;
/// A request is the memory limit in bytes (0 for none) as a `u64`, the length of the name as a
/// `u64`, and the name.
pub const LONGEST_NAME: usize = 1 << 16;
/// The wait status, the peak memory in KiB, and the microseconds on a processor in the program and
/// in the kernel. Both times are 0 if they are not known.
pub type Answer = [c_int; 4];
/// In place of a wait status: the test needs a fork of its own.
pub const GIVEN_UP: c_int = -1;

unsafe extern "C" {
    fn fork() -> c_int;
    fn read(descriptor: c_int, buffer: *mut c_void, length: usize) -> isize;
    fn write(descriptor: c_int, buffer: *const c_void, length: usize) -> isize;
    fn open(path: *const c_char, flags: c_int, ...) -> c_int;
    fn close(descriptor: c_int) -> c_int;
    fn wait4(process: c_int, status: *mut c_int, options: c_int, usage: *mut [isize; 18]) -> c_int;
    fn getrusage(whose: c_int, usage: *mut [isize; 18]) -> c_int;
    fn kill(process: c_int, signal: c_int) -> c_int;
    fn setpgid(process: c_int, group: c_int) -> c_int;
    fn signal(signal: c_int, handler: usize) -> usize;
    fn alarm(seconds: c_uint) -> c_uint;
    fn usleep(microseconds: c_uint) -> c_int;
    fn getppid() -> c_int;
    fn dup(descriptor: c_int) -> c_int;
    #[cfg(target_os = "linux")]
    fn prctl(option: c_int, ...) -> c_int;
    fn setrlimit(resource: c_int, limits: *const [c_ulong; 2]) -> c_int;
    fn getenv(name: *const c_char) -> *const c_char;
    fn unsetenv(name: *const c_char) -> c_int;
    fn _exit(code: c_int) -> !;
}

const SIGKILL: c_int = 9;
const SIGALRM: c_int = 14;
const SIGTERM: c_int = 15;
const WNOHANG: c_int = 1;
const RLIMIT_DATA: c_int = 2;
const RLIMIT_CORE: c_int = 4;
const RLIMIT_NOFILE: c_int = if cfg!(target_os = "linux") { 7 } else { 8 };
const PR_SET_CHILD_SUBREAPER: c_int = 36;

static RUNNING: AtomicI32 = AtomicI32::new(0);
/// In a portable server, the process that has started it; otherwise 0.
static PARENT: AtomicI32 = AtomicI32::new(0);
static mut NAME: [u8; LONGEST_NAME + 1] = [0; LONGEST_NAME + 1];

/// The word that this process was started with, if it is to be a server.
///
/// # Safety
///
/// No other thread may change the environment meanwhile.
pub(super) unsafe fn wanted() -> Option<&'static str> {
    // SAFETY: the caller vouches for the environment, and the value is not kept.
    let value = unsafe { variable(VARIABLE) }?;
    [FORKS, FORKS_PORTABLY, REWINDS, REWINDS_LIBTEST]
        .into_iter()
        .find(|word| word.as_bytes() == value.to_bytes())
}

/// An environment variable, read without allocating.
///
/// # Safety
///
/// Nothing may change the environment during the call, or while the value is in use.
pub(super) unsafe fn variable<'a>(name: &CStr) -> Option<&'a CStr> {
    // SAFETY: the name is a C string, as is any value, which the caller keeps from being changed.
    unsafe { getenv(name.as_ptr()).as_ref().map(|value| CStr::from_ptr(value)) }
}

/// Turns cargo-mbt itself into a server, for a program without the runtime. It returns only in each
/// fork, with the name that was asked for. A process with other threads exits instead.
#[cfg(all(not(mbt_runtime), target_os = "linux"))]
pub fn serve() -> std::ffi::CString {
    let status = std::fs::read("/proc/self/stat").unwrap_or_default();
    if threads_in(&status).is_some_and(|threads| threads > 1) {
        std::process::exit(1);
    }
    // SAFETY: cargo-mbt starts this process for nothing else, with the socket in place, and the
    // kernel knows of no other thread. The name is copied, so nothing of this server stays in use.
    unsafe { Server::begin(FORKS) }.fork_for_each_request().to_owned()
}

/// Reads `/proc/self/stat`, whose second field is a name in brackets that may hold anything.
#[cfg(not(mbt_runtime))]
fn threads_in(status: &[u8]) -> Option<u32> {
    let after_the_name = status.rsplit(|&byte| byte == b')').next()?;
    std::str::from_utf8(after_the_name).ok()?.split_ascii_whitespace().nth(17)?.parse().ok()
}

/// The right to this process's socket, its children and the name of the test to run.
pub(super) struct Server(());

impl Server {
    /// Makes this process a server of the kind that the word names.
    ///
    /// # Safety
    ///
    /// - No other thread may use the environment meanwhile, or rely on a child of this process later.
    /// - Nothing else may own [`DESCRIPTOR`].
    /// - No other server, or name that one has returned, may still be in use.
    pub unsafe fn begin(way: &str) -> Server {
        // SAFETY: the caller vouches for the environment. Both handlers are safe as such, and the
        // array is a `struct rlimit`.
        unsafe {
            unsetenv(VARIABLE.as_ptr());
            if way == FORKS_PORTABLY {
                PARENT.store(getppid(), SeqCst);
                signal(SIGALRM, stop_if_orphaned as *const () as usize);
                alarm(1);
            } else {
                #[cfg(target_os = "linux")]
                prctl(PR_SET_CHILD_SUBREAPER, 1 as c_ulong);
            }
            signal(SIGTERM, stop as *const () as usize);
            // Unlike 0, a limit of 1 also keeps cores from a piped handler.
            setrlimit(RLIMIT_CORE, &[1, 1]);
        }
        Server(())
    }

    /// Serves until the socket closes. It returns only in each fork, with the name that was asked for.
    pub fn fork_for_each_request(mut self) -> &'static CStr {
        loop {
            let memory = self.receive_request();
            match self.fork_and_wait() {
                Some(waited) => self.answer(waited),
                None => {
                    // SAFETY: the descriptor is this server's, which ends here.
                    unsafe { close(DESCRIPTOR) };
                    limit_memory(memory);
                    // SAFETY: with the server gone, no other request can be received.
                    return unsafe { name() };
                }
            }
        }
    }

    /// Waits for a request, keeps its [`name`], and returns its memory limit.
    pub fn receive_request(&mut self) -> u64 {
        let mut request = [[0; 8]; 2];
        self.receive(request.as_flattened_mut());
        let [memory, length] = request.map(u64::from_ne_bytes);
        let length = (length as usize).min(LONGEST_NAME);
        // SAFETY: it has room for the name and a 0. Only the one server writes to it, and the
        // callers of `name` are done with the last.
        let name = unsafe { std::slice::from_raw_parts_mut((&raw mut NAME).cast(), length + 1) };
        self.receive(&mut name[..length]);
        name[length] = 0;
        memory
    }

    fn receive(&mut self, mut buffer: &mut [u8]) {
        while !buffer.is_empty() {
            // SAFETY: the descriptor is this server's, and the buffer has that length.
            match unsafe { read(DESCRIPTOR, buffer.as_mut_ptr().cast(), buffer.len()) } {
                got @ 1.. => buffer = &mut buffer[got as usize..],
                _ => stop(0),
            }
        }
    }

    /// `None` in the fork. In the server, once the fork has ended, the answer for it.
    pub fn fork_and_wait(&mut self) -> Option<Answer> {
        let (mut status, mut usage) = (0, [0; 18]);
        // SAFETY: children are this server's to make and reap, and `usage` is a `struct rusage`.
        unsafe {
            let child = fork();
            if child == 0 {
                setpgid(0, 0);
                signal(SIGTERM, 0);
                if PARENT.load(SeqCst) != 0 {
                    signal(SIGALRM, 0);
                }
                return None;
            }
            if child < 0 {
                _exit(1);
            }
            RUNNING.store(child, SeqCst);
            wait4(child, &mut status, 0, &mut usage);
        }
        sweep();
        let peak_kib = if cfg!(target_os = "macos") { usage[4] >> 10 } else { usage[4] };
        Some([status, peak_kib as c_int, micros(&usage, 0), micros(&usage, 2)])
    }

    pub fn answer(&mut self, answer: Answer) {
        // SAFETY: the descriptor is this server's, and the buffer has that length.
        unsafe { write(DESCRIPTOR, answer.as_ptr().cast(), size_of_val(&answer)) };
    }
}

/// The name in the last request.
///
/// # Safety
///
/// It must not be used once the server waits for the next request.
pub(super) unsafe fn name() -> &'static CStr {
    // SAFETY: it always ends in a 0, and the caller is done with it before it changes.
    unsafe { CStr::from_ptr((&raw const NAME).cast()) }
}

pub(super) fn limit_memory(bytes: u64) {
    if bytes != 0 {
        // SAFETY: that is a `struct rlimit`.
        unsafe { setrlimit(RLIMIT_DATA, &[c_ulong::try_from(bytes).unwrap_or(c_ulong::MAX); 2]) };
    }
}

/// Leaves no room for another descriptor, or else ends the process.
pub(super) fn seal() {
    // SAFETY: that is a `struct rlimit`, and the other calls take no pointer.
    unsafe {
        setrlimit(RLIMIT_NOFILE, &[3, 3]);
        if dup(0) >= 0 {
            _exit(1);
        }
    }
}

/// While it waits for a test, nothing else tells a portable server that cargo-mbt was killed.
extern "C" fn stop_if_orphaned(_: c_int) {
    // SAFETY: neither call takes a pointer, and both are safe in a signal handler.
    unsafe {
        if getppid() != PARENT.load(SeqCst) {
            stop(0);
        }
        alarm(1);
    }
}

/// Ends this process and all its descendants.
pub(super) extern "C" fn stop(_: c_int) -> ! {
    sweep();
    // SAFETY: it takes no pointer, and runs no more of this process's code.
    unsafe { _exit(0) }
}

fn sweep() {
    match RUNNING.swap(0, SeqCst) {
        group if PARENT.load(SeqCst) == 0 => sweep_descendants(group),
        0 => {}
        group => sweep_group(group),
    }
}

/// One of the times in a `struct rusage`. On macOS its microseconds are an `int` with padding behind it.
fn micros(usage: &[isize; 18], at: usize) -> c_int {
    (usage[at] as c_int).saturating_mul(1_000_000).saturating_add(usage[at + 1] as c_int)
}

/// What this process has spent outside the kernel, without its children.
pub fn own_micros() -> u64 {
    const RUSAGE_SELF: c_int = 0;
    let mut usage = [0; 18];
    // SAFETY: `usage` is a `struct rusage`.
    unsafe { getrusage(RUSAGE_SELF, &mut usage) };
    micros(&usage, 0) as u64
}

/// Kills a fork and its process group, and gives them a moment to let go of files and ports.
fn sweep_group(leader: c_int) {
    let (mut status, mut usage) = (0, [0; 18]);
    // SAFETY: `usage` is a `struct rusage`, and all these calls are safe in a signal handler.
    unsafe {
        if wait4(leader, &mut status, WNOHANG, &mut usage) == 0 {
            kill(leader, SIGKILL);
            wait4(leader, &mut status, 0, &mut usage);
        }
        for _ in 0..50 {
            if kill(-leader, SIGKILL) != 0 {
                break;
            }
            usleep(1000);
        }
    }
}

/// Kills and reaps every descendant. Orphans become our children, whatever session they are in.
fn sweep_descendants(group: c_int) {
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

#[cfg(all(test, target_os = "linux"))]
mod tests {
    use super::threads_in;

    #[test]
    fn threads_are_counted_whatever_the_program_is_called() {
        let status = b"7 (a) \xe9 (b) S 1 7 7 0 -1 4194304 80 0 0 0 0 0 0 0 20 0 3 0 5512 8192";
        assert_eq!(threads_in(status), Some(3));
        assert!(threads_in(&std::fs::read("/proc/self/stat").unwrap()).is_some_and(|n| n > 0));
        assert_eq!(threads_in(b""), None);
    }
}
