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
use crate::record::MutantId;
use crate::schema::Versions;

/// Each doctest is a file `mbt-doctest-N/PATH`, on the lines that it has in `PATH`.
pub(crate) const FOLDER_PREFIX: &str = "mbt-doctest-";

/// The copies for mutants of constants may add so much code.
const MOST_BYTES_OF_COPIES: usize = 256 << 10;

pub(super) struct Merged {
    /// For those of the examples that compile together, by name.
    pub starts: HashMap<String, Start>,
    /// Those of the others.
    pub errors: Vec<Diagnostic>,
    /// The mutants that one of the first may name without their switches.
    pub missed: Vec<MutantId>,
}

/// An example, or its copy for a mutant.
struct Module<'a> {
    number: usize,
    example: &'a Example,
    /// For a copy, the example's number too.
    copy_for: Option<(MutantId, usize)>,
}

pub(super) fn compile(rustdoc: &Rustdoc, examples: &[Example]) -> Result<Merged> {
    let ((mut chosen, mut missed), mut errors) = (write_modules(rustdoc, examples)?, Vec::new());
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
        let names = |text: &str, number| text.contains(&format!("{FOLDER_PREFIX}{number}/"));
        let has_failed = |number| names(&finished.stderr, number);
        let mut failed = Vec::from_iter(chosen.extract_if(.., |it| {
            has_failed(it.number) || it.copy_for.is_some_and(|(_, of)| has_failed(of))
        }));
        if failed.is_empty() {
            failed.append(&mut chosen);
        }
        failed.retain(|it| it.copy_for.is_some());
        missed.extend(failed.iter().filter_map(|it| Some(it.copy_for?.0)));
        // A copy's error is its mutant's, which a build of its own will judge.
        errors.extend(errors_in(&finished.stderr).into_iter().filter(|error| {
            !failed.iter().any(|it| names(error.rendered.as_deref().unwrap_or(""), it.number))
        }));
    }
    let program = TestProgram::new(
        rustdoc.test_program(&binary, vec![OsString::from(PLACEHOLDER)]),
        rustdoc.runner(),
    );
    let start = |Module { number, example, .. }: Module| {
        let protocol =
            if example.should_panic { Protocol::BadExitCode } else { Protocol::ExitCode };
        let run =
            Start::Run { program: Arc::clone(&program), argument: number.to_string(), protocol };
        (example.name.clone(), if example.is_run { run } else { Start::Decided { failure: None } })
    };
    chosen.retain(|module| module.copy_for.is_none());
    Ok(Merged { starts: chosen.into_iter().map(start).collect(), errors, missed })
}

/// Also returns the mutants that lack a copy.
fn write_modules<'a>(
    rustdoc: &Rustdoc,
    examples: &'a [Example],
) -> Result<(Vec<Module<'a>>, Vec<MutantId>)> {
    let (mut modules, mut missed, mut bytes) = (Vec::new(), Vec::new(), 0);
    let mut write = |example, code: &str, copy_for| {
        let number = modules.len();
        modules.push(Module { number, example, copy_for });
        let path = rustdoc.folder.join(file_of(number, example));
        let written = fs::create_dir_all(path.with_file_name(""))
            .and_then(|()| fs::write(&path, module(example, code)));
        written.cannot("write", &path).map(|()| number)
    };
    for example in examples {
        let versions = match rustdoc.inspection.schema {
            Some(schema) => schema.versions_of_a_doctest(&example.code),
            None => Versions { usual: example.code.clone(), ..Versions::default() },
        };
        let number = write(example, &versions.usual, None)?;
        missed.extend(versions.missed);
        for (mutant, code) in versions.copies {
            bytes += code.len();
            match bytes <= MOST_BYTES_OF_COPIES {
                true => _ = write(example, &code, Some((mutant, number)))?,
                false => missed.push(mutant),
            }
        }
    }
    Ok((modules, missed))
}

fn file_of(number: usize, example: &Example) -> String {
    let plain = crate::workspace::normalise(example.file.as_ref());
    let inside: std::path::PathBuf =
        plain.components().filter(|part| matches!(part, std::path::Component::Normal(_))).collect();
    format!("{FOLDER_PREFIX}{number}/{}", crate::workspace::with_slashes(&inside))
}

/// The code, wrapped as rustdoc wraps it.
fn module(example: &Example, code: &str) -> String {
    let (before, after) = match example.code.trim_end().ends_with("(())") {
        _ if example.has_main => ("", ""),
        true => (
            "fn main() { fn fallible() -> ::std::result::Result<(), impl ::std::fmt::Debug> {",
            "} fallible().unwrap() }",
        ),
        false => ("fn main() {", "}"),
    };
    let run = "pub fn mbt_run() -> ::std::process::ExitCode { ::std::process::Termination::report(main()) }";
    format!("{before}{}{code}{after}\n{run}\n", "\n".repeat(example.line))
}

fn dispatcher(rustdoc: &Rustdoc, modules: &[Module]) -> String {
    let (mut text, mut arms) = (String::new(), String::new());
    let library = rustdoc.value_of("--crate-name").unwrap_or_default();
    if modules.iter().any(|module| module.example.code.contains(library)) {
        let _ = writeln!(text, "extern crate r#{library};");
    }
    let call = |module: &Module| format!("doctest_{}::mbt_run()", module.number);
    for own in modules.chunk_by(|_, next| next.copy_for.is_some()) {
        for Module { number, example, .. } in own {
            let _ =
                writeln!(text, "#[path = {:?}] mod doctest_{number};", file_of(*number, example));
        }
        let copies = Vec::from_iter(own.iter().filter_map(|it| Some((it.copy_for?.0, call(it)))));
        let run = match rustdoc.inspection.schema.filter(|_| !copies.is_empty()) {
            Some(schema) => schema.choice_of_a_doctest(&call(&own[0]), &copies),
            None => call(&own[0]),
        };
        if own[0].example.is_run {
            let _ = write!(arms, "Some(\"{}\") => {run}, ", own[0].number);
        }
    }
    text + &format!(
        "fn main() -> std::process::ExitCode {{ match std::env::args().nth(1).as_deref() {{ {arms}_ => std::process::ExitCode::FAILURE }} }}\n"
    )
}
