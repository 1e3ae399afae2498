//! A network and a `CARGO_TARGET_TMPDIR` of its own for a fork server, so that its tests can take a
//! fixed port or write there while others do.

#![allow(unsafe_code)]

use std::collections::HashSet;
use std::ffi::{CStr, CString};
use std::fs::File;
use std::io;
use std::os::fd::{AsRawFd, FromRawFd, OwnedFd};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::ptr::null;
use std::sync::LazyLock;

use super::super::Scratch;
use super::sockets;
use super::threads::text;

/// Who may take a lower one is a setting of each network.
const FIRST_UNPRIVILEGED_PORT: u16 = 1024;

/// Whether a test finds this port in its own network as it would on the machine: with nobody there.
pub(super) fn is_vacant(port: u16) -> bool {
    static TAKEN: LazyLock<HashSet<u16>> = LazyLock::new(|| {
        let table = |name| text(&Path::new("/proc/self/net").join(name)).unwrap_or_default();
        sockets::served_ports(&String::from_iter(["tcp", "tcp6", "udp", "udp6"].map(table)))
    });
    port >= FIRST_UNPRIVILEGED_PORT && !TAKEN.contains(&port)
}

/// The program gets loopback and nothing else, and finds its own scratch folder in place of the
/// shared one. It fails to start where the system forbids that.
pub(super) fn set_apart(command: &mut Command, scratch: &Scratch) -> io::Result<()> {
    const SPACES: libc::c_int = libc::CLONE_NEWNET | libc::CLONE_NEWNS;
    let (own, shared) = (text_of(&scratch.own)?, text_of(&scratch.shared)?);
    // SAFETY: neither call can fail.
    let (user, group) = unsafe { (libc::geteuid(), libc::getegid()) };
    let [users, groups] = [user, group].map(|id| format!("{id} {id} 1"));
    // SAFETY: these calls are safe between `fork` and `exec`, and nothing is allocated.
    unsafe {
        command.pre_exec(move || {
            if libc::unshare(SPACES) != 0 {
                // Without the right to that, it takes a namespace in which the user has it.
                checked(libc::unshare(libc::CLONE_NEWUSER | SPACES))?;
                write(c"/proc/self/setgroups", "deny")?;
                write(c"/proc/self/uid_map", &users)?;
                write(c"/proc/self/gid_map", &groups)?;
            }
            // Otherwise the whole machine would see the next mount.
            mount(c"/", c"/", libc::MS_REC | libc::MS_SLAVE)?;
            mount(&own, &shared, libc::MS_BIND)?;
            bring_up_loopback()
        });
    }
    Ok(())
}

/// An absolute path without its links, as a thread sees it that is set apart.
pub(super) fn resolved(path: &Path, thread: u32) -> io::Result<PathBuf> {
    let (root, path) = (File::open(format!("/proc/{thread}/root"))?, text_of(path)?);
    // SAFETY: zeros are a valid request, which outlives the call, and a new descriptor is ours.
    let found = unsafe {
        let mut how: libc::open_how = std::mem::zeroed();
        (how.flags, how.resolve) = ((libc::O_PATH | libc::O_CLOEXEC) as u64, libc::RESOLVE_IN_ROOT);
        let size = size_of::<libc::open_how>();
        let found = libc::syscall(libc::SYS_openat2, root.as_raw_fd(), path.as_ptr(), &how, size);
        OwnedFd::from_raw_fd(checked(found as libc::c_int)?)
    };
    std::fs::read_link(format!("/proc/self/fd/{}", found.as_raw_fd()))
}

fn text_of(path: &Path) -> io::Result<CString> {
    Ok(CString::new(path.as_os_str().as_bytes())?)
}

fn mount(source: &CStr, place: &CStr, flags: libc::c_ulong) -> io::Result<()> {
    // SAFETY: both are C strings, and these flags need neither a type nor data.
    checked(unsafe { libc::mount(source.as_ptr(), place.as_ptr(), null(), flags, null()) })
        .map(drop)
}

fn write(path: &CStr, text: &str) -> io::Result<()> {
    // SAFETY: the path is a C string, the text has that length, and the descriptor is ours.
    unsafe {
        let file = checked(libc::open(path.as_ptr(), libc::O_WRONLY | libc::O_CLOEXEC))?;
        checked(libc::write(file, text.as_ptr().cast(), text.len()) as i32)?;
        checked(libc::close(file)).map(drop)
    }
}

fn bring_up_loopback() -> io::Result<()> {
    // SAFETY: zeros are a valid request, which outlives the call, and the descriptor is ours.
    unsafe {
        let socket =
            checked(libc::socket(libc::AF_INET, libc::SOCK_DGRAM | libc::SOCK_CLOEXEC, 0))?;
        let mut request: libc::ifreq = std::mem::zeroed();
        request.ifr_name[..2].copy_from_slice(&b"lo".map(|byte| byte as libc::c_char));
        request.ifr_ifru.ifru_flags = libc::IFF_UP as libc::c_short;
        checked(libc::ioctl(socket, libc::SIOCSIFFLAGS as _, &request))?;
        checked(libc::close(socket)).map(drop)
    }
}

fn checked(result: libc::c_int) -> io::Result<libc::c_int> {
    if result < 0 { Err(io::Error::last_os_error()) } else { Ok(result) }
}
