//! A seccomp filter that pauses each system call which could change a file, claim a port or set
//! a timer, until we have looked at it. It needs no privilege, and other calls pass at full speed.

#![allow(unsafe_code)]

use std::io;
use std::os::fd::{AsRawFd, FromRawFd, OwnedFd};

use libc::{c_long, sock_filter};

/// Which arguments of a call name what it changes.
#[derive(Clone, Copy)]
pub(super) enum Changes {
    /// Paths, each as the argument with its folder's descriptor, if any, and the one with the text.
    Entries(&'static [(Option<usize>, usize)]),
    /// One such path, through any link at its end, if the flags in the last argument ask to write.
    Content(Option<usize>, usize, Option<usize>),
    Binds,
    Connects,
    /// It changes nothing, but tells which port a socket was given.
    AsksForAddress,
    /// It asks for a signal at a later time.
    SetsTimer,
    /// It sets an option of a socket, which may be a timeout.
    SetsOption,
}

use Changes::{AsksForAddress, Binds, Connects, Content, Entries, SetsOption, SetsTimer};

pub(super) const WATCHED: &[(c_long, Changes)] = &[
    (libc::SYS_openat, Content(Some(0), 1, Some(2))),
    (libc::SYS_openat2, Content(Some(0), 1, None)),
    (libc::SYS_truncate, Content(None, 0, None)),
    (libc::SYS_fchmodat, Content(Some(0), 1, None)),
    (libc::SYS_unlinkat, Entries(&[(Some(0), 1)])),
    (libc::SYS_mkdirat, Entries(&[(Some(0), 1)])),
    (libc::SYS_mknodat, Entries(&[(Some(0), 1)])),
    (libc::SYS_symlinkat, Entries(&[(Some(1), 2)])),
    (libc::SYS_linkat, Entries(&[(Some(0), 1), (Some(2), 3)])),
    (libc::SYS_renameat2, Entries(&[(Some(0), 1), (Some(2), 3)])),
    (libc::SYS_bind, Binds),
    (libc::SYS_connect, Connects),
    (libc::SYS_getsockname, AsksForAddress),
    (libc::SYS_setsockopt, SetsOption),
    (libc::SYS_setitimer, SetsTimer),
    (libc::SYS_timer_create, SetsTimer),
    #[cfg(target_arch = "x86_64")]
    (libc::SYS_alarm, SetsTimer),
    #[cfg(any(target_arch = "x86_64", target_arch = "aarch64"))]
    (if cfg!(target_arch = "x86_64") { 264 } else { 38 }, Entries(&[(Some(0), 1), (Some(2), 3)])), // renameat
    #[cfg(target_arch = "x86_64")]
    (libc::SYS_open, Content(None, 0, Some(1))),
    #[cfg(target_arch = "x86_64")]
    (libc::SYS_creat, Content(None, 0, None)),
    #[cfg(target_arch = "x86_64")]
    (libc::SYS_chmod, Content(None, 0, None)),
    #[cfg(target_arch = "x86_64")]
    (libc::SYS_unlink, Entries(&[(None, 0)])),
    #[cfg(target_arch = "x86_64")]
    (libc::SYS_mkdir, Entries(&[(None, 0)])),
    #[cfg(target_arch = "x86_64")]
    (libc::SYS_rmdir, Entries(&[(None, 0)])),
    #[cfg(target_arch = "x86_64")]
    (libc::SYS_symlink, Entries(&[(None, 1)])),
    #[cfg(target_arch = "x86_64")]
    (libc::SYS_link, Entries(&[(None, 0), (None, 1)])),
    #[cfg(target_arch = "x86_64")]
    (libc::SYS_rename, Entries(&[(None, 0), (None, 1)])),
];

/// Puts the calling thread, and all that it spawns, under the filter.
pub(super) fn install() -> io::Result<Listener> {
    let release = std::fs::read_to_string("/proc/sys/kernel/osrelease")?;
    let version: Vec<u32> =
        release.split(['.', '-']).map_while(|number| number.parse().ok()).collect();
    // An older kernel cannot let a paused call go on, or tell when the last process has gone.
    if version < vec![5, 8] || !cfg!(any(target_arch = "x86_64", target_arch = "aarch64")) {
        return Err(io::ErrorKind::Unsupported.into());
    }
    let mut instructions = instructions();
    let program =
        libc::sock_fprog { len: instructions.len() as u16, filter: instructions.as_mut_ptr() };
    let flags = libc::SECCOMP_FILTER_FLAG_NEW_LISTENER | libc::SECCOMP_FILTER_FLAG_SPEC_ALLOW;
    // SAFETY: the program outlives the call, and the new descriptor has no other owner.
    unsafe {
        libc::prctl(libc::PR_SET_NO_NEW_PRIVS, 1 as libc::c_ulong, 0usize, 0usize, 0usize);
        match libc::syscall(libc::SYS_seccomp, libc::SECCOMP_SET_MODE_FILTER, flags, &program) {
            ..0 => Err(io::Error::last_os_error()),
            descriptor => Ok(Listener(OwnedFd::from_raw_fd(descriptor as i32))),
        }
    }
}

fn instructions() -> Vec<sock_filter> {
    const FIRST_ARGUMENT: usize = 16;
    let instruction = |code: u32, k: u32, jt, jf| sock_filter { code: code as u16, jt, jf, k };
    let load = |offset: usize| {
        instruction(libc::BPF_LD | libc::BPF_W | libc::BPF_ABS, offset as u32, 0, 0)
    };
    let unless =
        |test: u32, k, skipped| instruction(libc::BPF_JMP | test | libc::BPF_K, k, 0, skipped);
    let [pause, allow] = [libc::SECCOMP_RET_USER_NOTIF, libc::SECCOMP_RET_ALLOW]
        .map(|action| instruction(libc::BPF_RET, action, 0, 0));
    let writes = (libc::O_WRONLY | libc::O_RDWR | libc::O_CREAT | libc::O_TRUNC) as u32;
    let mut instructions = vec![load(0)];
    for &(number, changes) in WATCHED {
        let body = match changes {
            Content(.., Some(flags)) => vec![
                load(FIRST_ARGUMENT + 8 * flags),
                unless(libc::BPF_JSET, writes, 1),
                pause,
                allow,
            ],
            _ => vec![pause],
        };
        instructions.push(unless(libc::BPF_JEQ, number as u32, body.len() as u8));
        instructions.extend(body);
    }
    instructions.push(allow);
    instructions
}

/// Receives the paused calls.
pub(super) struct Listener(OwnedFd);

impl Listener {
    /// Answers each call with `decide`'s error number, which may be 0, or lets it go on, until no process is left.
    pub fn answer(&self, mut decide: impl FnMut(u32, c_long, &[u64; 6]) -> Option<i32>) {
        const SYNC_WAKE_UP: libc::c_ulong = 1;
        let descriptor = self.0.as_raw_fd();
        // From Linux 6.6 on, a call is then answered on the processor that has made it.
        // SAFETY: the request takes a number.
        unsafe { libc::ioctl(descriptor, libc::SECCOMP_IOCTL_NOTIF_SET_FLAGS, SYNC_WAKE_UP) };
        loop {
            let mut waiting = libc::pollfd { fd: descriptor, events: libc::POLLIN, revents: 0 };
            // SAFETY: each call gets the structure that it asks for, and zeros are a valid one.
            unsafe {
                let mut call: libc::seccomp_notif = std::mem::zeroed();
                if libc::poll(&mut waiting, 1, -1) > 0 && waiting.revents & libc::POLLIN == 0 {
                    return;
                }
                if waiting.revents == 0
                    || libc::ioctl(descriptor, libc::SECCOMP_IOCTL_NOTIF_RECV, &mut call) < 0
                {
                    continue;
                }
                let (error, flags) = match decide(call.pid, call.data.nr.into(), &call.data.args) {
                    Some(error) => (-error, 0),
                    None => (0, libc::SECCOMP_USER_NOTIF_FLAG_CONTINUE as u32),
                };
                let mut answer = libc::seccomp_notif_resp { id: call.id, val: 0, error, flags };
                libc::ioctl(descriptor, libc::SECCOMP_IOCTL_NOTIF_SEND, &mut answer);
            }
        }
    }
}
