//! Every mutant of the selected packages, found without building anything.

use cargo_mbt_mutators::Settings;

use super::modules::{Part, SourceFile, Sources, source_files};
use super::{Selection, Workspace};
use crate::event::Events;
use crate::record::{Function, Mutant, Purpose, Record, Row, State};
use crate::text::Lines;
use crate::{Error, Result};

/// The mutants of a workspace, before any is run.
#[derive(Clone)]
pub struct Catalog {
    /// Its mutants are pending or skipped. Drop those that are not to be run, but change no other.
    pub record: Record,
    pub(crate) files: Vec<SourceFile>,
    pub(crate) selection: Selection,
    /// What earlier builds have taught the schema, as it is stored; empty if nothing.
    pub(crate) lessons: Vec<u8>,
    /// Whether a file could not be read or parsed.
    pub(crate) lacks_files: bool,
}

impl Catalog {
    /// Reads the sources. For [`Purpose::Localize`], likely repairs are among the mutants.
    pub(crate) fn read(
        workspace: &Workspace,
        selection: &Selection,
        settings: &Settings,
        purpose: Purpose,
        events: &Events,
    ) -> Result<Catalog> {
        let (packages, mut settings) = (workspace.selected(selection)?, settings.clone());
        settings.options.repairs = purpose == Purpose::Localize;
        let Sources { mut files, faults, left_alone } = crate::parsing::with_room(|| {
            source_files(workspace.root(), (&packages, Part::Product), &settings, events)
        });
        if files.is_empty() && !faults.is_empty() {
            return Err(Error::in_crate(format!(
                "there are no mutants, as the crate does not seem to build. Make `cargo test` work first.\n\n{}",
                faults.join("\n")
            )));
        }
        let lacks_files = !faults.is_empty();
        faults.into_iter().for_each(|fault| events.warn(fault));
        let run_by_the_compiler = workspace.run_by_the_compiler();
        let mut record = Record::default();
        let mut digest = blake3::Hasher::new();
        for file in &mut files {
            file.runs_at_build = run_by_the_compiler.contains(file.package.as_str());
            add_file(&mut record, file);
            digest
                .update(format!("{}\0{}\0", file.path, file.text.replace("\r\n", "\n")).as_bytes());
        }
        for package in workspace.members() {
            let manifest = std::fs::read_to_string(&package.manifest_path).unwrap_or_default();
            digest.update(manifest.replace("\r\n", "\n").as_bytes());
        }
        record.run.sources_digest = digest.finalize().to_hex()[..32].to_owned();
        record.run.tool_version = env!("CARGO_PKG_VERSION").to_owned();
        record.run.purpose = purpose;
        record.run.note_left_alone(&left_alone);
        record.run.cargo_args = selection.arguments();
        Ok(Catalog {
            record,
            files,
            selection: selection.clone(),
            lessons: Vec::new(),
            lacks_files,
        })
    }
}

fn add_file(record: &mut Record, file: &SourceFile) {
    let (lines, outline) = (Lines::new(&file.text), &file.outline);
    record.functions.extend(outline.functions.iter().map(|function| Function {
        name: function.name.clone(),
        file: file.path.clone(),
        first_line: lines.line_of(function.span.start),
        last_line: lines.line_of(function.span.end - 1),
    }));
    record.mutants.extend(outline.mutants.iter().map(|mutant| Mutant {
        key: mutant.id.clone(),
        package: file.package.clone(),
        operator: mutant.operator.to_owned(),
        function: mutant.function.map(|index| outline.functions[index].name.clone()),
        file: file.path.clone(),
        start: lines.locate(mutant.span.start),
        end: lines.locate(mutant.span.end),
        original: file.text[mutant.span.clone()].to_owned(),
        replacement: mutant.replacement.clone(),
        description: mutant.description.clone(),
        probe: None,
        row: match &mutant.skipped {
            Some(reason) => Row { reason: Some(reason.clone()), ..Row::new(State::Skipped) },
            None => Row::default(),
        },
    }));
    record.sources.insert(file.path.clone(), file.text.clone());
}
