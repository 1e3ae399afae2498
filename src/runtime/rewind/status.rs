//! What `/proc` says of this process, read without allocating.

use std::ffi::{c_char, c_int, c_long, c_void};

/// Above the descriptors of the shared memory and of the server.
pub const DESCRIPTOR: c_int = super::server::DESCRIPTOR + 1;

unsafe extern "C" {
    #[link_name = "open"]
    fn open_file(path: *const c_char, flags: c_int, ...) -> c_int;
    fn dup2(from: c_int, to: c_int) -> c_int;
    fn close(descriptor: c_int) -> c_int;
    fn pread(descriptor: c_int, buffer: *mut c_void, length: usize, offset: c_long) -> isize;
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Status {
    pub threads: u32,
    /// Of the main thread.
    pub is_asleep: bool,
    /// In KiB: all mappings, the writable ones, and the main thread's stack.
    pub mapped: [u32; 3],
    /// Of files, how much is resident.
    pub files_kib: u32,
    peak_kib: u32,
}

/// Must come before [`Status::now`], in each process.
///
/// # Safety
///
/// Nothing else may own [`DESCRIPTOR`].
pub unsafe fn open() -> Option<()> {
    // SAFETY: the path is a C string, `file` is ours, and the caller vouches for the other.
    unsafe {
        let file = open_file(c"/proc/self/status".as_ptr(), 0);
        (dup2(file, DESCRIPTOR) == DESCRIPTOR && close(file) == 0).then_some(())
    }
}

/// The text of `/proc/self/maps`, if it fits.
pub fn maps(buffer: &mut [u8]) -> Option<&[u8]> {
    // SAFETY: the path is a C string, `file` is ours, and each read has the rest of the buffer.
    unsafe {
        let (file, mut filled) = (open_file(c"/proc/self/maps".as_ptr(), 0), 0);
        let got = loop {
            let rest = &mut buffer[filled..];
            match pread(file, rest.as_mut_ptr().cast(), rest.len(), filled as c_long) {
                got @ 1.. => filled += got as usize,
                got => break got,
            }
        };
        close(file);
        (got == 0 && filled < buffer.len()).then_some(&buffer[..filled])
    }
}

impl Status {
    pub fn now() -> Option<Status> {
        let mut buffer = [0u8; 4096];
        // SAFETY: the buffer has that length, and `pread` changes nothing of the descriptor.
        let length = unsafe { pread(DESCRIPTOR, buffer.as_mut_ptr().cast(), buffer.len(), 0) };
        Status::parse(&buffer[..usize::try_from(length).ok()?])
    }

    fn parse(text: &[u8]) -> Option<Status> {
        let mut lines = text.split(|&byte| byte == b'\n');
        let is_asleep = lines.find_map(|line| line.strip_prefix(b"State:\t"))?.starts_with(b"S");
        // They are asked for in the order in which the kernel prints them.
        let mut field = |name: &[u8]| {
            let value = lines.find_map(|line| line.strip_prefix(name))?;
            std::str::from_utf8(value).ok()?.split_ascii_whitespace().next()?.parse().ok()
        };
        let (size, peak_kib, files_kib) =
            (field(b"VmSize:")?, field(b"VmHWM:")?, field(b"RssFile:")?);
        let mapped = [size, field(b"VmData:")?, field(b"VmStk:")?];
        Some(Status { threads: field(b"Threads:")?, is_asleep, mapped, files_kib, peak_kib })
    }

    /// In KiB.
    pub fn peak_beyond_files(&self) -> u32 {
        self.peak_kib.saturating_sub(self.files_kib)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_kernel_s_own_text_is_understood() {
        let status = Status::parse(&std::fs::read("/proc/self/status").unwrap()).unwrap();
        assert!(status.threads >= 2 && status.files_kib > 0 && status.peak_beyond_files() > 0);
        assert!(status.mapped[0] > status.mapped[1] + status.mapped[2]);
        assert_eq!(Status::parse(b"State:\tR\nVmSize:\t 12 kB\nThreads:\t1\n"), None);
    }
}
