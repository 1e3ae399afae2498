//! What a goal still lacks, and which executor can give it.

use super::rows::kills;
use super::{Goal, Hangs, Planner, Standing, Wanted};
use crate::record::{MutantId, Record, State, TestId};
use crate::run::{Task, Until};

/// What is left to do for one mutant.
pub(super) struct Due {
    pub mutant: MutantId,
    /// The tests to run behind its switch, and those to run in a build of its own.
    pub switched: Vec<TestId>,
    pub rebuilt: Vec<TestId>,
    /// Either can hold with no test to run: to settle a row, or to see whether the mutant compiles.
    pub needs_switch: bool,
    pub needs_build: bool,
    /// The tests that kill it, and that its switch could not run again.
    killers_in_build: Vec<TestId>,
    /// How many cells its row lacks, wanted or not.
    missing: usize,
}

impl Due {
    pub fn switch_task(&self, record: &Record, tests: Vec<TestId>, goal: Goal) -> Task {
        let mut task = self.task(record, tests, goal);
        task.kills.retain(|cell| !self.killers_in_build.contains(&cell.test));
        // With any other kill, there may be no doubt to settle.
        task.settles &= self.killers_in_build.is_empty();
        task.may_confirm &= self.killers_in_build.is_empty();
        task
    }

    pub fn task(&self, record: &Record, tests: Vec<TestId>, goal: Goal) -> Task {
        Task {
            mutant: self.mutant,
            until: goal.until,
            kills: kills(&record[self.mutant].row, &record.tests).cloned().collect(),
            settles: goal.hangs == Hangs::Confirm && tests.len() == self.missing,
            may_confirm: goal.hangs == Hangs::Confirm,
            tests,
        }
    }
}

impl Planner {
    pub(super) fn due(&self, record: &Record, goal: Goal) -> Vec<Due> {
        let whole = |mutant: MutantId| {
            self.due_of(record, goal, mutant, &self.facts.candidates[mutant.index()])
        };
        match goal.cells {
            Wanted::All => record.mutant_ids().filter_map(whole).collect(),
            Wanted::Rows(mutants) => mutants.iter().copied().filter_map(whole).collect(),
            Wanted::Sample(it) => it.mutants.iter().copied().filter_map(whole).collect(),
            Wanted::Cells(requests) => requests
                .iter()
                .filter_map(|it| self.due_of(record, goal, it.mutant, &it.tests))
                .collect(),
        }
    }

    fn due_of(
        &self,
        record: &Record,
        goal: Goal,
        mutant: MutantId,
        wanted: &[TestId],
    ) -> Option<Due> {
        let (row, facts) = (&record[mutant].row, &self.facts);
        let standing = Standing::of(row, &record.tests);
        let is_open = row.state == State::Pending || row.state.is_tested();
        if !is_open || goal.until == Until::FirstKill && standing == Standing::Killed {
            return None;
        }
        let lacks = |test: &&TestId| row.cell(**test).is_none();
        let needs_build = |test: &TestId| {
            !facts.is_switched_for(record, mutant, *test)
                || self.doubtful.contains(&(mutant, *test))
        };
        let tests = wanted.iter().filter(lacks).filter(|&&test| facts.is_candidate(mutant, test));
        let (rebuilt, switched): (Vec<TestId>, Vec<TestId>) =
            tests.partition(|test| needs_build(test));
        let missing = facts.candidates[mutant.index()].iter().filter(lacks).count();
        let is_in_doubt =
            standing == Standing::Suspected && goal.hangs == Hangs::Confirm && missing == 0;
        let is_unsettled =
            (row.state == State::Pending || is_in_doubt) && rebuilt.len() + switched.len() == 0;
        let killers = kills(row, &record.tests).map(|cell| cell.test);
        let killers_in_build = Vec::from_iter(killers.filter(needs_build));
        let settles_in_build =
            !facts.is_switched(mutant) || is_in_doubt && !killers_in_build.is_empty();
        let needs_switch = !switched.is_empty() || is_unsettled && !settles_in_build;
        let needs_build = !rebuilt.is_empty() || is_unsettled && settles_in_build;
        (needs_switch || needs_build).then_some(Due {
            mutant,
            switched,
            rebuilt,
            needs_switch,
            needs_build,
            killers_in_build,
            missing,
        })
    }
}
