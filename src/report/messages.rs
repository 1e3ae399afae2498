//! `--message-format json`: survivors and suspects as cargo's `compiler-message` lines, which
//! editors already know how to show.

use std::collections::HashMap;
use std::ops::Range;
use std::path::Path;

use annotate_snippets::{AnnotationKind, Group, Level, Renderer, Snippet};
use cargo_metadata::Package;
use serde_json::{Value, json};

use super::survivors;
use super::terminal::printable;
use crate::gate::Baseline;
use crate::localize::{Localization, Method};
use crate::record::Record;
use crate::space::{Status, Verdicts};
use crate::text::Lines;

/// Writes messages about the files of one workspace.
pub struct Messages<'a> {
    /// The workspace root, and its members. Without them, ids and paths are made from the run's.
    pub root: &'a Path,
    pub packages: &'a [Package],
    /// Whether the text for people has colours.
    pub is_styled: bool,
}

struct Warning<'a> {
    code: &'static str,
    title: String,
    file: &'a str,
    span: Range<usize>,
    label: String,
    /// Each with its level: `note` or `help`.
    children: Vec<(&'static str, String)>,
}

impl Messages<'_> {
    /// A warning for each survivor that is not in the baseline, in the order of the tests to write.
    pub fn survivors(
        &self,
        record: &Record,
        verdicts: &Verdicts,
        baseline: Option<&Baseline>,
    ) -> String {
        let mut missed = survivors::missed(record, verdicts);
        missed.retain(|&id| !baseline.is_some_and(|baseline| baseline.accepts(&record[id])));
        let (sources, mut text) = (sources(record), String::new());
        for group in survivors::groups(record, &missed) {
            for &id in &group.mutants {
                let mutant = &record[id];
                let Some(source @ (_, lines)) = sources.get(&*mutant.file) else { continue };
                let Some((start, end)) = lines.offset(mutant.start).zip(lines.offset(mutant.end))
                else {
                    continue;
                };
                let (code, status) = match verdicts.status(id) {
                    Status::Unreached => ("mbt::unreached", "unreached"),
                    _ => ("mbt::survived", "surviving"),
                };
                let warning = Warning {
                    code,
                    title: format!(
                        "{status} mutant {}: {}",
                        mutant.short_key(),
                        mutant.description
                    ),
                    file: &mutant.file,
                    span: start..end.max(start),
                    label: survivors::why(record, id),
                    children: vec![("note", group.missing.clone()), ("help", group.advice.clone())],
                };
                text += &self.line(&warning, source);
            }
        }
        text + FINISHED
    }

    /// A warning for each of the `top` most suspicious lines.
    pub fn suspects(&self, localization: &Localization, method: Method, top: usize) -> String {
        let (sources, mut text) = (sources(localization.record()), String::new());
        for suspect in localization.ranking(method).iter().take(top) {
            let Some(source @ (whole, lines)) = sources.get(suspect.line.file) else { continue };
            let Some(range) = lines.range(suspect.line.number) else { continue };
            let code = whole[range.clone()].trim_end();
            let evidence = localization.evidence(suspect.line, method);
            let mut evidence = evidence.into_iter().map(|evidence| evidence.words);
            let warning = Warning {
                code: "mbt::suspect",
                title: format!(
                    "suspect #{} for the failing tests (score {:.2})",
                    suspect.rank, suspect.score
                ),
                file: suspect.line.file,
                span: range.start + code.len() - code.trim_start().len()..range.start + code.len(),
                label: evidence.next().unwrap_or_default(),
                children: evidence.map(|words| ("note", words)).collect(),
            };
            text += &self.line(&warning, source);
        }
        text + FINISHED
    }

    fn line(&self, warning: &Warning, (source, lines): &(&str, Lines)) -> String {
        let (start, end) = (lines.locate(warning.span.start), lines.locate(warning.span.end));
        let quoted = (start.line..=end.line).map(|number| {
            let text = lines.line(number).unwrap_or("");
            let past = text.chars().count() as u32 + 1;
            json!({
                "text": text,
                "highlight_start": if number == start.line { start.column } else { 1 },
                "highlight_end": if number == end.line { end.column } else { past },
            })
        });
        let child = |(level, words): &(&str, String)| {
            json!({
                "message": printable(words), "level": level,
                "code": null, "spans": [], "children": [], "rendered": null,
            })
        };
        let mut line = self.origin(warning.file);
        line["reason"] = "compiler-message".into();
        line["message"] = json!({
            "$message_type": "diagnostic",
            "message": printable(&warning.title),
            "code": { "code": warning.code, "explanation": null },
            "level": "warning",
            "spans": [{
                "file_name": warning.file,
                "byte_start": warning.span.start, "byte_end": warning.span.end,
                "line_start": start.line, "line_end": end.line,
                "column_start": start.column, "column_end": end.column,
                "is_primary": true,
                "text": Vec::from_iter(quoted),
                "label": printable(&warning.label),
                "suggested_replacement": null, "suggestion_applicability": null, "expansion": null,
            }],
            "children": Vec::from_iter(warning.children.iter().map(child)),
            "rendered": self.rendered(warning, source, lines),
        });
        format!("{line}\n")
    }

    /// As rustc would print it, with the first line of its code.
    fn rendered(&self, warning: &Warning, source: &str, lines: &Lines) -> String {
        let number = lines.line_of(warning.span.start);
        let line = lines.range(number).unwrap_or_default();
        let within = |offset: usize| offset.clamp(line.start, line.end) - line.start;
        let underlined =
            AnnotationKind::Primary.span(within(warning.span.start)..within(warning.span.end));
        let snippet = Snippet::source(&source[line.clone()])
            .line_start(number as usize)
            .path(printable(warning.file))
            .annotation(underlined.label(printable(&warning.label)));
        let children = warning.children.iter().map(|(level, words)| {
            (if *level == "help" { Level::HELP } else { Level::NOTE }).message(printable(words))
        });
        let title = Level::WARNING.primary_title(printable(&warning.title));
        let renderer = if self.is_styled { Renderer::styled() } else { Renderer::plain() };
        renderer.render(&[Group::with_title(title).element(snippet).elements(children)]) + "\n\n"
    }

    /// The package and the target whose folder is the nearest to a file.
    fn origin(&self, file: &str) -> Value {
        let file = self.root.join(file);
        let targets =
            self.packages.iter().flat_map(|it| it.targets.iter().map(move |target| (it, target)));
        let nearness = |(_, target): &(_, &cargo_metadata::Target)| {
            let folder = target.src_path.parent().filter(|folder| file.starts_with(folder));
            let depth = folder.map(|folder| folder.components().count());
            (target.src_path == file, !target.is_custom_build(), depth, target.is_lib())
        };
        match targets.max_by_key(nearness) {
            Some((package, target)) => {
                json!({ "package_id": package.id, "manifest_path": package.manifest_path, "target": target })
            }
            None => json!({
                "package_id": "",
                "manifest_path": self.root.join("Cargo.toml").to_string_lossy(),
                "target": { "name": "", "kind": ["lib"], "crate_types": ["lib"], "src_path": file.to_string_lossy() },
            }),
        }
    }
}

/// Cargo's last line.
pub(crate) const FINISHED: &str = "{\"reason\":\"build-finished\",\"success\":true}\n";

fn sources(record: &Record) -> HashMap<&str, (&str, Lines<'_>)> {
    record.sources.iter().map(|(path, text)| (&**path, (&**text, Lines::new(text)))).collect()
}
