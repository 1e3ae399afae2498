//! A process's children and memory on macOS.

#![allow(unsafe_code)]

use libc::{c_int, pid_t};

pub fn children(process: u32) -> Vec<u32> {
    let mut ids: [pid_t; 512] = [0; 512];
    let size = size_of_val(&ids) as c_int;
    // SAFETY: the buffer has that size.
    unsafe { libc::proc_listchildpids(process as pid_t, ids.as_mut_ptr().cast(), size) };
    ids.into_iter().take_while(|&id| id > 0).map(|id| id as u32).collect()
}

/// What it has written to, whether that is in memory, compressed or swapped out.
pub fn bytes_used(process: u32) -> Option<u64> {
    // SAFETY: zeros are a valid structure, and it is the one that this flavour fills in.
    unsafe {
        let mut usage: libc::rusage_info_v0 = std::mem::zeroed();
        let result =
            libc::proc_pid_rusage(process as c_int, libc::RUSAGE_INFO_V0, (&raw mut usage).cast());
        (result == 0).then_some(usage.ri_phys_footprint)
    }
}
