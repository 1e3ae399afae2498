//! Asks git what changed. Nothing in the repository is written, not even the index.

use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};

use crate::{Error, Result};

/// The path from the repository's root to the workspace root: empty, or ending in `/`.
pub fn repository_prefix(workspace_root: &Path) -> String {
    let below = root_above(workspace_root).and_then(|root| workspace_root.strip_prefix(root).ok());
    below.into_iter().flatten().map(|name| format!("{}/", name.to_string_lossy())).collect()
}

/// The nearest folder with a `.git`, found without git.
pub fn root_above(folder: &Path) -> Option<&Path> {
    folder.ancestors().find(|folder| folder.join(".git").exists())
}

pub struct Repository {
    pub root: PathBuf,
}

impl Repository {
    pub fn around(folder: &Path) -> Result<Repository> {
        let inside = Repository { root: root_above(folder).unwrap_or(folder).to_owned() };
        let root = inside.ask(&["rev-parse", "--show-toplevel"]).map_err(|error| {
            Error::usage(format!(
                "`--since` needs a git repository. {error}\nWithout one, use `--in-diff FILE`"
            ))
        })?;
        Ok(Repository { root: line(&root).into() })
    }

    pub fn merge_base(&self, revision: &str) -> Result<String> {
        let Some(commit) = self.commit(revision) else {
            let remote = format!("origin/{revision}");
            let cure = match self.commit(&remote) {
                Some(_) => format!("Did you mean `--since {remote}`?"),
                None => self.cure_if_shallow().unwrap_or_else(|| {
                    "Name one branch, tag or commit, and `git fetch` it if need be".to_owned()
                }),
            };
            return Err(Error::usage(format!("git knows no commit `{revision}` here. {cure}")));
        };
        let base = self.ask(&["merge-base", &commit, "HEAD"]).map_err(|_| {
            let cure = self.cure_if_shallow();
            Error::usage(format!(
                "`{revision}` and HEAD have no commit in common. {}",
                cure.as_deref().unwrap_or("Name the branch that this one started from")
            ))
        })?;
        Ok(line(&base))
    }

    /// From `base` to the working tree, in one form whatever the user's settings are.
    pub fn diff(&self, base: &str) -> Result<Vec<u8>> {
        self.ask(&[
            "diff-index",
            "--patch",
            "--unified=0",
            "--find-renames",
            "--submodule=diff",
            "--no-color",
            "--no-ext-diff",
            "--no-textconv",
            "--src-prefix=a/",
            "--dst-prefix=b/",
            base,
            "--",
        ])
    }

    pub fn untracked(&self) -> Result<Vec<PathBuf>> {
        // Leaving out `target` saves listing a build that nothing ignores.
        let listed =
            self.ask(&["ls-files", "-z", "--others", "--exclude-standard", "-x/target/"])?;
        let names = listed.split(|&byte| byte == 0).filter(|name| !name.is_empty());
        Ok(names.map(|name| self.root.join(&*String::from_utf8_lossy(name))).collect())
    }

    fn commit(&self, revision: &str) -> Option<String> {
        let name = format!("{revision}^{{commit}}");
        Some(line(&self.ask(&["rev-parse", "--verify", "--end-of-options", &name]).ok()?))
    }

    fn cure_if_shallow(&self) -> Option<String> {
        let is_shallow = line(&self.ask(&["rev-parse", "--is-shallow-repository"]).ok()?) == "true";
        is_shallow.then(|| {
            "This is a shallow clone: run `git fetch --unshallow origin \
             '+refs/heads/*:refs/remotes/origin/*'`, or set `fetch-depth: 0` on GitHub's checkout \
             or `GIT_DEPTH: 0` on GitLab"
                .to_owned()
        })
    }

    fn ask(&self, arguments: &[&str]) -> Result<Vec<u8>> {
        let mut git = Command::new("git");
        git.args(arguments).current_dir(&self.root).env("GIT_OPTIONAL_LOCKS", "0");
        let Output { status, stdout, stderr } = git
            .stdin(Stdio::null())
            .output()
            .map_err(|error| Error::usage(format!("git cannot be run: {error}")))?;
        if !status.success() {
            return Err(Error::usage(format!("`git {}` says: {}", arguments[0], line(&stderr))));
        }
        Ok(stdout)
    }
}

fn line(output: &[u8]) -> String {
    String::from_utf8_lossy(output).trim_end_matches(['\r', '\n']).to_owned()
}
