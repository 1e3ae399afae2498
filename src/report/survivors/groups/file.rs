//! One file of a run: its structure, and which parts of it the tests reach.

use std::ops::Range;

use super::syntax::{Branch, BranchKind, Operation, Syntax};
use crate::record::{Function, MutantId, Record};
use crate::text::Lines;

pub struct File<'a> {
    record: &'a Record,
    source: &'a str,
    lines: Lines<'a>,
    pub syntax: Syntax,
    /// With their indexes in the record. An outer one comes before those inside it.
    functions: Vec<(usize, &'a Function)>,
    /// Where each mutant with a probe starts, in order.
    probed: Vec<(usize, MutantId)>,
    /// The indexes of the branches that the tests come to, and do not take.
    untaken: Vec<usize>,
}

impl<'a> File<'a> {
    /// `mutants` are all those of the file, whatever their status.
    pub fn new(record: &'a Record, source: &'a str, mutants: Vec<MutantId>) -> File<'a> {
        let path = mutants.first().map(|&id| &record[id].file);
        let functions =
            record.functions.iter().enumerate().filter(|(_, it)| Some(&it.file) == path);
        let mut file = File {
            record,
            source,
            lines: Lines::new(source),
            syntax: Syntax::of(source),
            functions: functions.collect(),
            probed: Vec::new(),
            untaken: Vec::new(),
        };
        let probed = mutants.into_iter().filter(|&id| record.reaching(id).is_some());
        file.probed = probed.map(|id| (file.span(id).start, id)).collect();
        file.probed.sort();
        let branches = file.syntax.branches.iter().enumerate();
        file.untaken = branches.filter(|(_, it)| file.is_untaken(it)).map(|(at, _)| at).collect();
        file
    }

    /// A file of which the run has no text.
    pub fn unknown(record: &'a Record) -> File<'a> {
        File::new(record, "", Vec::new())
    }

    pub fn span(&self, id: MutantId) -> Range<usize> {
        let offset = |place| self.lines.offset(place).unwrap_or(0);
        offset(self.record[id].start)..offset(self.record[id].end)
    }

    pub fn text(&self, span: Range<usize>) -> &'a str {
        self.source.get(span).unwrap_or("")
    }

    /// The index in the record of a mutant's function.
    pub fn function_of(&self, id: MutantId) -> Option<usize> {
        let mutant = &self.record[id];
        let holds = |function: &Function| {
            (function.first_line..=function.last_line).contains(&mutant.start.line)
                && Some(&function.name) == mutant.function.as_ref()
        };
        self.functions.iter().rfind(|(_, function)| holds(function)).map(|(index, _)| *index)
    }

    /// The bytes of a function's lines.
    pub fn extent(&self, function: &Function) -> Range<usize> {
        let line = |number| self.lines.range(number).unwrap_or_default();
        line(function.first_line).start..line(function.last_line).end
    }

    /// Whether no test calls a function. The mutants of a whole body are reached by any call.
    pub fn is_uncalled(&self, function: usize) -> bool {
        let mut own = self.probed_in(self.extent(&self.record.functions[function]));
        own.any(|id| {
            self.record[id].operator == "body"
                && !self.is_reached(id)
                && self.function_of(id) == Some(function)
        })
    }

    /// The outermost branch that no test takes, and whose code or head holds an offset.
    pub fn untaken_at(&self, offset: usize) -> Option<usize> {
        self.untaken.iter().copied().find(|&index| {
            let branch = &self.syntax.branches[index];
            branch.code.contains(&offset) || branch.head.contains(&offset)
        })
    }

    /// The innermost operation that holds a span.
    pub fn operation_around(&self, span: &Range<usize>) -> Option<&Operation> {
        let holds = |it: &&Operation| it.left.start <= span.start && span.end <= it.right.end;
        self.syntax.operations.iter().rfind(holds)
    }

    /// The reached mutant that is nearest before an offset, or else after it. One in `within` goes first.
    pub fn reached_near(&self, offset: usize, within: Range<usize>) -> Option<MutantId> {
        let (before, after) = self.probed.split_at(self.probed.partition_point(|it| it.0 < offset));
        let is_reached = |it: &&(usize, MutantId)| self.is_reached(it.1);
        let near = [before.iter().rfind(is_reached), after.iter().find(is_reached)];
        let near = near.into_iter().flatten().min_by_key(|(at, _)| !within.contains(at));
        near.map(|(_, id)| *id)
    }

    fn is_untaken(&self, branch: &Branch) -> bool {
        let (mut code, mut head) =
            (self.probed_in(branch.code.clone()), self.probed_in(branch.head.clone()));
        let has_code = code.len() > 0;
        let is_unreached = |id| !self.is_reached(id);
        code.all(is_unreached)
            && match branch.kind {
                // The deletion of an arm starts in its head, and is reached when the arm is.
                BranchKind::Arm(_) => {
                    has_code || head.any(|id| self.record[id].operator == "arm" && is_unreached(id))
                }
                _ => has_code && (head.len() == 0 || !head.all(is_unreached)),
            }
    }

    fn probed_in(&self, span: Range<usize>) -> impl ExactSizeIterator<Item = MutantId> {
        let from = |offset| self.probed.partition_point(|(start, _)| *start < offset);
        self.probed[from(span.start)..from(span.end.max(span.start))].iter().map(|(_, id)| *id)
    }

    fn is_reached(&self, id: MutantId) -> bool {
        self.record.reaching(id).is_some_and(|tests| !tests.is_empty())
    }
}
