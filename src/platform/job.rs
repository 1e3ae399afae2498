//! Job objects, by which Windows holds a process and its descendants to a limit, and ends them.

#![allow(unsafe_code)]

use std::io;
use std::os::windows::io::{AsRawHandle, FromRawHandle, OwnedHandle};
use std::os::windows::process::CommandExt;
use std::process::{Child, Command};
use std::ptr::{null, null_mut};
use std::time::Duration;

use windows_sys::Win32::Foundation::HANDLE;
use windows_sys::Win32::System::JobObjects::{
    AssignProcessToJobObject, CreateJobObjectW, JOB_OBJECT_LIMIT_DIE_ON_UNHANDLED_EXCEPTION,
    JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE, JOB_OBJECT_LIMIT_PROCESS_MEMORY,
    JOBOBJECT_BASIC_ACCOUNTING_INFORMATION as Accounts,
    JOBOBJECT_EXTENDED_LIMIT_INFORMATION as Limits, JOBOBJECTINFOCLASS,
    JobObjectBasicAccountingInformation, JobObjectExtendedLimitInformation,
    QueryInformationJobObject, SetInformationJobObject, TerminateJobObject,
};
use windows_sys::Win32::System::Threading::CREATE_SUSPENDED;

use super::plain::Usage;

// Stable Rust does not give the handle of a child's thread, which `ResumeThread` needs.
#[link(name = "ntdll", kind = "raw-dylib")]
unsafe extern "system" {
    fn NtResumeProcess(process: HANDLE) -> i32;
}

/// Its processes end when it is dropped, or when we die.
pub(super) struct Job(OwnedHandle);

impl Job {
    /// The limit is on what each process commits; 0 is none.
    pub fn new(memory_limit: u64) -> io::Result<Job> {
        // SAFETY: both arguments may be null.
        let handle = unsafe { CreateJobObjectW(null(), null()) };
        checked(!handle.is_null())?;
        // SAFETY: the new handle has no other owner.
        let job = Job(unsafe { OwnedHandle::from_raw_handle(handle) });
        let mut limits = Limits::default();
        // Without the second, a crash waits for someone to close a dialog.
        limits.BasicLimitInformation.LimitFlags =
            JOB_OBJECT_LIMIT_KILL_ON_JOB_CLOSE | JOB_OBJECT_LIMIT_DIE_ON_UNHANDLED_EXCEPTION;
        if memory_limit != 0 {
            limits.BasicLimitInformation.LimitFlags |= JOB_OBJECT_LIMIT_PROCESS_MEMORY;
            limits.ProcessMemoryLimit = usize::try_from(memory_limit).unwrap_or(usize::MAX);
        }
        job.set(&limits).map(|()| job)
    }

    /// The process is in the job before it can start another.
    pub fn spawn(&self, command: &mut Command) -> io::Result<Child> {
        let mut child = command.creation_flags(CREATE_SUSPENDED).spawn()?;
        let (job, process) = (self.0.as_raw_handle(), child.as_raw_handle());
        // SAFETY: both handles are open.
        let is_running =
            unsafe { AssignProcessToJobObject(job, process) != 0 && NtResumeProcess(process) >= 0 };
        if let Err(error) = checked(is_running) {
            let _ = child.kill().and_then(|()| child.wait());
            return Err(error);
        }
        Ok(child)
    }

    pub fn usage(&self) -> Usage {
        // SAFETY: that class is this structure.
        let limits: Option<Limits> = unsafe { self.query(JobObjectExtendedLimitInformation) };
        // They are counted in units of 100 ns.
        let time = |units: i64| Duration::from_nanos(100 * units as u64);
        Usage {
            peak_kib: limits.map_or(0, |limits| (limits.PeakProcessMemoryUsed >> 10) as u32),
            processor: self.accounts().map(|it| super::ProcessorTime {
                in_program: time(it.TotalUserTime),
                in_kernel: time(it.TotalKernelTime),
            }),
            may_have_had_children: self.accounts().is_none_or(|it| it.TotalProcesses > 1),
        }
    }

    /// Waits a moment for them to go, as no folder can be removed while they have a file in it open.
    pub fn kill(self) {
        // SAFETY: the handle is open.
        unsafe { TerminateJobObject(self.0.as_raw_handle(), 1) };
        for _ in 0..1000 {
            if self.accounts().is_none_or(|accounts| accounts.ActiveProcesses == 0) {
                break;
            }
            std::thread::sleep(Duration::from_millis(1));
        }
    }

    /// Lets its processes run on.
    pub fn release(self) {
        let _ = self.set(&Limits::default());
    }

    fn accounts(&self) -> Option<Accounts> {
        // SAFETY: that class is this structure.
        unsafe { self.query(JobObjectBasicAccountingInformation) }
    }

    /// # Safety
    ///
    /// `T` must be the structure of that class.
    unsafe fn query<T: Default>(&self, class: JOBOBJECTINFOCLASS) -> Option<T> {
        let (mut value, job, size) = (T::default(), self.0.as_raw_handle(), size_of::<T>() as u32);
        // SAFETY: the handle is open, and the caller vouches for the structure.
        let done = unsafe {
            QueryInformationJobObject(job, class, (&raw mut value).cast(), size, null_mut())
        };
        (done != 0).then_some(value)
    }

    fn set(&self, limits: &Limits) -> io::Result<()> {
        let (job, class) = (self.0.as_raw_handle(), JobObjectExtendedLimitInformation);
        let (limits, size) = (std::ptr::from_ref(limits).cast(), size_of::<Limits>() as u32);
        // SAFETY: the handle is open, and that class is this structure.
        checked(unsafe { SetInformationJobObject(job, class, limits, size) } != 0)
    }
}

fn checked(succeeded: bool) -> io::Result<()> {
    if succeeded { Ok(()) } else { Err(io::Error::last_os_error()) }
}
