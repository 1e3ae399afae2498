//! The seccomp filter of a process that is rewound. It traps the exit, and every call that could
//! leave a trace which rewinding would miss.

use std::ffi::{c_int, c_long, c_ulong};

use Argument::{Any, AtLeast, Is, OneOf, Without};

use super::glibc::{ENOSYS, syscall};

unsafe extern "C" {
    fn prctl(option: c_int, ...) -> c_int;
    fn _exit(code: c_int) -> !;
}

pub const MPROTECT: u32 = 10;
pub const PRCTL: u32 = 157;
pub const SCHED_YIELD: u32 = 24;
pub const GETPID: u32 = 39;
pub const GETTID: u32 = 186;
pub const CLOSE_RANGE: u32 = 436;
const PRLIMIT64: u32 = 302;
const EXIT_GROUP: u32 = 231;
const SECCOMP: c_long = 317;
const CLONE3: u32 = 435;
/// No kernel has this call. It is made once, to see that traps work.
const CHECK: u32 = 0x6d62;
/// What the handler of traps makes that call return.
pub const CHECKED: usize = 0x6d62_7402;

/// `SIGBUS`, `SIGSEGV` and `SIGPIPE`, whose actions std sets before `main`.
pub const SIGNALS: [u32; 3] = [7, 11, 13];

/// The one exit code that is let through. Only its lowest byte counts, which is 0.
const REAL_EXIT: u32 = 0x6d62_7400;
/// A call with this as its sixth argument is let through.
const OWN_CALL: u32 = 0x6d62_7401;
/// A trap's reason is an exit code, or one of these.
const FORBIDDEN: u32 = 0x100;
const MAIN_BEGINS: u32 = 0x101;
const THREAD_IS_NAMED: u32 = 0x102;
const IS_CHECKED: u32 = 0x103;

/// Why a call was stopped.
pub enum Trap {
    Exit(c_int),
    Forbidden,
    /// std asks for the limit of the main thread's stack, which is best refused.
    MainBegins,
    /// As std does first in each thread. The call is yet to be made.
    ThreadIsNamed,
    /// [`install`] wants to see [`CHECKED`].
    Check,
}

impl Trap {
    pub fn of(reason: c_int) -> Trap {
        match reason as u32 {
            FORBIDDEN => Trap::Forbidden,
            MAIN_BEGINS => Trap::MainBegins,
            THREAD_IS_NAMED => Trap::ThreadIsNamed,
            IS_CHECKED => Trap::Check,
            _ => Trap::Exit(reason),
        }
    }
}

/// What the lower half of an argument, by its index, must be.
#[derive(Clone, Copy)]
enum Argument {
    Any,
    Is(u32, u32),
    OneOf(u32, &'static [u32]),
    AtLeast(u32, u32),
    Without(u32, u32),
}

/// What the filter must know of its process.
#[derive(Clone, Copy)]
pub struct Process {
    pub first_free_descriptor: c_int,
    /// Where glibc will put the thread that libtest starts; 0 without libtest.
    pub test_thread: usize,
    /// An address below all that std's start puts on the main thread's stack, and above all others.
    pub main_stack: usize,
}

/// By name and number on x86-64. Frequent ones come first.
fn allowed(process: Process) -> [(&'static str, u32, Argument); 48] {
    const OUTPUTS: Argument = OneOf(0, &[1, 2, super::server::DESCRIPTOR as u32]);
    const CHANGES_A_FILE: u32 = 0o1 | 0o2 | 0o100 | 0o1000;
    let first_free_descriptor = process.first_free_descriptor as u32;
    [
        ("write", 1, OUTPUTS),
        ("rt_sigaction", 13, OneOf(0, &SIGNALS)),
        ("openat", 257, Without(2, CHANGES_A_FILE)),
        ("close", 3, AtLeast(0, first_free_descriptor)),
        // Memory that is written to and then made read-only again would not be put back.
        ("mprotect", MPROTECT, OneOf(2, &[0, 3])),
        // The process may have only one processor. So no test is to have threads, or to count
        // processors: glibc asks with smaller sets, and for itself.
        (
            "clone",
            56,
            if process.test_thread == 0 {
                OneOf(0, &[])
            } else {
                Is(4, process.test_thread as u32)
            },
        ),
        ("sched_getaffinity", 204, OneOf(1, &[32, 64])),
        ("prctl", PRCTL, OneOf(0, &[15, 16])), // PR_SET_NAME, PR_GET_NAME
        ("prlimit64", PRLIMIT64, Is(2, 0)),    // Only to read.
        ("fcntl", 72, OneOf(1, &[1, 3])),      // F_GETFD, F_GETFL
        ("ioctl", 16, OneOf(1, &[0x5401, 0x5413])), // TCGETS, TIOCGWINSZ
        ("tgkill", 234, Is(2, 6)),             // SIGABRT
        ("writev", 20, OUTPUTS),
        ("read", 0, Any),
        ("stat", 4, Any),
        ("fstat", 5, Any),
        ("lstat", 6, Any),
        ("poll", 7, Any),
        ("lseek", 8, Any),
        ("mmap", 9, Without(3, 0x10 | 0x1)), // MAP_FIXED, MAP_SHARED
        ("munmap", 11, Any),
        ("brk", 12, Any),
        ("rt_sigprocmask", 14, Any),
        ("rt_sigreturn", 15, Any),
        ("pread64", 17, Any),
        ("access", 21, Any),
        ("sched_yield", SCHED_YIELD, Any),
        ("mremap", 25, Any),
        ("madvise", 28, Any),
        ("getpid", GETPID, Any),
        ("exit", 60, Any),
        ("getcwd", 79, Any),
        ("readlink", 89, Any),
        ("gettimeofday", 96, Any),
        ("getuid", 102, Any),
        ("geteuid", 107, Any),
        ("sigaltstack", 131, Any),
        ("gettid", GETTID, Any),
        ("futex", 202, Any),
        ("getdents64", 217, Any),
        ("clock_gettime", 228, Any),
        ("clock_nanosleep", 230, Any),
        ("newfstatat", 262, Any),
        ("set_robust_list", 273, Any),
        ("getrandom", 318, Any),
        ("statx", 332, Any),
        ("rseq", 334, Any),
        ("close_range", CLOSE_RANGE, AtLeast(0, first_free_descriptor)),
    ]
}

/// `struct sock_filter`: a code, how many to skip if true and if false, and an operand.
#[repr(C)]
#[derive(Clone, Copy)]
struct Instruction(u16, u8, u8, u32);

/// `struct sock_fprog`.
#[repr(C)]
struct Program(u16, *const Instruction);

/// Puts this process under the filter, for good. `None` unless the kernel is then seen to stop a call,
/// to pass on the reason, to take the handler's result, and to let our own calls through.
///
/// # Safety
///
/// The process must have one thread, and a handler of `SIGSYS` that deals with every [`Trap`].
pub unsafe fn install(process: Process) -> Option<()> {
    const X86_64: u32 = 0xc000_003e;
    const TRAP: u32 = 0x0003_0000;
    const NO_SUCH_CALL: u32 = 0x0005_0000 | ENOSYS as u32;
    const PR_SET_NAME: u32 = 15;
    const PR_SET_NO_NEW_PRIVS: c_int = 38;
    const SET_MODE_FILTER: c_long = 1;
    const FLAG_SPEC_ALLOW: c_long = 4;
    let load = |offset| Instruction(0x20, 0, 0, offset);
    let argument = |index: u32| load(16 + 8 * index);
    let equals = |value, yes, no| Instruction(0x15, yes, no, value);
    let at_least = |value, yes, no| Instruction(0x35, yes, no, value);
    let give = |action| Instruction(0x06, 0, 0, action);
    let (allow, forbid) = (give(0x7fff_0000), give(TRAP | FORBIDDEN));
    let (mut code, mut length) = ([forbid; 320], 0);
    let mut add = |more: &[Instruction]| {
        code[length..][..more.len()].copy_from_slice(more);
        length += more.len();
    };
    add(&[load(4), equals(X86_64, 1, 0), forbid]);
    add(&[argument(5), equals(OWN_CALL, 0, 1), allow, load(0)]);
    if process.test_thread != 0 {
        // Told no limit, glibc does not search `/proc/self/maps` for the main thread's stack, which
        // takes a quarter of a short test's time. std only wants it for an overflow in libtest.
        const RLIMIT_STACK: u32 = 3;
        let [lower, upper] = [process.main_stack as u32, (process.main_stack >> 32) as u32];
        add(&[equals(PRLIMIT64, 0, 8), argument(1), equals(RLIMIT_STACK, 0, 5)]);
        add(&[load(16 + 8 * 3 + 4), equals(upper, 0, 3), argument(3), at_least(lower, 0, 1)]);
        add(&[give(TRAP | MAIN_BEGINS), load(0)]);
        add(&[equals(PRCTL, 0, 4), argument(0), equals(PR_SET_NAME, 0, 1)]);
        add(&[give(TRAP | THREAD_IS_NAMED), load(0)]);
    }
    for (_, number, rule) in allowed(process) {
        let unless_number = |skipped| equals(number, 0, skipped);
        match rule {
            Any => add(&[unless_number(1), allow]),
            Is(index, value) => {
                add(&[unless_number(4), argument(index), equals(value, 1, 0), forbid, allow])
            }
            OneOf(index, values) => {
                add(&[unless_number(values.len() as u8 + 3), argument(index)]);
                for (at, &value) in values.iter().enumerate() {
                    add(&[equals(value, (values.len() - at) as u8, 0)]);
                }
                add(&[forbid, allow]);
            }
            AtLeast(index, least) => {
                add(&[unless_number(4), argument(index), at_least(least, 1, 0), forbid, allow])
            }
            Without(index, bits) => add(&[
                unless_number(4),
                argument(index),
                Instruction(0x45, 0, 1, bits),
                forbid,
                allow,
            ]),
        }
    }
    // A filter cannot read its flags. glibc then falls back on `clone`.
    add(&[equals(CLONE3, 0, 1), give(NO_SUCH_CALL)]);
    add(&[equals(CHECK, 0, 1), give(TRAP | IS_CHECKED)]);
    let [lowest_byte, as_trap, give_it] =
        [(0x54, 0xff), (0x44, TRAP), (0x16, 0)].map(|(code, value)| Instruction(code, 0, 0, value));
    add(&[equals(EXIT_GROUP, 1, 0), forbid, argument(0), equals(REAL_EXIT, 0, 1), allow]);
    add(&[lowest_byte, as_trap, give_it]);
    let program = Program(length as u16, code.as_ptr());
    // SAFETY: the program outlives the call. `CHECK` does nothing but raise a signal, which the
    // caller handles.
    unsafe {
        prctl(PR_SET_NO_NEW_PRIVS, 1 as c_ulong, 0usize, 0usize, 0usize);
        let works = syscall(SECCOMP, SET_MODE_FILTER, FLAG_SPEC_ALLOW, &program) == 0
            && own_call(CHECK, [0; 5]) == -ENOSYS as isize
            && syscall(CHECK.into(), 0usize, 0usize, 0usize, 0usize, 0usize, 0usize)
                == CHECKED as c_long;
        works.then_some(())
    }
}

/// Makes a call past the filter, and returns what the kernel does.
///
/// # Safety
///
/// The arguments must be what that call asks for, and what it does must be sound for this process.
pub unsafe fn own_call(number: u32, [first, second, third, fourth, fifth]: [usize; 5]) -> isize {
    let result;
    // SAFETY: the caller vouches for the call. The mark is wiped, so that no later one has it.
    unsafe {
        std::arch::asm!(
            "mov r9d, {mark}", "syscall", "xor r9d, r9d",
            mark = const OWN_CALL,
            inlateout("rax") number as isize => result,
            in("rdi") first, in("rsi") second, in("rdx") third, in("r10") fourth, in("r8") fifth,
            out("r9") _, out("rcx") _, out("r11") _,
        );
    }
    result
}

/// Ends the process, past the filter.
pub fn exit() -> ! {
    // SAFETY: it takes no pointer, and runs no more of this process's code.
    unsafe { _exit(REAL_EXIT as c_int) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_number_is_that_of_its_name() {
        macro_rules! numbers {
            ($($name:ident)*) => { [$((stringify!($name), libc::$name)),*] };
        }
        let known = numbers!(
            SYS_write SYS_rt_sigaction SYS_openat SYS_close SYS_mprotect SYS_clone
            SYS_sched_getaffinity SYS_prctl SYS_prlimit64 SYS_fcntl SYS_ioctl SYS_tgkill SYS_writev SYS_read SYS_stat SYS_fstat
            SYS_lstat SYS_poll SYS_lseek SYS_mmap SYS_munmap SYS_brk SYS_rt_sigprocmask
            SYS_rt_sigreturn SYS_pread64 SYS_access SYS_sched_yield SYS_mremap SYS_madvise SYS_getpid
            SYS_exit SYS_getcwd SYS_readlink SYS_gettimeofday SYS_getuid SYS_geteuid SYS_sigaltstack
            SYS_gettid SYS_futex SYS_getdents64 SYS_clock_gettime
            SYS_clock_nanosleep SYS_newfstatat SYS_set_robust_list SYS_getrandom SYS_statx SYS_rseq
            SYS_close_range
        );
        assert_eq!(
            allowed(Process { first_free_descriptor: 3, test_thread: 0, main_stack: 0 })
                .map(|(name, number, _)| (name, c_long::from(number))),
            known.map(|(name, number)| (&name["SYS_".len()..], number))
        );
        assert_eq!(
            [EXIT_GROUP.into(), SECCOMP, CLONE3.into()],
            [libc::SYS_exit_group, libc::SYS_seccomp, libc::SYS_clone3]
        );
    }
}
