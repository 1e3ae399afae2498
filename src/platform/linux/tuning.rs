//! What only Linux can do for a fork server and its files.

#![allow(unsafe_code)]

use std::fs::File;
use std::io;
use std::os::fd::FromRawFd;
use std::os::unix::process::CommandExt;
use std::path::PathBuf;
use std::process::Command;

/// With a `seat`, the server may be kept to one processor.
pub(super) fn tune(command: &mut Command, seat: Option<(usize, usize)>) {
    let processor = seat.and_then(own_processor);
    // SAFETY: these calls are safe between `fork` and `exec`.
    unsafe {
        command.pre_exec(move || {
            if let Some(processor) = &processor {
                libc::sched_setaffinity(0, size_of_val(processor), processor);
            }
            libc::prctl(libc::PR_SET_PDEATHSIG, libc::SIGTERM as libc::c_ulong);
            // Addresses then repeat from run to run. Some containers refuse this.
            libc::personality(libc::ADDR_NO_RANDOMIZE as libc::c_ulong);
            Ok(())
        });
    }
}

/// Where there is a launcher for each processor, each keeps to one, which spares the signals between
/// processors that starting and ending a thread takes.
fn own_processor((seat, seats): (usize, usize)) -> Option<libc::cpu_set_t> {
    // SAFETY: zeros are the empty set, and every index is within it.
    unsafe {
        let (mut allowed, mut own) = (std::mem::zeroed(), std::mem::zeroed());
        libc::sched_getaffinity(0, size_of::<libc::cpu_set_t>(), &mut allowed);
        let all = (0..libc::CPU_SETSIZE as usize).filter(|&index| libc::CPU_ISSET(index, &allowed));
        libc::CPU_SET(all.clone().nth(seat).filter(|_| all.count() == seats)?, &mut own);
        Some(own)
    }
}

pub(in super::super) fn memory_file(appends: bool) -> io::Result<(File, PathBuf)> {
    // SAFETY: the name is a C string, and the new descriptor has no other owner.
    unsafe {
        let descriptor = libc::memfd_create(c"cargo-mbt".as_ptr(), libc::MFD_CLOEXEC);
        if descriptor < 0 || appends && libc::fcntl(descriptor, libc::F_SETFL, libc::O_APPEND) < 0 {
            return Err(io::Error::last_os_error());
        }
        Ok((
            File::from_raw_fd(descriptor),
            format!("/proc/{}/fd/{descriptor}", std::process::id()).into(),
        ))
    }
}
