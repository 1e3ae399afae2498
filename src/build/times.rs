//! How long each crate of the workspace took when it last compiled. No one round tells: it may have
//! had the dependencies to build too, or only what an error or an edit left.

use std::collections::HashSet;
use std::fs;
use std::path::Path;
use std::time::Duration;

/// The name of a crate's file in the folder of times.
pub(super) fn unit(target: &str, is_a_test: bool) -> String {
    format!("{}-{is_a_test}", target.replace('-', "_"))
}

/// To lose a note costs only a worse guess.
pub(super) fn note(file: &Path, took: Duration) {
    let _ = fs::create_dir_all(file.with_file_name(""));
    let _ = fs::write(file, took.as_millis().to_string());
}

/// About how long these units take with so many jobs; `None` if none is known.
pub(super) fn of_all(folder: &Path, units: &HashSet<String>, jobs: usize) -> Option<Duration> {
    let read = |unit| fs::read_to_string(folder.join(unit)).ok()?.parse::<u32>().ok();
    let millis = Vec::from_iter(units.iter().filter_map(read).map(u64::from));
    let shared = millis.iter().sum::<u64>() / jobs as u64;
    Some(Duration::from_millis(shared.max(*millis.iter().max()?)))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_units_of_a_build_share_its_jobs_but_none_is_split() {
        let folder = tempfile::tempdir().unwrap();
        let units = [unit("a-b", false), unit("a-b", true), unit("c", true), unit("stale", true)];
        for (unit, seconds) in units.iter().zip([3, 4, 5, 99]) {
            note(&folder.path().join(unit), Duration::from_secs(seconds));
        }
        let built = HashSet::from_iter(units[..3].iter().cloned());
        let seconds = |jobs| of_all(folder.path(), &built, jobs).unwrap().as_secs();
        assert_eq!([1, 2, 8].map(seconds), [12, 6, 5]);
        assert_eq!(of_all(folder.path(), &[unit("new", false)].into(), 1), None);
    }
}
