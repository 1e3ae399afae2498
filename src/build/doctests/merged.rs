//! Compiles plain doctests as the modules of one program, whose argument says which to run.

use std::collections::HashMap;
use std::ffi::OsString;
use std::fmt::Write;
use std::fs;
use std::sync::Arc;

use cargo_metadata::diagnostic::Diagnostic;

use super::example::Example;
use super::rustdoc::Rustdoc;
use crate::Result;
use crate::build::errors_in;
use crate::build::suite::{Protocol, Start, TestProgram};
use crate::error::IoContext;
use crate::platform::PLACEHOLDER;

/// Each doctest is a file `mbt-doctest-N/PATH`, on the lines that it has in `PATH`.
pub(crate) const FOLDER_PREFIX: &str = "mbt-doctest-";

/// How to start those of the examples that compile together, by name; and the errors of the others.
pub(super) fn compile(
    rustdoc: &Rustdoc,
    examples: &[Example],
) -> Result<(HashMap<String, Start>, Vec<Diagnostic>)> {
    let (mut chosen, mut errors): (Vec<_>, _) = (examples.iter().enumerate().collect(), Vec::new());
    for &(number, example) in &chosen {
        let path = rustdoc.folder.join(file_of(number, example));
        let written = fs::create_dir_all(path.with_file_name(""))
            .and_then(|()| fs::write(&path, module(example)));
        written.cannot("write", &path)?;
    }
    let binary = rustdoc.folder.join(format!("doctests{}", std::env::consts::EXE_SUFFIX));
    while !chosen.is_empty() {
        let main = rustdoc.folder.join("main.rs");
        fs::write(&main, dispatcher(rustdoc, &chosen)).cannot("write", &main)?;
        let mut rustc = rustdoc.as_rustc();
        rustc.arguments.extend([main.into(), "-o".into(), binary.clone().into_os_string()]);
        if rustdoc.inspection.dir.flavour.is_incremental {
            // Most of the time goes into generic code, which is the same for the next mutant.
            let state = rustdoc.folder.with_extension("incremental");
            rustc
                .arguments
                .push([OsString::from("-Cincremental="), state.into()].into_iter().collect());
        }
        let finished = rustdoc.run(rustc)?;
        if finished.succeeded {
            break;
        }
        let before = chosen.len();
        chosen
            .retain(|(number, _)| !finished.stderr.contains(&format!("{FOLDER_PREFIX}{number}/")));
        if chosen.len() == before {
            chosen.clear();
        }
        errors.extend(errors_in(&finished.stderr));
    }
    let program = TestProgram::new(
        rustdoc.test_program(&binary, vec![OsString::from(PLACEHOLDER)]),
        rustdoc.runner(),
    );
    let start = |(number, example): (usize, &Example)| {
        let protocol =
            if example.should_panic { Protocol::BadExitCode } else { Protocol::ExitCode };
        let run =
            Start::Run { program: Arc::clone(&program), argument: number.to_string(), protocol };
        (example.name.clone(), if example.is_run { run } else { Start::Decided { failure: None } })
    };
    Ok((chosen.into_iter().map(start).collect(), errors))
}

fn file_of(number: usize, example: &Example) -> String {
    let plain = crate::workspace::normalise(example.file.as_ref());
    let inside: std::path::PathBuf =
        plain.components().filter(|part| matches!(part, std::path::Component::Normal(_))).collect();
    format!("{FOLDER_PREFIX}{number}/{}", crate::workspace::with_slashes(&inside))
}

/// The code, wrapped as rustdoc wraps it.
fn module(example: &Example) -> String {
    let (before, after) = match example.code.trim_end().ends_with("(())") {
        _ if example.has_main => ("", ""),
        true => (
            "fn main() { fn fallible() -> ::std::result::Result<(), impl ::std::fmt::Debug> {",
            "} fallible().unwrap() }",
        ),
        false => ("fn main() {", "}"),
    };
    let run = "pub fn mbt_run() -> ::std::process::ExitCode { ::std::process::Termination::report(main()) }";
    format!("{before}{}{}{after}\n{run}\n", "\n".repeat(example.line), example.code)
}

fn dispatcher(rustdoc: &Rustdoc, examples: &[(usize, &Example)]) -> String {
    let (mut text, mut arms) = (String::new(), String::new());
    let library = rustdoc.value_of("--crate-name").unwrap_or_default();
    if examples.iter().any(|(_, example)| example.code.contains(library)) {
        let _ = writeln!(text, "extern crate r#{library};");
    }
    for (number, example) in examples {
        let _ = writeln!(text, "#[path = {:?}] mod doctest_{number};", file_of(*number, example));
        if example.is_run {
            let _ = write!(arms, "Some(\"{number}\") => doctest_{number}::mbt_run(), ");
        }
    }
    text + &format!(
        "fn main() -> std::process::ExitCode {{ match std::env::args().nth(1).as_deref() {{ {arms}_ => std::process::ExitCode::FAILURE }} }}\n"
    )
}
