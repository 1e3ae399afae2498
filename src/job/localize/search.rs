//! Runs cells in rounds, until the ranking needs no more.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};

use super::{Explained, Localize};
use crate::job::{Error, Event, Lead, Matrix, OnEvent, Phase};
use crate::localize::{EXACT_PLACES, Focus, Localization, Method, Stopped, Suspect};
use crate::plan::localize::{Next, Pace};
use crate::plan::{self, Goal, Hangs, Wanted};
use crate::record::MutantId;
use crate::run::Role;

/// A round that is expected to take fewer microseconds goes unannounced.
const BRIEF_ROUND: u64 = 500_000;

/// A ranking is news if one of so many places has changed.
const NEWSWORTHY: usize = 3;

/// How many fixes may fail their plain build before the rest are left unconfirmed.
const MOST_REFUTATIONS: usize = 3;

/// The failing tests that a round is about.
#[derive(Clone, Copy)]
enum About {
    All,
    Explained,
}

pub(super) struct Search<'s, 'a> {
    job: &'s Localize,
    matrix: &'s mut Matrix<'a>,
    pace: Pace,
}

impl<'s, 'a> Search<'s, 'a> {
    pub fn new(job: &'s Localize, matrix: &'s mut Matrix<'a>) -> Self {
        Search { job, matrix, pace: Pace::new(!job.is_thorough) }
    }

    pub fn run(mut self) -> Result<Option<Stopped>, Error> {
        let job = self.job;
        // Only mutants can tell the causes apart, so they are run before one is picked.
        if let Explained::Cause(_) = job.explained {
            self.settle(About::All, &[])?;
        }
        self.settle(About::Explained, &[])?;
        let localization = job.read(self.matrix.record())?;
        if job.method.uses_mutants() && localization.fixes().is_empty() {
            let mut slow = localization.untried_near_the_top();
            slow.retain(|&mutant| !self.matrix.planner.facts().is_switched(mutant));
            slow.truncate(job.rebuilds);
            self.settle(About::Explained, &slow)?;
        }
        self.confirm_fixes()?;
        // A fix that was refuted may have let other lines into the top.
        let stopped = self.settle(About::Explained, &[])?;
        // Coverage alone keeps the cells of an earlier run, and must not pass them off as all.
        let (record, facts) = (self.matrix.record(), self.matrix.planner.facts());
        let lacks_cells = !job.method.uses_mutants()
            && !job.read(record)?.failing_cells(|it| facts.is_switched(it)).is_empty();
        Ok(stopped.or(lacks_cells.then_some(Stopped::Early)))
    }

    /// `slow` are mutants that are worth a build each.
    fn settle(&mut self, about: About, slow: &[MutantId]) -> Result<Option<Stopped>, Error> {
        let Search { job, matrix, pace } = self;
        loop {
            let (record, facts) = (matrix.record(), matrix.planner.facts());
            let localization = match about {
                About::All => Localization::new(record, &*job.differentiator, &Focus::default())
                    .map_or_else(|_| job.read(record), Ok)?,
                About::Explained => job.read(record)?,
            };
            let requests =
                match plan::localize::requests(pace, &localization, job.method, facts, slow) {
                    Next::Run(requests) => requests,
                    Next::Settled => return Ok(None),
                    Next::Enough => return Ok(Some(Stopped::Early)),
                };
            if let About::Explained = about {
                announce(&localization, |event| matrix.send(event));
            }
            // No status rests on a hang here, and most mutants that are tried break a test anyway.
            let goal =
                Goal { cells: Wanted::Cells(&requests), hangs: Hangs::Presume, ..Goal::MATRIX };
            let reached = matrix.reach(goal, &mut |_, _, _| Ok(()));
            for request in &requests {
                plan::localize::add_known_cells(
                    &mut matrix.observed.record,
                    request.mutant,
                    matrix.planner.facts(),
                );
            }
            reached?;
        }
    }

    fn confirm_fixes(&mut self) -> Result<(), Error> {
        let Search { job, matrix, .. } = self;
        for _ in 0..job.confirm.saturating_add(MOST_REFUTATIONS) {
            let localization = job.read(matrix.record())?;
            let mut fixes = localization.fixes().into_iter().take(job.confirm);
            let Some(mutant) = fixes.find(|it| !it.is_confirmed).map(|it| it.mutant) else { break };
            announce(&localization, |event| matrix.send(event));
            let (_, row) = matrix.plain_rows(&[mutant], Role::Confirmation)?.remove(0);
            matrix.observed.record.mutants[mutant.index()].row = row;
        }
        Ok(())
    }
}

/// Sends the top of `combined`, unless the passing tests may yet clear its first line.
pub(super) fn announce(localization: &Localization, send: impl Fn(Event)) {
    let lead = |Suspect { line, .. }: &Suspect| Lead {
        file: line.file.to_owned(),
        line: line.number,
        evidence: localization.evidence(line, Method::Combined).remove(0).words,
    };
    let ranking = localization.ranking(Method::Combined);
    if !ranking.is_empty() && localization.cells_of_the_top(1, |_| true).is_empty() {
        let leads = ranking.iter().take(EXACT_PLACES).map(lead).collect();
        let uses_mutants = localization.record().mutants.iter().any(|it| !it.row.cells.is_empty());
        send(Event::Ranked { leads, uses_mutants });
    }
}

/// Keeps the many small rounds, and rankings whose top is as before, out of the progress display.
pub(super) fn without_chatter(on_event: OnEvent<'_>) -> impl Fn(Event) + Send + Sync + '_ {
    let (has_begun, is_silent) = (AtomicBool::new(false), AtomicBool::new(false));
    let shown = Mutex::new(Vec::new());
    move |event| match event {
        Event::Ranked { ref leads, .. } => {
            let top = leads.iter().take(NEWSWORTHY).map(|it| (it.file.clone(), it.line));
            let top = Vec::from_iter(top);
            let mut shown = shown.lock().unwrap_or_else(PoisonError::into_inner);
            if *shown != top {
                *shown = top;
                on_event(event);
            }
        }
        Event::Phase(phase) => {
            let is_brief = matches!(
                phase,
                Phase::Testing { work, .. } | Phase::Finishing { work, .. } | Phase::Filling { work, .. }
                    if has_begun.swap(true, Relaxed) && work < BRIEF_ROUND
            );
            is_silent.store(is_brief, Relaxed);
            if !is_brief {
                on_event(event);
            }
        }
        Event::Advanced { .. } if is_silent.load(Relaxed) => {}
        // To leave a failure as it is, is not to be missed.
        Event::Advanced { work, .. } => on_event(Event::Advanced { work, missed: false }),
        other => on_event(other),
    }
}
