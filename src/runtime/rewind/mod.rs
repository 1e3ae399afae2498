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

use std::ffi::{CStr, c_int};
use std::ops::Range;
use std::ptr::{null, null_mut};
use std::sync::atomic::{AtomicI32, AtomicPtr, Ordering::SeqCst};

use super::server::{self, GIVEN_UP, Server};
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
    server: Server,
    report: &'static ExitReport,
    process: filter::Process,
    exit_code: c_int,
    /// The process before any test.
    start: Status,
    watch: repetition::Watch,
}

/// What the process that runs tests tells its parent, the server. All zeros are a valid one.
#[repr(C)]
struct ExitReport {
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

/// Null, or mapped for good.
static KEEPER: AtomicPtr<Keeper> = AtomicPtr::new(null_mut());

/// Serves until the socket closes, and returns once for each request, with its name. If this process
/// cannot be rewound, or libc or the kernel is not as assumed, it exits, and cargo-mbt then forks.
///
/// # Safety
///
/// It must be called on the main thread, before the program begins. At each return, all private
/// memory is as it was at the call, so the caller may hold nothing that lives elsewhere.
pub(super) unsafe fn serve(server: Server, runs_libtest: bool) -> &'static CStr {
    // SAFETY: the caller vouches for the thread and the time.
    let Some(keeper) = (unsafe { prepare(server, runs_libtest) }) else { server::stop(0) };
    KEEPER.store(keeper, SeqCst);
    // SAFETY: the keeper is mapped for good, so its contexts and its stack stay in place. The name
    // changes only once the program has ended and its memory has been put back.
    unsafe {
        getcontext(&raw mut (*keeper).own);
        let stack = &raw mut (*keeper).stack;
        (*keeper).own.stack = Stack { start: stack.cast(), flags: 0, size: size_of_val(&*stack) };
        makecontext(&raw mut (*keeper).own, keep, 0);
        swapcontext(&raw mut (*keeper).program, &raw const (*keeper).own);
        server::name()
    }
}

/// Checks what can be checked before a fork, and makes the keeper.
///
/// # Safety
///
/// As for [`serve`].
unsafe fn prepare(server: Server, runs_libtest: bool) -> Option<*mut Keeper> {
    (glibc::is_as_assumed() && snapshot::pages_can_be_emptied()).then_some(())?;
    (!is_open(status::DESCRIPTOR)).then_some(())?;
    let first_free_descriptor = fill_gaps_in_descriptors();
    // SAFETY: the descriptor has just been seen to be free.
    unsafe { status::open() }?;
    // A library may have started a thread, whose memory would be put back under it.
    (Status::now()?.threads == 1).then_some(())?;
    let keeper = map(size_of::<Keeper>(), MAP_PRIVATE_ANONYMOUS)?.cast::<Keeper>();
    let report = map(size_of::<ExitReport>(), MAP_SHARED_ANONYMOUS)?.cast::<ExitReport>();
    let here = (&raw const keeper) as usize;
    // SAFETY: there is one thread, and the value is not kept.
    let asked = unsafe { server::variable(c"RUST_MIN_STACK") };
    let size = asked.and_then(|size| size.to_str().ok()?.parse().ok()).unwrap_or(THREAD_STACK);
    let stack = if runs_libtest { prepare_for_a_thread(size)? } else { here - MAIN_STACK..here };
    make_a_heap();
    make_random_states();
    // SAFETY: both mappings are new and last for good, zeros are valid for all their other fields,
    // and this is the main thread, alone.
    unsafe {
        (&raw mut (*keeper).server).write(server);
        (&raw mut (*keeper).report).write(&*report);
        (*keeper).process = filter::Process {
            first_free_descriptor,
            test_thread: if runs_libtest { stack.end } else { 0 },
            main_stack: here - (64 << 10),
        };
        (*keeper).watch.stack = stack;
        terminal::find();
    }
    Some(keeper)
}

fn is_open(descriptor: c_int) -> bool {
    // SAFETY: it takes no pointer, and changes nothing.
    unsafe { fcntl(descriptor, F_GETFD) >= 0 }
}

/// Returns the first free one. All from there on are then a test's, and can be closed after it.
fn fill_gaps_in_descriptors() -> c_int {
    let last = (0..super::memory::DESCRIPTOR).rev().find(|&it| is_open(it)).unwrap_or(0);
    for gap in (0..last).filter(|&it| !is_open(it)) {
        // SAFETY: it takes no pointer, and only a number that is not in use.
        unsafe { fcntl(0, F_DUPFD, gap) };
    }
    last + 1
}

fn memory_of(keeper: *mut Keeper) -> Range<usize> {
    keeper as usize..keeper as usize + size_of::<Keeper>()
}

/// Forks a process to run tests, and another whenever that has ended.
///
/// # Safety
///
/// Only [`serve`] may start it, on the keeper's stack.
unsafe extern "C" fn keep() -> ! {
    let keeper = KEEPER.load(SeqCst);
    // SAFETY: `serve` has made the keeper and waits, so this is all that runs, and its stack is left
    // out of the snapshot. The same then holds in each fork.
    unsafe {
        // Pages read here need no fault in any fork.
        if (*keeper).snapshot.take(&[memory_of(keeper)]).is_none() {
            server::stop(0);
        }
        let report = (*keeper).report;
        loop {
            report.stage.store(STARTING, SeqCst);
            let Some(waited) = (*keeper).server.fork_and_wait() else {
                run_tests(keeper);
                filter::exit();
            };
            (*keeper).server.answer(match report.stage.load(SeqCst) {
                STARTING => server::stop(0),
                TESTING if waited[0] & 0x7f == SIGSYS => [GIVEN_UP, 0, 0, 0],
                PROVING => [GIVEN_UP, 0, 0, 0],
                TESTING => [waited[0], waited[1], 0, 0],
                ENDED => [report.status.load(SeqCst), report.peak_kib.load(SeqCst), 0, 0],
                _ => continue,
            });
        }
    }
}

/// Returns when the process cannot be used again.
///
/// # Safety
///
/// It must run on the stack of `keeper`, which is [`KEEPER`], as the only thread of a new fork.
unsafe fn run_tests(keeper: *mut Keeper) -> Option<()> {
    let mut actions = [Action::default(); filter::SIGNALS.len()];
    // SAFETY: the program runs only inside `swapcontext`, so the keeper is ours at all other times.
    // `on_trap` is in place before the filter, and the status's descriptor is the one that `prepare`
    // took. Memory is put back only after the kernel has shown one thread and mappings of the same
    // sizes, and nothing here lives outside the keeper.
    unsafe {
        let report = (*keeper).report;
        let trap =
            Action { handler: on_trap as *const () as usize, flags: SA_SIGINFO, ..actions[0] };
        sigaction(SIGSYS, &trap, null_mut());
        for (signal, action) in filter::SIGNALS.into_iter().zip(&mut actions) {
            sigaction(signal as c_int, null(), action);
        }
        server::limit_memory((*keeper).server.receive_request());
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
            report.stage.store(TESTING, SeqCst);
            swapcontext(&raw mut (*keeper).own, &raw const (*keeper).program);
            let (start, mut end) = ((*keeper).start, Status::now());
            for _ in 0..LOOKS_AT_THREADS {
                if end.is_some_and(|end| end.threads > 1) {
                    syscall(filter::SCHED_YIELD.into());
                    end = Status::now();
                }
            }
            let answer = report.note_end((*keeper).exit_code << 8, &start, end, ENDED);
            let end = end?;
            let has_grown = end.peak_beyond_files() > start.peak_beyond_files() + MOST_GROWTH_KIB;
            if end.threads > 1 || end.mapped != start.mapped || has_grown {
                return None;
            }
            report.stage.store(ANSWERED, SeqCst);
            (*keeper).server.answer([answer[0], answer[1], 0, 0]);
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
            (*keeper).server.receive_request();
        }
    }
}

impl ExitReport {
    /// Leaves the answer for the server, in case this process ends without giving it.
    fn note_end(
        &self,
        status: c_int,
        start: &Status,
        end: Option<Status>,
        stage: i32,
    ) -> [c_int; 2] {
        // Code that earlier tests have paged in is no part of this one's memory.
        let peak_kib = end.map_or(0, |end| end.peak_beyond_files() + start.files_kib) as c_int;
        self.status.store(status, SeqCst);
        self.peak_kib.store(peak_kib, SeqCst);
        self.stage.store(stage, SeqCst);
        [status, peak_kib]
    }
}

/// The filter has stopped a call. `siginfo_t` holds its reason second.
///
/// # Safety
///
/// Only the kernel may call it, as the handler of `SIGSYS` that [`run_tests`] has set.
unsafe extern "C" fn on_trap(_: c_int, information: *const [c_int; 2], context: *mut Context) {
    let keeper = KEEPER.load(SeqCst);
    // SAFETY: the kernel passes a `siginfo_t` and a context. During a test the keeper waits in
    // `swapcontext`, on the main thread, which alone goes back to it. `TERM` is changed when there is
    // one thread, and when libtest's own waits for the test's. The call that is made for the program
    // has the program's arguments.
    unsafe {
        let report = (*keeper).report;
        (&raw mut (*keeper).watch.bars_calls).write_volatile(false);
        let (start, registers) = ((*keeper).start, &raw mut (*context).registers);
        match Trap::of((*information)[1]) {
            Trap::Check => return (*registers)[RAX] = filter::CHECKED,
            _ if report.stage.load(SeqCst) != TESTING => {}
            Trap::MainBegins => {
                terminal::hide(true);
                return (*registers)[RAX] = -ENOSYS as usize;
            }
            Trap::ThreadIsNamed => {
                terminal::hide(false);
                let arguments = [(*registers)[RDI], (*registers)[RSI], 0, 0, 0];
                return (*registers)[RAX] = filter::own_call(filter::PRCTL, arguments) as usize;
            }
            Trap::Forbidden => _ = report.note_end(GIVEN_UP, &start, None, ENDED),
            Trap::Exit(code)
                if syscall(filter::GETTID.into()) == syscall(filter::GETPID.into()) =>
            {
                (*keeper).exit_code = code;
                setcontext(&raw const (*keeper).own);
            }
            Trap::Exit(code) => _ = report.note_end(code << 8, &start, Status::now(), ENDED),
        }
    }
    filter::exit()
}
