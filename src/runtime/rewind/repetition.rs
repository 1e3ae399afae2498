//! Ends a hang long before its fuel is used up, where it can be proved never to end: the test comes
//! back to the same registers and memory, and has learnt nothing from outside in between.
//!
//! A stack that repeats is the hint. The proof is one more round, with no system call and no clock.
//! It cannot be taken back, so if it fails the test is given up, to be run in a fork of its own.

use std::ops::Range;
use std::sync::atomic::Ordering::SeqCst;

use super::super::memory::S;
use super::filter::{self, MPROTECT, PRCTL, SCHED_YIELD, own_call};
use super::glibc::{READ_AND_WRITE, has_vdso};
use super::snapshot::{Mapping, PAGE, Snapshot};
use super::status::{self, Status};
use super::{ENDED, KEEPER, Keeper, LOOKS_AT_THREADS, PROVING, memory_of};

/// In steps.
const LONGEST_ROUND: u32 = 2048;
const MOST_OF_THE_STACK: usize = 32 << 10;

/// All zeros are a valid one.
pub struct Watch {
    /// Where the test's stack is.
    pub stack: Range<usize>,
    /// The steps that were looked at, and the one at which the stack was last saved.
    looks: u32,
    saved_at: u32,
    /// The look at which the proof is complete; 0 before it has begun.
    proved_at: u32,
    /// The kernel stops every system call while this is set.
    pub bars_calls: bool,
    saved_from: usize,
    saved: [u8; MOST_OF_THE_STACK],
}

/// Is called at each step that is watched.
#[inline(always)]
pub fn look() {
    // Frames are padded with this register, and it may hold the step's number.
    // SAFETY: it changes only what it declares.
    unsafe { std::arch::asm!("xor eax, eax", out("eax") _, options(nostack)) };
    look_at_registers_too();
}

#[inline(never)]
fn look_at_registers_too() {
    // Of the caller's registers only these outlive a call, and on the stack they are compared with
    // all else.
    // SAFETY: it calls a C function, with the stack aligned and its top as the argument, and leaves
    // the stack as it was.
    unsafe {
        std::arch::asm!(
            "push rbx", "push rbp", "push r12", "push r13", "push r14", "push r15",
            "mov rdi, rsp",
            "call {}",
            "add rsp, 48",
            sym look_from,
            clobber_abi("C"),
        );
    }
}

/// # Safety
///
/// `top` must be the top of the calling thread's stack.
unsafe extern "C" fn look_from(top: usize) {
    let keeper = KEEPER.load(SeqCst);
    // SAFETY: a keeper is mapped for good, and waits while woven code runs. Only the one thread
    // whose stack it names gets to change it.
    unsafe {
        if keeper.is_null() {
            S.watched_from = 0;
        } else if (*keeper).watch.stack.contains(&top) {
            step(keeper, top);
        }
    }
}

/// # Safety
///
/// `keeper` must be [`KEEPER`], waiting for a test, and `top` the top of that test's stack, on which
/// this runs.
unsafe fn step(keeper: *mut Keeper, top: usize) {
    // SAFETY: the caller vouches for the keeper, and for the stack. During a proof no system call is
    // made, so the mappings stay, and any other thread sleeps.
    unsafe {
        let watch = &mut (*keeper).watch;
        watch.looks += 1;
        if watch.proved_at == watch.looks {
            if watch.is_as_saved(top) && (*keeper).snapshot.is_unchanged() {
                (S.hung, S.repeats) = (1, 1);
                (*keeper).report.stage.store(ENDED, SeqCst);
            }
            (&raw mut watch.bars_calls).write_volatile(false);
            filter::exit();
        } else if watch.proved_at != 0 {
        } else if watch.saved_at != 0 && watch.is_as_saved(top) {
            watch.proved_at = 2 * watch.looks - watch.saved_at;
            begin_proof(keeper, top).unwrap_or_else(|| filter::exit());
        } else if watch.looks > 2 * LONGEST_ROUND {
            S.watched_from = 0;
        } else if watch.looks.is_power_of_two() || top > watch.saved_from {
            // Of a round's steps the outermost is best: new frames hold leftovers of the calls here.
            watch.saved_at = watch.looks;
            watch.save(top);
        }
    }
}

/// Bars system calls and clocks, and takes the snapshot that the next round is compared with.
///
/// # Safety
///
/// As for [`step`]. The first snapshot is lost, so the process must end without being rewound.
unsafe fn begin_proof(keeper: *mut Keeper, top: usize) -> Option<()> {
    const SET_TSC: [usize; 2] = [26, 2];
    const SET_SYSCALL_USER_DISPATCH: [usize; 2] = [59, 1];
    // SAFETY: the caller vouches for the keeper. The snapshot leaves out the stack in use, and is
    // taken once the other thread sleeps. The kernel keeps the address of `bars_calls`, which is mapped
    // for good. Code that uses what is barred gets a signal, and the test is then given up.
    unsafe {
        let call = |number, arguments| (own_call(number, arguments) == 0).then_some(());
        let Keeper { watch, snapshot, start, report, .. } = &mut *keeper;
        report.note_end(1 << 8, start, Status::now(), PROVING);
        // libtest's own thread must be waiting, or the test could be waiting for it.
        (0..LOOKS_AT_THREADS).find(|_| {
            Status::now().is_some_and(|now| now.threads == 1 || now.is_asleep) || {
                own_call(SCHED_YIELD, [0; 5]);
                false
            }
        })?;
        let maps = status::maps(&mut watch.saved)?.split(|&byte| byte == b'\n');
        let mut has_clock = has_vdso();
        for clock in maps.filter(|line| line.ends_with(b"[vvar]")) {
            let range = Mapping::parse(clock)?.range;
            call(MPROTECT, [range.start, range.len(), 0, 0, 0])?;
            has_clock = false;
        }
        (!has_clock).then_some(())?;
        call(PRCTL, [SET_TSC[0], SET_TSC[1], 0, 0, 0])?;
        let place = (&raw mut *snapshot) as usize;
        call(MPROTECT, [place, size_of::<Snapshot>(), READ_AND_WRITE as usize, 0, 0])?;
        // Below the top, a stack holds nothing of the test's.
        snapshot.take(&[memory_of(keeper), watch.stack.start..top])?;
        watch.save(top);
        let [option, on] = SET_SYSCALL_USER_DISPATCH;
        call(PRCTL, [option, on, 0, 0, (&raw const watch.bars_calls) as usize])?;
        (&raw mut watch.bars_calls).write_volatile(true);
    }
    Some(())
}

impl Watch {
    /// Before each test.
    pub fn reset(&mut self) {
        (self.looks, self.saved_at) = (0, 0);
    }

    /// The stack from its top on, and at least to the end of that page.
    ///
    /// # Safety
    ///
    /// `top` must be in [`Watch::stack`], and the frames from there on must wait while the bytes are in use.
    unsafe fn stack_from<'a>(&self, top: usize) -> &'a [u8] {
        let length = (self.stack.end.next_multiple_of(PAGE) - top).min(MOST_OF_THE_STACK);
        // SAFETY: the bytes end with the stack's last page, and the caller vouches for the rest.
        unsafe { std::slice::from_raw_parts(top as *const u8, length) }
    }

    /// # Safety
    ///
    /// As for [`Watch::stack_from`], during the call.
    unsafe fn save(&mut self, top: usize) {
        // SAFETY: the caller vouches for `top`.
        let stack = unsafe { self.stack_from(top) };
        self.saved[..stack.len()].copy_from_slice(stack);
        self.saved_from = top;
    }

    /// # Safety
    ///
    /// As for [`Watch::stack_from`], during the call.
    unsafe fn is_as_saved(&self, top: usize) -> bool {
        // SAFETY: the caller vouches for `top`.
        top == self.saved_from && self.saved.starts_with(unsafe { self.stack_from(top) })
    }
}
