//! The build scripts that were compiled from files with mutants, as programs do to make shell
//! completions from their arguments.

use std::fs;
use std::path::Path;

use cargo_metadata::BuildScript;
use walkdir::WalkDir;

use super::Built;
use crate::platform::Program;
use crate::runtime::script::NOTE;
use crate::workspace::{OtherCode, Workspace};

pub(crate) struct Script {
    /// As cargo has started it.
    pub program: Program,
    /// Whether the compiler or a test may read what it leaves in `OUT_DIR`.
    pub is_output_read: bool,
}

/// `None` if it is not known how one of them was started.
pub(super) fn with_mutants(
    built: &Built,
    target: &Path,
    (workspace, other): (&Workspace, &OtherCode),
) -> Option<Vec<Script>> {
    let has_mutants = |run: &&BuildScript| built.scripts_with_markers.contains(&run.package_id);
    let script = |run: &BuildScript| {
        let out = run.out_dir.as_std_path();
        Some(Script {
            program: program_in(&fs::read_to_string(out.with_file_name(NOTE)).ok()?)?,
            is_output_read: is_named_by_code(workspace, other) || was_compiled_in(out, target),
        })
    };
    built.script_runs.iter().filter(has_mutants).map(script).collect()
}

fn program_in(note: &str) -> Option<Program> {
    let mut entries = note.strip_suffix('\0')?.split('\0');
    let mut program = Program { path: entries.next()?.into(), ..Program::default() };
    for (name, value) in entries.filter_map(|entry| entry.split_once('=')) {
        // It names the pipes of a cargo that has ended.
        if name != "CARGO_MAKEFLAGS" {
            program.environment.insert(name.into(), value.into());
        }
    }
    program.folder = program.environment.get(std::ffi::OsStr::new("CARGO_MANIFEST_DIR"))?.into();
    Some(program)
}

fn is_named_by_code(workspace: &Workspace, other: &OtherCode) -> bool {
    let targets = workspace.members().iter().flat_map(|package| &package.targets);
    let scripts = Vec::from_iter(targets.filter(|it| it.is_custom_build()).map(|it| &it.src_path));
    let files = other.paths(true).map(|path| other.root.join(path));
    files.filter(|file| scripts.iter().all(|it| *it != file)).any(|file| holds(&file, "OUT_DIR"))
}

/// A dependency's macro may include a file from there. Rustc then lists it, and the variable.
fn was_compiled_in(out: &Path, target: &Path) -> bool {
    // That folder's name has a hash of its own.
    let Some(name) = out.parent().and_then(|it| it.file_name()?.to_str()) else { return true };
    let mut files = WalkDir::new(target).into_iter().flatten().map(walkdir::DirEntry::into_path);
    files.any(|file| file.extension().is_some_and(|it| it == "d") && holds(&file, name))
}

fn holds(file: &Path, text: &str) -> bool {
    fs::read(file).is_ok_and(|bytes| String::from_utf8_lossy(&bytes).contains(text))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_note_gives_the_program_unless_it_is_cut_short() {
        let note = "/t/script\0A=b=c\0CARGO_MAKEFLAGS=-j\0CARGO_MANIFEST_DIR=/w\0";
        let program = program_in(note).unwrap();
        assert_eq!((program.path, program.folder), ("/t/script".into(), "/w".into()));
        assert_eq!(Vec::from_iter(program.environment.into_values()), ["b=c", "/w"]);
        assert!(program_in(&note[..note.len() - 1]).is_none() && program_in("").is_none());
    }

    #[test]
    fn output_counts_as_compiled_in_only_where_rustc_lists_it() {
        let target = tempfile::tempdir().unwrap();
        fs::write(target.path().join("a-1.d"), "# env-dep:OUT_DIR=/t/build/a-2/out").unwrap();
        fs::write(target.path().join("output"), "/t/build/b-3/out").unwrap();
        let is_compiled_in = |out: &str| was_compiled_in(out.as_ref(), target.path());
        assert!(is_compiled_in("/t/build/a-2/out") && !is_compiled_in("/t/build/b-3/out"));
    }
}
