//! One mutant: its diff, position, behaviours and neighbours.

use anstyle::{AnsiColor, Style};
use serde_json::json;

use super::behaviour_lines;
use crate::record::{MutantId, Purpose, State, Stop, TestId};
use crate::report::analysis::page::{
    Page, TestNames, document, mutant_line, origin_name, origin_phrase,
};
use crate::report::json::MutantView;
use crate::report::{diff, limits, survivors};
use crate::space::{NodeId, Origin, Position, ProgramSpace, Status, SubsumptionGraph, Verdicts};
use crate::text::count;

/// The most tests for which a position is written as bits.
const MAX_BITS: usize = 64;

/// All that a run knows of one mutant.
pub struct MutantReport<'a> {
    space: &'a ProgramSpace<'a>,
    verdicts: &'a Verdicts,
    mutant: MutantId,
    /// From the space's origin, or why it is not known.
    position: Result<Position, String>,
    /// `None` unless it is killed and the run has whole rows.
    neighbours: Option<Neighbours>,
}

/// The other mutants that subsumption relates to one, the nearest first.
struct Neighbours {
    twins: Vec<MutantId>,
    subsumes: Vec<MutantId>,
    subsumed_by: Vec<MutantId>,
}

impl Neighbours {
    fn of(graph: &SubsumptionGraph, mutant: MutantId) -> Option<Neighbours> {
        let node = graph.node_of(mutant)?;
        let mutants = |node: NodeId| graph[node].mutants.iter().copied();
        Some(Neighbours {
            twins: mutants(node).filter(|&other| other != mutant).collect(),
            subsumes: graph.descendants(node).into_iter().flat_map(mutants).collect(),
            subsumed_by: graph.ancestors(node).into_iter().rev().flat_map(mutants).collect(),
        })
    }
}

impl<'a> MutantReport<'a> {
    /// Looks `mutant` up. What the run cannot tell is said in the report.
    pub fn new(space: &'a ProgramSpace<'a>, verdicts: &'a Verdicts, mutant: MutantId) -> Self {
        let record = space.record();
        let graph = SubsumptionGraph::new(record, verdicts);
        let position = match (record[mutant].row.state, &graph) {
            (State::Complete, _) => Ok(space.position(mutant)),
            (State::Partial, Err(refusal)) => Err(refusal.message.clone()),
            (State::Partial, Ok(_)) => Err("the report names no test that kills it".to_owned()),
            _ => Err("no test was run on it".to_owned()),
        };
        let neighbours = graph.ok().and_then(|graph| Neighbours::of(&graph, mutant));
        MutantReport { space, verdicts, mutant, position, neighbours }
    }

    /// For people, with ANSI styles. With `all`, nothing is cut short.
    pub fn text(&self, all: bool) -> String {
        let (record, id) = (self.space.record(), self.mutant);
        let mut page = Page::new(all);
        page.heading(&mutant_line(&record[id]));
        let patch = diff::patch(record, id).unwrap_or_default();
        for line in patch.lines().skip_while(|line| !line.starts_with("@@")) {
            let colour = match line.as_bytes().first() {
                Some(b'-') => Some(AnsiColor::Red.into()),
                Some(b'+') => Some(AnsiColor::Green.into()),
                _ => None,
            };
            page.styled_line(Style::new().fg_color(colour), &line.replace('\t', "    "));
        }
        page.heading(&self.verdict());
        record[id]
            .row
            .reason
            .iter()
            .flat_map(|reason| reason.lines())
            .for_each(|line| page.line(line));
        self.write_position(&mut page);
        if self.verdicts.status(id).is_missed() && record.run.purpose == Purpose::Mutate {
            let (line, key) = (record[id].start.line, record[id].short_key());
            page.line(&format!(
                "If no test could tell it from the original, paste this above line {line}:"
            ));
            page.line(&format!("    // mbt::skip({key}): REASON"));
        }

        let (names, killers) = (TestNames::new(record), self.verdicts.killed_by(id));
        let cell = |&test: &TestId| {
            let mut lines =
                behaviour_lines(record, &names.of(test), record.behaviour(id, test), all);
            let is_unstable = record[id].row.cell(test).is_some_and(|cell| cell.unstable);
            lines.extend(is_unstable.then(|| "unstable: it also passed on this mutant".to_owned()));
            // Where both pass or both fail, the difference shows only beside the original.
            if record.behaviour(id, test).outcome == record[test].baseline.outcome {
                lines.extend(behaviour_lines(
                    record,
                    "on the original it",
                    &record[test].baseline,
                    all,
                ));
            }
            lines
        };
        page.list("Killed by", &[], killers, cell);
        if record[id].row.state == State::Complete {
            let reaching = record.reaching(id).unwrap_or_default().iter().copied();
            let blind =
                reaching.filter(|&t| record[t].is_trusted() && killers.binary_search(&t).is_err());
            page.list("Reached, but not killed by", &[], &Vec::from_iter(blind), |&t| {
                vec![names.of(t)]
            });
        }
        if let Some(Neighbours { twins, subsumes, subsumed_by }) = &self.neighbours {
            let line = |&other: &MutantId| vec![mutant_line(&record[other])];
            page.list("Killed by just the same tests", &[], twins, line);
            page.list(
                "Subsumes",
                &["Any test that kills this mutant kills these too."],
                subsumes,
                line,
            );
            page.list(
                "Subsumed by",
                &["Any test that kills one of these kills this mutant too."],
                subsumed_by,
                line,
            );
        }
        page.finish()
    }

    fn verdict(&self) -> String {
        let (record, id) = (self.space.record(), self.mutant);
        let verdict = match self.verdicts.status(id) {
            Status::Killed if let Some(limit) = self.verdicts.limit(id) => {
                format!("Killed {}", limits::only_by(limit))
            }
            Status::Killed => "Killed".to_owned(),
            Status::Survived if record.run.purpose == Purpose::Imported => "Survived".to_owned(),
            Status::Survived => format!("Survived: {}", survivors::why(record, id)),
            Status::Unreached => "Unreached: no test runs this code".to_owned(),
            Status::Unviable => return "Unviable: it does not compile".to_owned(),
            Status::Inactive => return "Inactive: `cfg` compiles this code out".to_owned(),
            Status::Skipped => return "Skipped".to_owned(),
            Status::Pending => return "Pending: the run did not judge it".to_owned(),
        };
        match self.verdicts.differentiator() {
            "outcome" => verdict,
            other => format!("{verdict} (judged by `{other}`)"),
        }
    }

    fn write_position(&self, page: &mut Page) {
        let (record, tests) = (self.space.record(), self.space.tests());
        let position = match &self.position {
            Ok(position) => position,
            Err(cause) => return page.line(&format!("Its position is not known: {cause}.")),
        };
        let all = tests.clone().count();
        let bits = || match all {
            ..=MAX_BITS => format!(" (position {})", position.bits(tests.clone())),
            _ => String::new(),
        };
        let (origin, norm) = (origin_phrase(record, self.space.origin()), position.norm());
        page.line(&match norm {
            0 => format!("No test tells it from {origin}."),
            1 => format!("1 of {} tells it from {origin}{}.", count(all, "test"), bits()),
            _ => format!("{norm} of {all} tests tell it from {origin}{}.", bits()),
        });
        if self.space.origin() != Origin::Original && norm > 0 {
            page.line(&format!(
                "It differs on {}.",
                TestNames::new(record).some_of(position.tests())
            ));
        }
        match (&self.neighbours, record.require_whole_rows()) {
            (Some(neighbours), _) if neighbours.subsumed_by.is_empty() => {
                page.line("It is minimal: no other mutant is killed by only some of its tests.");
            }
            (None, Err(refusal)) if self.verdicts.status(self.mutant) == Status::Killed => {
                page.line(&format!("Which mutants it subsumes is not known: {refusal}."));
            }
            _ => {}
        }
    }

    /// One JSON document. Mutants go by their ids, and tests by their qualified names.
    pub fn json(&self) -> String {
        let (record, id) = (self.space.record(), self.mutant);
        let name = |test: &TestId| record[*test].qualified_name();
        let related = |pick: fn(&Neighbours) -> &Vec<MutantId>| {
            self.neighbours
                .as_ref()
                .map(|n| Vec::from_iter(pick(n).iter().map(|&m| &record[m].key)))
        };
        let position = self.position.as_ref().ok().map(|position| {
            json!({
                "bits": position.bits(self.space.tests()),
                "norm": position.norm(),
                "tests": Vec::from_iter(position.tests().iter().map(name)),
            })
        });
        let behaviours = record[id].row.cells.iter().map(|cell| {
            let stop = cell.behaviour.stop().map(|stop| match stop {
                Stop::Proved | Stop::Deadlock => "proved",
                Stop::Presumed => "presumed",
                Stop::Limit(limit) => limit.name(),
            });
            json!({
                "test": name(&cell.test),
                "mutant": cell.behaviour,
                "original": record[cell.test].baseline,
                "stop": stop,
                "unstable": cell.unstable,
            })
        });
        document(json!({
            "differentiator": self.verdicts.differentiator(),
            "origin": origin_name(record, self.space.origin()),
            "mutant": MutantView::judged(record, self.verdicts, id),
            "diff": diff::patch(record, id),
            "killed_by": Vec::from_iter(self.verdicts.killed_by(id).iter().map(name)),
            "position": position,
            "position_unknown": self.position.as_ref().err(),
            "same_position": related(|n| &n.twins),
            "subsumes": related(|n| &n.subsumes),
            "subsumed_by": related(|n| &n.subsumed_by),
            "behaviours": Vec::from_iter(behaviours),
        }))
    }
}
