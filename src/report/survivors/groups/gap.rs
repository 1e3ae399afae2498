//! Sorts survivors by the gap in the tests that lets them through.

use std::collections::{BTreeMap, HashMap, HashSet, VecDeque};

use super::syntax::BranchKind;
use super::{Cause, Doubts, Files};
use crate::record::{MutantId, ProbeId, Record, TestId};

/// What one test would close. A function goes by its index in the record.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Gap<'a> {
    /// No test calls a function.
    Uncalled(usize),
    /// No test takes the branch with this index in its file.
    Untaken(usize),
    /// No test takes some arms of the `match` at this offset.
    Unmatched(usize),
    /// No test comes to some other code in a function.
    Unreached(Option<usize>),
    /// The tests give a statement no input on which its mutants differ.
    Input(Option<ProbeId>),
    /// A function's whole body can be replaced.
    Body(Option<usize>),
    /// These tests run a function's mutants, and pass.
    Unchecked(Option<usize>, Option<&'a [TestId]>),
    /// The same for a line outside any function.
    Constant(u32),
}

/// A gap in a file. Mutants that a noise rule doubts are kept apart from the others.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Key<'a> {
    pub file: &'a str,
    pub gap: Gap<'a>,
    pub doubt: Option<&'static str>,
}

/// The members of each gap, in the order given. Those that joined from private functions come apart.
pub type Sorted<'a> = BTreeMap<Key<'a>, Members>;

#[derive(Default)]
pub struct Members {
    pub own: Vec<MutantId>,
    pub called: Vec<MutantId>,
}

pub fn sort<'a>(
    record: &'a Record,
    missed: &[MutantId],
    files: &Files,
    doubts: &Doubts,
) -> Sorted<'a> {
    let bodies = missed.iter().filter(|&&id| record[id].operator == "body");
    let replaceable: HashSet<_> = bodies.filter_map(|&id| files.of(id).function_of(id)).collect();
    let mut sorted = Sorted::new();
    for &id in missed {
        let gap = gap_of(record, id, files, &replaceable);
        let key = Key { file: &record[id].file, gap, doubt: doubts.get(&id).map(|it| it.name()) };
        sorted.entry(key).or_default().own.push(id);
    }
    join_private_functions(record, files, &mut sorted);
    sorted
}

fn gap_of<'a>(
    record: &'a Record,
    id: MutantId,
    files: &Files,
    replaceable: &HashSet<usize>,
) -> Gap<'a> {
    let (mutant, file, cause) = (&record[id], files.of(id), Cause::of(record, id));
    let function = file.function_of(id);
    let untaken = file.untaken_at(file.span(id).start).filter(|_| mutant.operator != "body");
    match (cause, untaken) {
        (Cause::NeverReached, _) if let Some(it) = function.filter(|&it| file.is_uncalled(it)) => {
            Gap::Uncalled(it)
        }
        // A test that takes the branch also gives its condition a new value.
        (Cause::NeverReached | Cause::NeverDiffered | Cause::NoneFailed, Some(branch)) => {
            match file.syntax.branches[branch].kind {
                BranchKind::Arm(choice) => Gap::Unmatched(choice),
                _ => Gap::Untaken(branch),
            }
        }
        (Cause::NeverReached, None) => Gap::Unreached(function),
        (Cause::NeverDiffered, None) => Gap::Input(mutant.probe),
        _ if mutant.function.is_none() => Gap::Constant(mutant.start.line),
        _ if function.is_some_and(|it| replaceable.contains(&it)) => Gap::Body(function),
        _ => Gap::Unchecked(function, record.reaching(id)),
    }
}

/// A private function that no test calls is tested through the code that calls it, so it joins
/// that code's gap. Calls are known by name alone.
fn join_private_functions<'a>(record: &'a Record, files: &Files, sorted: &mut Sorted<'a>) {
    let short = |function: usize| record.functions[function].name.rsplit("::").next().unwrap_or("");
    let mut namesakes: HashMap<&str, usize> = HashMap::new();
    (0..record.functions.len()).for_each(|it| *namesakes.entry(short(it)).or_default() += 1);

    let mut private: HashMap<&str, Vec<Key>> = HashMap::new();
    let (mut callers, mut last) = (Vec::new(), Vec::new());
    for (&key, members) in sorted.iter().filter(|(key, _)| key.doubt.is_none()) {
        let syntax = &files.of(members.own[0]).syntax;
        match key.gap {
            Gap::Uncalled(it) if syntax.private.contains(&record.functions[it].first_line) => {
                private.entry(short(it)).or_default().push(key);
                last.push(key);
            }
            // One test of a whole program would not check all that it calls.
            Gap::Uncalled(it) if record.functions[it].name == "main" => {}
            Gap::Uncalled(_) | Gap::Untaken(_) | Gap::Unmatched(_) | Gap::Unreached(_) => {
                callers.push(key)
            }
            _ => {}
        }
    }
    // A private function that stays, as its callers are not known, leads those that it calls.
    let mut leaders = HashSet::new();
    for caller in callers.into_iter().chain(last) {
        let Some(members) = sorted.get(&caller) else { continue };
        leaders.insert((caller.file, members.own[0]));
        let (mut waiting, mut called) =
            (VecDeque::from([(caller, members.own.clone())]), Vec::new());
        while let Some((key, members)) = waiting.pop_front() {
            for name in calls(record, files, key.gap, &members) {
                for callee in private.get(name).into_iter().flatten() {
                    let is_meant = callee.file == key.file || namesakes[name] == 1;
                    let is_free = |it: &Members| !leaders.contains(&(callee.file, it.own[0]));
                    if is_meant && sorted.get(callee).is_some_and(is_free) {
                        let own = sorted.remove(callee).unwrap_or_default().own;
                        called.extend(&own);
                        waiting.push_back((*callee, own));
                    }
                }
            }
        }
        sorted.entry(caller).or_default().called = called;
    }
}

/// The names that the unreached code of a gap calls.
fn calls<'a>(record: &Record, files: &'a Files, gap: Gap, members: &[MutantId]) -> Vec<&'a str> {
    let file = files.of(members[0]);
    let code = |&id: &MutantId| match (gap, file.untaken_at(file.span(id).start)) {
        (Gap::Uncalled(function), _) => file.extent(&record.functions[function]),
        (_, Some(branch)) => file.syntax.branches[branch].code.clone(),
        (_, None) => file.span(id),
    };
    let mut spans: Vec<_> = members.iter().map(code).collect();
    spans.dedup();
    spans.into_iter().flat_map(|span| file.syntax.calls_in(span)).collect()
}
