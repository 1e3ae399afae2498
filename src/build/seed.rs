//! Starts a target folder with the dependencies that another has built. Cargo then judges for
//! itself which of them are fresh.

use std::fs;
use std::io;
use std::path::Path;

/// Copies the units of all packages but `members` from one profile folder to a new one.
pub(super) fn seed(from: &Path, to: &Path, members: &[&str]) {
    if to.exists() {
        return;
    }
    let names = |folder: &str| {
        fs::read_dir(from.join(folder))
            .into_iter()
            .flatten()
            .flatten()
            .filter_map(|entry| entry.file_name().into_string().ok())
    };
    let is_dependency = |unit: &String| {
        unit.rsplit_once('-').is_some_and(|(package, _)| !members.contains(&package))
    };
    let units: Vec<String> = names(".fingerprint").filter(is_dependency).collect();
    let hashes: std::collections::HashSet<&str> =
        units.iter().filter_map(|unit| unit.rsplit('-').next()).collect();
    let is_wanted = |name: &String| {
        name.split('.')
            .next()
            .and_then(|stem| stem.rsplit('-').next())
            .is_some_and(|hash| hashes.contains(hash))
    };
    let paths = ["deps", "build", ".fingerprint"].into_iter().flat_map(|folder| {
        names(folder).filter(is_wanted).map(move |name| Path::new(folder).join(name))
    });
    for path in paths {
        // Fingerprints come last, so that cargo builds whatever a failure leaves out.
        if copy(&from.join(&path), &to.join(&path)).is_err() {
            return;
        }
    }
}

fn copy(from: &Path, to: &Path) -> io::Result<()> {
    let metadata = from.symlink_metadata()?;
    fs::create_dir_all(to.parent().unwrap_or(to))?;
    if metadata.is_symlink() {
        return crate::platform::link(&fs::read_link(from)?, to);
    }
    if metadata.is_dir() {
        fs::create_dir_all(to)?;
        return fs::read_dir(from)?.try_for_each(|entry| {
            entry.and_then(|entry| copy(&entry.path(), &to.join(entry.file_name())))
        });
    }
    // rustc replaces these and never writes into them, so that sharing cannot harm the other build.
    let is_shareable = from.extension().is_some_and(|ending| ending == "rlib" || ending == "rmeta");
    if is_shareable && fs::hard_link(from, to).is_ok() {
        return Ok(());
    }
    fs::copy(from, to)?;
    fs::File::options()
        .write(true)
        .open(to)
        .or_else(|_| fs::File::open(to))?
        .set_modified(metadata.modified()?)
}
