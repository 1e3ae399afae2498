//! A network of its own for a fork server, so that its tests can take a fixed port while others do.

#![allow(unsafe_code)]

use std::collections::HashSet;
use std::ffi::CStr;
use std::io;
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::Command;
use std::sync::LazyLock;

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

/// The program gets loopback and nothing else, or fails to start where the system forbids that.
pub(super) fn set_apart(command: &mut Command) {
    // SAFETY: neither call can fail.
    let (user, group) = unsafe { (libc::geteuid(), libc::getegid()) };
    let [users, groups] = [user, group].map(|id| format!("{id} {id} 1"));
    // SAFETY: these calls are safe between `fork` and `exec`, and nothing is allocated.
    unsafe {
        command.pre_exec(move || {
            if libc::unshare(libc::CLONE_NEWNET) != 0 {
                // Without the right to that, it takes a namespace in which the user has it.
                checked(libc::unshare(libc::CLONE_NEWUSER | libc::CLONE_NEWNET))?;
                write(c"/proc/self/setgroups", "deny")?;
                write(c"/proc/self/uid_map", &users)?;
                write(c"/proc/self/gid_map", &groups)?;
            }
            bring_up_loopback()
        });
    }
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
