//! Decides which results of an earlier run still hold.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use crate::doctest::Name;
use crate::record::inputs::{Body, Inputs};
use crate::record::{
    Behaviour, Cell, Failure, Mutant, Place, Record, Row, Stability, State, Test, TestId,
};

/// More lines than rustdoc puts before the code of a doctest.
const RUSTDOC_PREAMBLE: u32 = 8;

/// Today's run, with its baseline but no cells yet.
pub(super) struct Today<'a> {
    pub record: &'a Record,
    pub inputs: &'a Inputs,
    /// For each test, the functions that it enters on the original, if the probes tell.
    pub executed: &'a [Option<&'a [u32]>],
    /// For each doctest, its first and last line, where they are known.
    pub fences: &'a [Option<(u32, u32)>],
}

/// An earlier run that was made under today's conditions.
pub(super) struct PreviousRun<'a> {
    earlier: &'a Record,
    inputs: &'a Inputs,
    today: &'a Today<'a>,
    mutants: HashMap<&'a str, &'a Mutant>,
    /// Today's index of each of its functions that is unchanged.
    functions: Vec<Option<u32>>,
    has_same_bodies: bool,
    /// Today's id of each of its tests whose cells can hold.
    tests: Vec<Option<TestId>>,
    has_all_its_tests: bool,
    /// The names, without folders, of the files whose bytes have changed.
    edited: Vec<&'a str>,
}

impl<'a> PreviousRun<'a> {
    /// `None` if a body has changed that counts for all.
    pub fn new(
        earlier: &'a Record,
        inputs: &'a Inputs,
        today: &'a Today<'a>,
    ) -> Option<PreviousRun<'a>> {
        let now: HashMap<_, _> = today
            .inputs
            .bodies
            .iter()
            .zip(0..)
            .map(|(body, at)| (body.position, (body, at)))
            .collect();
        let unchanged = |body: &Body| now.get(&body.position).filter(|(now, _)| *now == body);
        let functions: Vec<_> = inputs.bodies.iter().map(|body| Some(unchanged(body)?.1)).collect();
        let is_felt_by_all = |(body, index): (&Body, &Option<u32>)| {
            let is_probed_now = now.get(&body.position).is_none_or(|(now, _)| now.is_probed);
            index.is_none() && body.position.1 == 0 && !(body.is_probed && is_probed_now)
        };
        if inputs.bodies.iter().zip(&functions).any(is_felt_by_all) {
            return None;
        }
        let is_edited = |path: &&String| {
            today
                .inputs
                .layouts
                .get(*path)
                .is_none_or(|now| now.exact != inputs.layouts[*path].exact)
        };
        let edited = inputs.layouts.keys().filter(is_edited);
        let mut previous = PreviousRun {
            mutants: earlier.mutants.iter().map(|mutant| (mutant.key.as_str(), mutant)).collect(),
            has_same_bodies: functions.iter().all(Option::is_some),
            edited: edited.filter_map(|path| path.rsplit('/').next()).collect(),
            tests: Vec::new(),
            has_all_its_tests: false,
            earlier,
            inputs,
            today,
            functions,
        };
        previous.match_tests();
        Some(previous)
    }

    fn match_tests(&mut self) {
        let mut by_digest: HashMap<_, Vec<TestId>> = HashMap::new();
        for test in self.today.record.test_ids().collect::<Vec<_>>().into_iter().rev() {
            by_digest.entry(&self.today.inputs.tests[test.index()]).or_default().push(test);
        }
        let same: Vec<_> =
            self.inputs.tests.iter().map(|digest| by_digest.get_mut(digest)?.pop()).collect();
        self.has_all_its_tests = same.iter().all(Option::is_some);
        let unchanged: HashSet<u32> = self.functions.iter().flatten().copied().collect();
        let holds = |before: &Test, id: TestId| {
            let now = &self.today.record[id];
            let is_steady = [before, now].iter().all(|test| test.stability == Stability::Stable);
            let enters_no_change = self.today.executed[id.index()]
                .is_some_and(|entered| entered.iter().all(|function| unchanged.contains(function)));
            // A baseline that differs shows a dependence that no digest has caught.
            let is_as_before = (!is_steady || before.baseline.steps == now.baseline.steps)
                && before.baseline.outcome == now.baseline.outcome
                && (before.output_varies
                    || now.output_varies
                    || before.baseline.output == now.baseline.output
                        && message(before) == message(now));
            is_as_before && (self.has_same_bodies || is_steady && enters_no_change)
        };
        let pairs = self.earlier.tests.iter().zip(same);
        self.tests = pairs.map(|(before, id)| id.filter(|&id| holds(before, id))).collect();
    }

    /// What still holds of a mutant's row, in today's terms.
    pub fn row(&self, key: &str) -> Option<Row> {
        let mutant = self.mutants.get(key)?;
        let around = functions_around(self.earlier, mutant);
        if around.iter().any(|&function| self.functions[function].is_none()) {
            return None;
        }
        let row =
            Some(&mutant.row).filter(|row| !(row.rebuilt && self.inputs.doubts_rebuilt_rows))?;
        if row.state == State::Unviable {
            let is_own_error = mutant.function.is_some()
                && around.iter().all(|&function| self.inputs.bodies[function].is_sealed);
            let holds = self.inputs.viability == self.today.inputs.viability
                && (is_own_error || self.has_same_bodies && self.has_all_its_tests);
            return holds.then(|| row.clone());
        }
        let executed = match &row.executed {
            Some(entered) => {
                Some(entered.iter().map(|&at| self.functions[at as usize]).collect::<Option<_>>()?)
            }
            None if self.has_same_bodies => None,
            None => return None,
        };
        let mut cells: Vec<_> = row.cells.iter().filter_map(|cell| self.cell(cell)).collect();
        cells.sort_by_key(|cell| cell.test);
        // A row without cells may still tell that the mutant compiles, and needs none.
        let is_of_use = !cells.is_empty() || row.rebuilt || row.state == State::Complete;
        let row = Row { cells, executed, rebuilt: row.rebuilt, ..Row::new(State::Partial) };
        is_of_use.then_some(row)
    }

    fn cell(&self, cell: &Cell) -> Option<Cell> {
        let test = self.tests[cell.test.index()]?;
        let Behaviour { failure, output, .. } = &cell.behaviour;
        let mut texts = output.as_deref().into_iter().chain(failure.iter().map(|f| &*f.message));
        if cell.unstable && !self.has_same_bodies || texts.any(|text| self.may_hold_a_place(text)) {
            return None;
        }
        let mut behaviour = cell.behaviour.clone();
        if let Some(Failure { message, place: Some(place) }) = failure.as_deref() {
            let moved = self.follow(place, &self.earlier[cell.test], test)?;
            if moved != *place {
                let (message, place) = (message.clone(), Some(moved));
                behaviour.failure = Some(Arc::new(Failure { message, place }));
            }
        }
        Some(Cell { test, behaviour, unstable: cell.unstable })
    }

    /// Whether a text names an edited file, or might have in the part of it that was cut off.
    fn may_hold_a_place(&self, text: &str) -> bool {
        self.edited
            .iter()
            .any(|name| text.contains(name) || text.contains("more bytes, with the hash"))
    }

    fn follow(&self, place: &Place, before: &Test, test: TestId) -> Option<Place> {
        let Some(layout) = self.inputs.layouts.get(&place.file) else {
            return (!self.may_hold_a_place(&place.file)).then(|| place.clone());
        };
        let line = layout.follow(place.line, self.today.inputs.layouts.get(&place.file)?)?;
        // rustdoc may count from the start of a doctest, and so seem to mean other code.
        if let Some(name) = Name::parse(&before.name).filter(|name| name.file == place.file) {
            let fence = self.today.fences[test.index()];
            let is_inside = fence.is_some_and(|(first, last)| {
                (first..=last).contains(&line) && place.line > last - first + RUSTDOC_PREAMBLE
            });
            let has_stayed = line == place.line && before.name == self.today.record[test].name;
            (has_stayed || is_inside && name.line < place.line).then_some(())?;
        }
        Some(Place { line, ..place.clone() })
    }
}

fn message(test: &Test) -> Option<&str> {
    test.baseline.failure.as_ref().map(|failure| &*failure.message)
}

/// The indexes of the functions that share a line with the start of a mutant.
fn functions_around(record: &Record, mutant: &Mutant) -> Vec<usize> {
    let around = record.functions.iter().enumerate().filter(|(_, function)| {
        (function.first_line..=function.last_line).contains(&mutant.start.line)
            && function.file == mutant.file
    });
    around.map(|(index, _)| index).collect()
}
