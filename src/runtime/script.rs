//! In a build script, notes how cargo has started it, so that it can be run again with a mutant on.

use std::env;
use std::path::Path;

/// Beside the script's `OUT_DIR`. It holds the program's path and then each variable as `NAME=VALUE`,
/// with a 0 after each.
pub const NOTE: &str = "cargo-mbt-script";

/// Without a note, the mutants that the script could meet get builds of their own.
pub(super) fn note_start() -> Option<()> {
    let (out, program) = (env::var_os("OUT_DIR")?, env::current_exe().ok()?);
    let name = program.file_name()?.to_str()?.replace('_', "-");
    name.starts_with("build-script-").then_some(())?;
    let note = Path::new(&out).with_file_name(NOTE);
    let _ = std::fs::remove_file(&note);
    let mut text = format!("{}\0", program.to_str()?);
    for (name, value) in env::vars_os() {
        text += &format!("{}={}\0", name.to_str()?, value.to_str()?);
    }
    std::fs::write(note, text).ok()
}
