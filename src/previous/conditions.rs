//! What lies around the workspace: the toolchain, cargo's configuration and the environment.

use std::ffi::OsString;
use std::path::PathBuf;
use std::process::Command;
use std::{env, fs};

use crate::record::inputs::Digest;
use crate::workspace::{Configuration, Workspace};

/// What shells and terminals keep for themselves. A name that ends in `_` stands for a family.
const BOOKKEEPING: [&str; 27] = [
    "OLDPWD",
    "PWD",
    "SHLVL",
    "PS1",
    "PROMPT_COMMAND",
    "HISTFILE",
    "HISTSIZE",
    "SSH_CLIENT",
    "SSH_CONNECTION",
    "SSH_TTY",
    "GPG_TTY",
    "STY",
    "TMUX",
    "TMUX_PANE",
    "WINDOWID",
    "TERM_SESSION_ID",
    "ITERM_SESSION_ID",
    "XDG_SESSION_ID",
    "WT_SESSION",
    "ALACRITTY_",
    "ATUIN_",
    "GNOME_TERMINAL_",
    "KITTY_",
    "KONSOLE_",
    "STARSHIP_",
    "VSCODE_",
    "WEZTERM_",
];

/// One digest of all variables but the bookkeeping that the code does not name.
pub(super) fn environment(
    variables: impl Iterator<Item = (OsString, OsString)>,
    is_named: impl Fn(&str) -> bool,
) -> Digest {
    let is_bookkeeping = |name: &str| {
        let fits = |known: &&str| name == *known || known.ends_with('_') && name.starts_with(known);
        name == "_" || BOOKKEEPING.iter().any(fits) && !is_named(name)
    };
    let mut kept: Vec<_> =
        variables.filter(|(name, _)| !name.to_str().is_some_and(is_bookkeeping)).collect();
    kept.sort();
    Digest::of(kept)
}

/// The compiler, and this very program.
pub(super) fn toolchain(configuration: &Configuration) -> Digest {
    let version =
        Command::new(configuration.tool("rustc").unwrap_or("rustc".into())).arg("-vV").output();
    let own = env::current_exe().and_then(fs::read).ok();
    Digest::of((version.ok().map(|said| said.stdout), own, env!("CARGO_PKG_VERSION")))
}

/// The lock file of the latest build, which cargo may have made or updated in our copy.
pub(super) fn resolved_dependencies(workspace: &Workspace) -> Digest {
    Digest::of(built_copy(workspace).and_then(|root| fs::read(root.join("Cargo.lock")).ok()))
}

/// The root of the copy in which the schema was last built and tested.
pub(super) fn built_copy(workspace: &Workspace) -> Option<PathBuf> {
    let folder = workspace.own_folder().join("schema/tree").canonicalize().ok()?;
    // It lies under the last few names of the workspace's path, among links to the user's folders.
    let root = workspace.root();
    let mut copies = Vec::from_iter(root.ancestors().filter_map(|top| root.strip_prefix(top).ok()));
    copies.reverse();
    copies.into_iter().map(|below| folder.join(below)).find(|copy| {
        copy.join("Cargo.toml").is_file() && copy.canonicalize().is_ok_and(|real| real == *copy)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_bookkeeping_that_the_code_does_not_name_is_ignored() {
        let counts = |name: &str| {
            let [one, other] = ["1", "2"].map(|value| {
                environment([(name.into(), value.into())].into_iter(), |name| name == "TMUX")
            });
            one != other
        };
        assert!(["RUSTFLAGS", "TZ", "STYLE", "TMUX"].into_iter().all(counts));
        assert!(!["_", "OLDPWD", "STY", "KITTY_PID"].into_iter().any(counts));
    }
}
