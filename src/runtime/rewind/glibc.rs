//! What is used of glibc on x86-64, as the runtime has no `libc` crate.

use std::ffi::{c_int, c_long, c_ulong, c_void};

unsafe extern "C" {
    pub fn mmap(at: *mut c_void, _: usize, _: c_int, _: c_int, _: c_int, _: c_long) -> *mut c_void;
    pub fn mprotect(start: *mut c_void, length: usize, access: c_int) -> c_int;
    pub fn getcontext(context: *mut Context) -> c_int;
    pub fn setcontext(context: *const Context) -> c_int;
    pub fn swapcontext(from: *mut Context, to: *const Context) -> c_int;
    pub fn makecontext(context: *mut Context, function: extern "C" fn() -> !, count: c_int, ...);
    pub fn sigaction(signal: c_int, new: *const Action, old: *mut Action) -> c_int;
    pub fn sigaltstack(new: *const Stack, old: *mut Stack) -> c_int;
    pub fn pthread_attr_init(attributes: *mut [usize; 8]) -> c_int;
    pub fn pthread_attr_setstacksize(attributes: *mut [usize; 8], size: usize) -> c_int;
    pub fn pthread_create(
        thread: *mut c_ulong,
        attributes: *const [usize; 8],
        function: extern "C" fn(*mut c_void) -> *mut c_void,
        argument: *mut c_void,
    ) -> c_int;
    pub fn pthread_join(thread: c_ulong, result: *mut *mut c_void) -> c_int;
    pub fn malloc(size: usize) -> *mut c_void;
    pub fn free(block: *mut c_void);
    pub fn fcntl(descriptor: c_int, command: c_int, ...) -> c_int;
    pub fn syscall(number: c_long, ...) -> c_long;
}

pub const RDI: usize = 8;
pub const RSI: usize = 9;
pub const RAX: usize = 13;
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

#[cfg(test)]
mod tests {
    use std::mem::offset_of;

    use super::*;

    #[test]
    fn the_layouts_are_those_of_libc() {
        assert!(size_of::<Context>() >= size_of::<libc::ucontext_t>());
        assert_eq!(offset_of!(Context, stack), offset_of!(libc::ucontext_t, uc_stack));
        assert_eq!(offset_of!(Context, registers), offset_of!(libc::ucontext_t, uc_mcontext));
        assert_eq!(
            [RDI, RSI, RAX, RIP].map(|it| it as i32),
            [libc::REG_RDI, libc::REG_RSI, libc::REG_RAX, libc::REG_RIP]
        );
        assert_eq!(offset_of!(Context, blocked_signals), offset_of!(libc::ucontext_t, uc_sigmask));
        assert_eq!(offset_of!(Stack, size), offset_of!(libc::stack_t, ss_size));
        assert_eq!(offset_of!(Action, flags), offset_of!(libc::sigaction, sa_flags));
        assert_eq!(size_of::<Action>(), size_of::<libc::sigaction>());
        assert!(size_of::<[usize; 8]>() >= size_of::<libc::pthread_attr_t>());
    }
}
