//! The mutants of a line, a file or a function.

use serde_json::{Value, json};

use crate::record::{Mutant, MutantId, Record};
use crate::report::analysis::page::{Page, document, mutant_line};
use crate::report::json::MutantView;
use crate::report::{limits, survivors};
use crate::space::{Status, Verdicts};
use crate::text::count;

/// The mutants that `FILE`, `FILE:LINE` or `FILE:LINE:COLUMN` names; `None` if the run has no such file.
///
/// They are those that start on the line, or else those that span it. A column is left out of account.
pub fn at_place(record: &Record, place: &str) -> Option<Vec<MutantId>> {
    let (mut path, mut line) = (place.trim_end_matches(':'), None);
    for _ in ["column", "line"] {
        if let Some((before, Ok(number))) =
            path.rsplit_once(':').map(|(it, end)| (it, end.parse::<u32>()))
        {
            (path, line) = (before, Some(number));
        }
    }
    let path = path.replace('\\', "/");
    let path = path.trim_start_matches("./");
    // The very path goes before the end of one, and that before a longer one, such as an absolute one.
    let fit = |file: &str| {
        let ends_in =
            |long: &str, short: &str| long.strip_suffix(short).is_some_and(|it| it.ends_with('/'));
        let fits = [file == path, ends_in(file, path), ends_in(path, file)];
        let way = fits.iter().position(|&fits| fits && !file.is_empty())?;
        Some((way, if way == 2 { path.len() - file.len() } else { 0 }))
    };
    let files = record.mutants.iter().map(|mutant| &mutant.file).chain(record.sources.keys());
    let best = files.filter_map(|file| fit(file)).min()?;
    let such = |is_such: &dyn Fn(&Mutant) -> bool| {
        let in_file = record.mutant_ids().filter(|&id| fit(&record[id].file) == Some(best));
        Vec::from_iter(in_file.filter(|&id| is_such(&record[id])))
    };
    let Some(line) = line else { return Some(such(&|_| true)) };
    let starting = such(&|mutant| mutant.start.line == line);
    Some(match starting.is_empty() {
        true => such(&|mutant| (mutant.start.line..=mutant.end.line).contains(&line)),
        false => starting,
    })
}

/// The mutants of the functions with this name, or else of the methods. A module's path may lead it.
pub fn in_function(record: &Record, name: &str) -> Vec<MutantId> {
    let name = name.trim_end_matches("()");
    let such = |fits: &dyn Fn(&str, &Mutant) -> bool| {
        let is_such =
            |mutant: &Mutant| mutant.function.as_deref().is_some_and(|own| fits(own, mutant));
        Some(Vec::from_iter(record.mutant_ids().filter(|&id| is_such(&record[id]))))
            .filter(|found| !found.is_empty())
    };
    let is_in_module = |own: &str, mutant: &Mutant| {
        let module = name.strip_suffix(own).and_then(|path| path.strip_suffix("::"));
        module.and_then(|path| path.rsplit("::").next()).is_some_and(|module| {
            module == "crate"
                || module == mutant.package.replace('-', "_")
                || mutant.file.trim_end_matches(".rs").split('/').any(|part| part == module)
        })
    };
    such(&|own, _| own == name)
        .or_else(|| such(&|own, _| own.rsplit("::").next() == Some(name)))
        .or_else(|| such(&is_in_module))
        .unwrap_or_default()
}

/// Some mutants, with what became of each.
pub struct PlaceReport<'a> {
    pub record: &'a Record,
    pub verdicts: &'a Verdicts,
    /// As the user named it.
    pub name: &'a str,
    pub mutants: &'a [MutantId],
}

impl PlaceReport<'_> {
    /// For people, with ANSI styles. Every survivor is listed, and with `all` every other mutant too.
    pub fn text(&self, all: bool) -> String {
        let (record, verdicts) = (self.record, self.verdicts);
        let having = |status| {
            Vec::from_iter(self.mutants.iter().copied().filter(|&id| verdicts.status(id) == status))
        };
        let entry = |&id: &MutantId| {
            let detail = match (verdicts.status(id), verdicts.limit(id)) {
                (Status::Survived, _) => Some(survivors::why(record, id)),
                (Status::Killed, Some(limit)) => Some(limits::only_by(limit)),
                (Status::Skipped, _) => record[id].row.reason.clone(),
                _ => None,
            };
            Vec::from_iter([mutant_line(&record[id])].into_iter().chain(detail))
        };
        let mut missed = Page::new(true);
        missed.heading(&format!("{}: {}", self.name, count(self.mutants.len(), "mutant")));
        missed.list("Survived", &[], &having(Status::Survived), entry);
        missed.list("Unreached", &[], &having(Status::Unreached), entry);
        let mut others = Page::new(all || self.mutants.len() <= FEW);
        for (heading, status) in [
            ("Killed", Status::Killed),
            ("Pending", Status::Pending),
            ("Skipped", Status::Skipped),
            ("Unviable", Status::Unviable),
            ("Inactive", Status::Inactive),
        ] {
            others.list(heading, &[], &having(status), entry);
        }
        let others = others.finish();
        missed.finish() + if others.is_empty() { "" } else { "\n" } + &others
    }

    /// One JSON document. If the same words name a test, it has the fields of that one's too.
    pub fn json(&self, of_test: Option<String>) -> String {
        let view = |&id: &MutantId| MutantView::judged(self.record, self.verdicts, id);
        let of_test = of_test.and_then(|text| serde_json::from_str::<Value>(&text).ok());
        let mut fields =
            of_test.unwrap_or(json!({ "differentiator": self.verdicts.differentiator() }));
        fields["mutants"] = json!(Vec::from_iter(self.mutants.iter().map(view)));
        document(fields)
    }
}

/// So few mutants are always listed in full.
const FEW: usize = 60;
