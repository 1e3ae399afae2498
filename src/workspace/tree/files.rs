//! Writes that replace whatever is in the way, and never go through a link.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::fs::{self, Metadata};
use std::io;
use std::path::Path;

use crate::platform::{link, make_writable, remove};

/// Returns whether it had to be written.
pub(super) fn put(path: &Path, content: &[u8]) -> io::Result<bool> {
    let is_alike = path
        .symlink_metadata()
        .is_ok_and(|metadata| metadata.is_file() && metadata.len() == content.len() as u64);
    if is_alike && fs::read(path).is_ok_and(|present| present == content) {
        return Ok(false);
    }
    remove(path)?;
    fs::write(path, content).map(|()| true)
}

/// Returns whether it had to be written. Sockets, pipes and files that we may not read are of no
/// use to the tests either.
pub(super) fn put_copy(own: &Path, metadata: &Metadata, copy: &Path) -> io::Result<bool> {
    const LARGEST_COMPARED: u64 = 32 << 20;
    if !metadata.is_file() || fs::File::open(own).is_err() {
        return Ok(false);
    }
    let is_alike = |old: Metadata| {
        old.len() == metadata.len() && old.modified().ok() == metadata.modified().ok()
    };
    let is_written = if metadata.len() <= LARGEST_COMPARED {
        put(copy, &fs::read(own)?)?
    } else if copy.symlink_metadata().is_ok_and(is_alike) {
        false
    } else {
        remove(copy)?;
        let mut file = fs::File::create(copy)?;
        io::copy(&mut fs::File::open(own)?, &mut file)?;
        file.set_modified(metadata.modified()?)?;
        true
    };
    fs::set_permissions(copy, metadata.permissions()).map(|()| is_written)
}

pub(super) fn put_folder(path: &Path) -> io::Result<()> {
    if !path.symlink_metadata().is_ok_and(|metadata| metadata.is_dir()) {
        remove(path)?;
        fs::create_dir_all(path)?;
    }
    make_writable(path);
    Ok(())
}

pub(super) fn put_link(target: &Path, path: &Path) -> io::Result<()> {
    if fs::read_link(path).is_ok_and(|present| present == target) {
        return Ok(());
    }
    remove(path)?;
    link(target, path).or_else(|error| if cfg!(unix) { Err(error) } else { Ok(()) })
}

/// A folder's entries; none if it cannot be read.
pub(super) fn names(folder: &Path) -> BTreeSet<OsString> {
    fs::read_dir(folder).into_iter().flatten().flatten().map(|entry| entry.file_name()).collect()
}
