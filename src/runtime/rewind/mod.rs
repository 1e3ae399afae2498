//! Runs test after test in one process, which is put back as it was before `main` each time. That
//! costs a fraction of a fork, whose every page must be faulted in again.
//!
//! A process is its memory and what the kernel holds for it. The [`snapshot`] restores the first.
//! The [`filter`] allows only calls whose effect on the second is undone here, or is seen in the
//! process's [`status`], which then ends it. Any other call is not made: the test is given up, to
//! be run in a fork of its own.

#![allow(unsafe_code)]

pub mod filter;
pub mod glibc;
pub mod repetition;
mod snapshot;
mod status;
mod terminal;

use std::ffi::{CStr, c_int, c_void};
use std::ops::Range;
use std::ptr::{null, null_mut};
use std::sync::atomic::{AtomicI32, AtomicPtr, Ordering::SeqCst};

use super::server::{self, GIVEN_UP};
use filter::Trap;
use glibc::*;
use snapshot::Snapshot;
use status::Status;

/// What std gives a thread, unless `RUST_MIN_STACK` says otherwise.
const THREAD_STACK: usize = 2 << 20;
/// No other mapping comes this near to the main thread's stack.
const MAIN_STACK: usize = 8 << 20;
/// The kernel keeps one peak for a process, so one that has grown by more is not used again.
const MOST_GROWTH_KIB: u32 = 768;
/// A thread that was joined is still counted for a moment.
const LOOKS_AT_THREADS: usize = 30;

/// The memory of the code here, which alone is not put back.
#[repr(C)]
struct Keeper {
    program: Context,
    own: Context,
    stack: [u8; 1 << 17],
    snapshot: Snapshot,
    process: filter::Process,
    exit_code: c_int,
    /// The process before any test.
    start: Status,
    watch: repetition::Watch,
}

/// What a process that is not rewound tells its parent, the server.
#[repr(C)]
struct Farewell {
    stage: AtomicI32,
    status: AtomicI32,
    peak_kib: AtomicI32,
}

const STARTING: i32 = 0;
const TESTING: i32 = 1;
const ENDED: i32 = 2;
const ANSWERED: i32 = 3;
/// A hang is being proved. Any other end is no end of the test's.
const PROVING: i32 = 4;

static KEEPER: AtomicPtr<Keeper> = AtomicPtr::new(null_mut());
static FAREWELL: AtomicPtr<Farewell> = AtomicPtr::new(null_mut());

/// Serves until the socket closes, and returns once for each request, with its name. If this
/// process cannot be rewound, it exits. It must have no other thread.
pub fn serve(runs_libtest: bool) -> &'static CStr {
    server::begin();
    // SAFETY: the mappings are zeroed, which is valid for both types, and there is one thread.
    unsafe {
        let map = |length, flags| match mmap(null_mut(), length, READ_AND_WRITE, flags, -1, 0) {
            failed if failed as isize == -1 => server::stop(0),
            start => start,
        };
        let keeper = map(size_of::<Keeper>(), MAP_PRIVATE_ANONYMOUS).cast::<Keeper>();
        KEEPER.store(keeper, SeqCst);
        FAREWELL.store(map(size_of::<Farewell>(), MAP_SHARED_ANONYMOUS).cast(), SeqCst);
        let here = (&raw const keeper) as usize;
        let stack = if runs_libtest { prepare_for_a_thread() } else { here - MAIN_STACK..here };
        (*keeper).process = filter::Process {
            first_free_descriptor: fill_gaps_in_descriptors(),
            test_thread: if runs_libtest { stack.end } else { 0 },
            main_stack: here - (64 << 10),
        };
        (*keeper).watch.stack = stack;
        make_a_heap(null_mut());
        terminal::find();
        getcontext(&raw mut (*keeper).own);
        let stack = &raw mut (*keeper).stack;
        (*keeper).own.stack = Stack { start: stack.cast(), flags: 0, size: size_of_val(&*stack) };
        makecontext(&raw mut (*keeper).own, keep, 0);
        swapcontext(&raw mut (*keeper).program, &raw const (*keeper).own);
    }
    server::name()
}

/// Returns the first free one. All from there on are then a test's, and can be closed after it.
fn fill_gaps_in_descriptors() -> c_int {
    // SAFETY: the first call changes nothing, and the second takes a number that is not in use.
    let is_open = |descriptor: &c_int| unsafe { fcntl(*descriptor, F_GETFD) } >= 0;
    let last = (0..super::memory::DESCRIPTOR).rev().find(is_open).unwrap_or(0);
    for gap in (0..last).filter(|descriptor| !is_open(descriptor)) {
        // SAFETY: as above.
        unsafe { fcntl(0, F_DUPFD, gap) };
    }
    last + 1
}

/// A test that had to map one would leave a process that is not used again.
extern "C" fn make_a_heap(nothing: *mut c_void) -> *mut c_void {
    // SAFETY: the block is malloc's.
    unsafe { free(std::hint::black_box(malloc(1))) };
    nothing
}

/// glibc keeps an ended thread's stack and heap for the next, which will be the test's. Returns
/// that stack, at whose end glibc has the thread.
unsafe fn prepare_for_a_thread() -> Range<usize> {
    let asked =
        server::variable(c"RUST_MIN_STACK").and_then(|size| size.to_str().ok()?.parse().ok());
    let (mut attributes, mut thread, size) = ([0; 8], 0, asked.unwrap_or(THREAD_STACK));
    // SAFETY: the attributes have room for a `pthread_attr_t`.
    unsafe {
        pthread_attr_init(&mut attributes);
        pthread_attr_setstacksize(&mut attributes, size);
        if pthread_create(&mut thread, &attributes, make_a_heap, null_mut()) == 0 {
            pthread_join(thread, null_mut());
        }
    }
    (thread as usize).saturating_sub(size)..thread as usize
}

fn memory_of(keeper: *mut Keeper) -> Range<usize> {
    keeper as usize..keeper as usize + size_of::<Keeper>()
}

fn farewell() -> &'static Farewell {
    // SAFETY: `serve` has mapped it, for good.
    unsafe { &*FAREWELL.load(SeqCst) }
}

/// Runs on the keeper's stack: forks a process to run tests, and another whenever that has ended.
extern "C" fn keep() -> ! {
    let keeper = KEEPER.load(SeqCst);
    // SAFETY: nothing else uses the keeper. Pages read here need no fault in any fork.
    if unsafe { (*keeper).snapshot.take(&[memory_of(keeper)]) }.is_none() {
        server::stop(0);
    }
    loop {
        farewell().stage.store(STARTING, SeqCst);
        let Some(waited) = server::fork_and_wait() else {
            // SAFETY: this is the fork's only thread.
            unsafe { run_tests(keeper) };
            filter::exit();
        };
        match farewell().stage.load(SeqCst) {
            STARTING => server::stop(0),
            TESTING if waited[0] & 0x7f == SIGSYS => server::answer([GIVEN_UP, 0]),
            PROVING => server::answer([GIVEN_UP, 0]),
            TESTING => server::answer(waited),
            ENDED => {
                server::answer([&farewell().status, &farewell().peak_kib].map(|n| n.load(SeqCst)))
            }
            _ => {}
        }
    }
}

/// Returns when the process cannot be used again.
unsafe fn run_tests(keeper: *mut Keeper) -> Option<()> {
    let mut actions = [Action::default(); filter::SIGNALS.len()];
    // SAFETY: the program runs only inside `swapcontext`, and each call gets what it asks for.
    unsafe {
        let trap =
            Action { handler: on_trap as *const () as usize, flags: SA_SIGINFO, ..actions[0] };
        sigaction(SIGSYS, &trap, null_mut());
        for (signal, action) in filter::SIGNALS.into_iter().zip(&mut actions) {
            sigaction(signal as c_int, null(), action);
        }
        server::limit_memory(server::receive_request());
        status::open()?;
        // A fork has another thread id, which glibc keeps in memory.
        (*keeper).snapshot.take(&[memory_of(keeper)])?;
        // A mutant's stray write must not reach later tests through it.
        (mprotect((&raw mut (*keeper).snapshot).cast(), size_of::<Snapshot>(), READ) == 0)
            .then_some(())?;
        let first_free = (*keeper).process.first_free_descriptor;
        filter::install((*keeper).process)?;
        (*keeper).start = Status::now()?;
        loop {
            (*keeper).watch.reset();
            farewell().stage.store(TESTING, SeqCst);
            swapcontext(&raw mut (*keeper).own, &raw const (*keeper).program);
            let (start, mut end) = ((*keeper).start, Status::now());
            for _ in 0..LOOKS_AT_THREADS {
                if end.is_some_and(|end| end.threads > 1) {
                    syscall(filter::SCHED_YIELD.into());
                    end = Status::now();
                }
            }
            let answer = note_end((*keeper).exit_code << 8, &start, end, ENDED);
            let end = end?;
            let has_grown = end.peak_beyond_files() > start.peak_beyond_files() + MOST_GROWTH_KIB;
            if end.threads > 1 || end.mapped != start.mapped || has_grown {
                return None;
            }
            farewell().stage.store(ANSWERED, SeqCst);
            server::answer(answer);
            for [first, last] in
                [[first_free, super::memory::DESCRIPTOR - 1], [status::DESCRIPTOR + 1, c_int::MAX]]
            {
                (syscall(filter::CLOSE_RANGE.into(), first, last, 0) == 0).then_some(())?;
            }
            for (signal, action) in filter::SIGNALS.into_iter().zip(&actions) {
                sigaction(signal as c_int, action, null_mut());
            }
            sigaltstack(&Stack { start: null_mut(), flags: SS_DISABLE, size: 0 }, null_mut());
            (*keeper).snapshot.restore();
            server::receive_request();
        }
    }
}

/// Leaves the answer for the server, in case this process ends without giving it.
fn note_end(status: c_int, start: &Status, end: Option<Status>, stage: i32) -> [c_int; 2] {
    // Code that earlier tests have paged in is no part of this one's memory.
    let peak_kib = end.map_or(0, |end| end.peak_beyond_files() + start.files_kib) as c_int;
    farewell().status.store(status, SeqCst);
    farewell().peak_kib.store(peak_kib, SeqCst);
    farewell().stage.store(stage, SeqCst);
    [status, peak_kib]
}

/// The filter has stopped a call. `siginfo_t` holds its reason second.
extern "C" fn on_trap(_: c_int, information: *const [c_int; 2], context: *mut Context) {
    let keeper = KEEPER.load(SeqCst);
    // SAFETY: the kernel passes a `siginfo_t` and a context, and the keeper waits in `swapcontext`.
    unsafe {
        (&raw mut (*keeper).watch.bars_calls).write_volatile(false);
        let (start, registers) = ((*keeper).start, &raw mut (*context).registers);
        match Trap::of((*information)[1]) {
            _ if farewell().stage.load(SeqCst) != TESTING => {}
            Trap::MainBegins => {
                terminal::hide(true);
                return (*registers)[RAX] = -ENOSYS as usize;
            }
            Trap::ThreadIsNamed => {
                terminal::hide(false);
                let arguments = [(*registers)[RDI], (*registers)[RSI], 0, 0, 0];
                return (*registers)[RAX] = filter::own_call(filter::PRCTL, arguments) as usize;
            }
            Trap::Forbidden => _ = note_end(GIVEN_UP, &start, None, ENDED),
            Trap::Exit(code)
                if syscall(filter::GETTID.into()) == syscall(filter::GETPID.into()) =>
            {
                (*keeper).exit_code = code;
                setcontext(&raw const (*keeper).own);
            }
            Trap::Exit(code) => _ = note_end(code << 8, &start, Status::now(), ENDED),
        }
    }
    filter::exit()
}
