//! The folders above the workspace, repeated around the copy and filled with links, so that
//! `../sibling` means what it meant.

use std::io;
use std::path::{Path, PathBuf};

use super::files::{names, put_folder, put_link};
use crate::platform::remove;

const LEVELS: usize = 4;
/// A folder with more entries, such as a system's temporary folder, is no part of a project.
const MOST_SIBLINGS: usize = 1000;

pub(super) struct Above {
    /// Each of the user's folders and the one that stands for it, from the top down to the root.
    levels: Vec<(PathBuf, PathBuf)>,
}

impl Above {
    pub fn new(origin: &Path, folder: &Path) -> Above {
        let real: Vec<_> = origin.ancestors().take(LEVELS + 1).collect();
        let top = real[real.len() - 1];
        let level = |real: &&Path| {
            let below = real.strip_prefix(top).unwrap_or(Path::new(""));
            (real.to_path_buf(), folder.iter().chain(below).collect())
        };
        Above { levels: real.iter().rev().map(level).collect() }
    }

    pub fn root(&self) -> &Path {
        &self.levels[self.levels.len() - 1].1
    }

    /// Those of the copy, without its root.
    pub fn folders(&self) -> impl Iterator<Item = &Path> {
        self.levels[..self.levels.len() - 1].iter().map(|(_, copy)| copy.as_path())
    }

    /// It trusts nothing that is there: where workspaces share a target folder, or one was moved, an
    /// old link can lead from the copy's place straight into the user's own.
    pub fn lay_out(&self) -> io::Result<()> {
        for pair in self.levels.windows(2) {
            let ((real, copy), (_, next)) = (&pair[0], &pair[1]);
            put_folder(copy)?;
            let siblings = Some(names(real)).filter(|all| all.len() <= MOST_SIBLINGS);
            let siblings = siblings.unwrap_or_default();
            for name in siblings.union(&names(copy)).filter(|name| next.file_name() != Some(name)) {
                match siblings.contains(name) {
                    true => put_link(&real.join(name), &copy.join(name))?,
                    false => remove(&copy.join(name))?,
                }
            }
        }
        put_folder(self.root())
    }
}
