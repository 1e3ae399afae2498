//! What is used of glibc on x86-64, as the runtime has no `libc` crate, and checks of what is assumed
//! of it beyond its manual.

use std::ffi::{c_char, c_int, c_long, c_uint, c_ulong, c_void};
use std::ops::Range;
use std::ptr::null_mut;

use super::snapshot::PAGE;

unsafe extern "C" {
    fn getauxval(kind: c_ulong) -> c_ulong;
    pub fn munmap(start: *mut c_void, length: usize) -> c_int;
    fn mmap(at: *mut c_void, _: usize, _: c_int, _: c_int, _: c_int, _: c_long) -> *mut c_void;
    pub fn mprotect(start: *mut c_void, length: usize, access: c_int) -> c_int;
    pub fn getcontext(context: *mut Context) -> c_int;
    pub fn setcontext(context: *const Context) -> c_int;
    pub fn swapcontext(from: *mut Context, to: *const Context) -> c_int;
    pub fn makecontext(
        context: *mut Context,
        function: unsafe extern "C" fn() -> !,
        count: c_int,
        ...
    );
    pub fn sigaction(signal: c_int, new: *const Action, old: *mut Action) -> c_int;
    pub fn sigaltstack(new: *const Stack, old: *mut Stack) -> c_int;
    fn pthread_attr_init(attributes: *mut [usize; 8]) -> c_int;
    fn pthread_attr_setstacksize(attributes: *mut [usize; 8], size: usize) -> c_int;
    fn pthread_create(
        thread: *mut c_ulong,
        attributes: *const [usize; 8],
        function: extern "C" fn(*mut c_void) -> *mut c_void,
        argument: *mut c_void,
    ) -> c_int;
    fn pthread_join(thread: c_ulong, result: *mut *mut c_void) -> c_int;
    fn malloc(size: usize) -> *mut c_void;
    fn free(block: *mut c_void);
    fn dlsym(library: *mut c_void, name: *const c_char) -> *mut c_void;
    pub fn fcntl(descriptor: c_int, command: c_int, ...) -> c_int;
    pub fn syscall(number: c_long, ...) -> c_long;
}

pub const RDI: usize = 8;
pub const RSI: usize = 9;
pub const RAX: usize = 13;
const RSP: usize = 15;
pub const RIP: usize = 16;
pub const ENOSYS: c_int = 38;
pub const SIGSYS: c_int = 31;
pub const SA_SIGINFO: c_int = 4;
pub const SA_RESTART: c_int = 0x1000_0000;
pub const SS_DISABLE: c_int = 2;
pub const F_DUPFD: c_int = 0;
pub const F_GETFD: c_int = 1;
pub const READ: c_int = 1;
pub const READ_AND_WRITE: c_int = 1 | 2;
pub const MAP_SHARED_ANONYMOUS: c_int = 0x1 | 0x20;
pub const MAP_PRIVATE_ANONYMOUS: c_int = 0x2 | 0x20;

/// `ucontext_t`, with room to spare.
#[repr(C, align(16))]
pub struct Context {
    pub flags_and_link: [usize; 2],
    pub stack: Stack,
    pub registers: [usize; 23],
    pub reserved: [usize; 9],
    pub blocked_signals: u64,
    pub rest: [usize; 218],
}

/// `stack_t`.
#[repr(C)]
pub struct Stack {
    pub start: *mut c_void,
    pub flags: c_int,
    pub size: usize,
}

/// `struct sigaction`.
#[repr(C)]
#[derive(Clone, Copy, Default)]
pub struct Action {
    pub handler: usize,
    pub mask: [u64; 16],
    pub flags: c_int,
    pub restorer: usize,
}

/// New memory, filled with zeros.
pub fn map(length: usize, flags: c_int) -> Option<*mut c_void> {
    const FIXED: c_int = 0x10;
    // SAFETY: the kernel chooses the place, so nothing that is in use is replaced.
    let start = unsafe { mmap(null_mut(), length, READ_AND_WRITE, flags & !FIXED, -1, 0) };
    (start as isize != -1).then_some(start)
}

/// Whether the kernel gives this process code that reads the clock without a system call.
pub fn has_vdso() -> bool {
    const AT_SYSINFO_EHDR: c_ulong = 33;
    // SAFETY: it takes no pointer.
    unsafe { getauxval(AT_SYSINFO_EHDR) != 0 }
}

/// Whether pages and contexts are as declared here, and a context can be entered many times. With a
/// shadow stack it cannot, as that is not put back.
#[inline(never)]
pub fn is_as_assumed() -> bool {
    const AT_PAGESZ: c_ulong = 6;
    let mut shadow_stack = 0usize;
    // SAFETY: zeros are a valid context, which is filled and never entered. `rdssp` only reads a
    // register, and does nothing where there is no shadow stack.
    unsafe {
        let mut context: Context = std::mem::zeroed();
        std::arch::asm!("rdsspq {}", inout(reg) shadow_stack, options(nomem, nostack));
        let here = (&raw const context) as usize;
        getcontext(&mut context) == 0
            && context.registers[RSP].abs_diff(here) < 4 * PAGE
            && getauxval(AT_PAGESZ) as usize == PAGE
            && shadow_stack == 0
    }
}

/// Has glibc map this thread's heap. A test that had to would leave a process that is not used again.
pub fn make_a_heap() {
    // SAFETY: the block is malloc's.
    unsafe { free(std::hint::black_box(malloc(1))) };
}

/// Has glibc map the states of its random numbers, which it keeps from 2.41 on, and which the first
/// `HashMap` needs. A fork finds them wiped, and rewinding wipes them again, so each test gets a new
/// key from the kernel.
pub fn make_random_states() {
    const GRND_NONBLOCK: c_uint = 1;
    type GetRandom = unsafe extern "C" fn(*mut u8, usize, c_uint) -> isize;
    // SAFETY: null stands for every library. `getrandom`, which is looked up as glibc before 2.25
    // lacks it, has that signature, and is given one byte.
    unsafe {
        let found = dlsym(null_mut(), c"getrandom".as_ptr());
        if let Some(getrandom) = std::mem::transmute::<*mut c_void, Option<GetRandom>>(found) {
            getrandom(&mut 0, 1, GRND_NONBLOCK);
        }
    }
}

/// glibc keeps an ended thread's stack and heap for the next, which will be the test's. Returns that
/// stack, at whose end glibc has the thread; `None` unless two threads are seen to get it in turn.
pub fn prepare_for_a_thread(stack_size: usize) -> Option<Range<usize>> {
    let (thread, local) = run_a_thread(stack_size)?;
    let stack = thread.saturating_sub(stack_size)..thread;
    (stack.contains(&local) && run_a_thread(stack_size)? == (thread, local)).then_some(stack)
}

/// Returns where glibc had the thread, and an address in its stack.
fn run_a_thread(stack_size: usize) -> Option<(usize, usize)> {
    extern "C" fn run(local: *mut c_void) -> *mut c_void {
        make_a_heap();
        std::hint::black_box(&raw const local).cast_mut().cast()
    }
    let (mut attributes, mut thread, mut local) = ([0; 8], 0, null_mut());
    // SAFETY: the attributes have room for a `pthread_attr_t`, and the thread is joined once.
    let has_run = unsafe {
        pthread_attr_init(&mut attributes) == 0
            && pthread_attr_setstacksize(&mut attributes, stack_size) == 0
            && pthread_create(&mut thread, &attributes, run, null_mut()) == 0
            && pthread_join(thread, &mut local) == 0
    };
    has_run.then_some((thread as usize, local as usize))
}

#[cfg(test)]
mod tests {
    use std::mem::offset_of;

    use super::*;

    #[test]
    fn this_libc_is_as_assumed() {
        assert!(is_as_assumed());
    }

    #[test]
    fn a_thread_that_cannot_start_is_not_counted_on() {
        assert_eq!(prepare_for_a_thread(1), None);
    }

    #[test]
    fn the_layouts_are_those_of_libc() {
        assert!(size_of::<Context>() >= size_of::<libc::ucontext_t>());
        assert_eq!(offset_of!(Context, stack), offset_of!(libc::ucontext_t, uc_stack));
        assert_eq!(offset_of!(Context, registers), offset_of!(libc::ucontext_t, uc_mcontext));
        assert_eq!(
            [RDI, RSI, RAX, RSP, RIP].map(|it| it as i32),
            [libc::REG_RDI, libc::REG_RSI, libc::REG_RAX, libc::REG_RSP, libc::REG_RIP]
        );
        assert_eq!(offset_of!(Context, blocked_signals), offset_of!(libc::ucontext_t, uc_sigmask));
        assert_eq!(offset_of!(Stack, size), offset_of!(libc::stack_t, ss_size));
        assert_eq!(offset_of!(Action, flags), offset_of!(libc::sigaction, sa_flags));
        assert_eq!(size_of::<Action>(), size_of::<libc::sigaction>());
        assert!(size_of::<[usize; 8]>() >= size_of::<libc::pthread_attr_t>());
    }
}
