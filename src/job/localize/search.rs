//! Runs cells in rounds, until the ranking needs no more.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::{Explained, Localize};
use crate::job::{Error, Event, Matrix, OnEvent, Phase};
use crate::localize::{Focus, Localization};
use crate::plan::{self, Goal, Hangs, Wanted};
use crate::record::MutantId;
use crate::run::Role;

/// A round that is expected to take fewer microseconds goes unannounced.
const BRIEF_ROUND: u64 = 500_000;

/// How many fixes may fail their plain build before the rest are left unconfirmed.
const MOST_REFUTATIONS: usize = 3;

/// The failing tests that a round is about.
#[derive(Clone, Copy)]
enum About {
    All,
    Explained,
}

impl Localize {
    pub(super) fn search(&self, matrix: &mut Matrix) -> Result<(), Error> {
        // Only mutants can tell the causes apart, so they are run before one is picked.
        if let Explained::Cause(_) = self.explained {
            self.settle(matrix, About::All, &[])?;
        }
        self.settle(matrix, About::Explained, &[])?;
        let localization = self.read(matrix.record())?;
        if self.method.uses_mutants() && localization.fixes().is_empty() {
            let mut slow = localization.untried_near_the_top();
            slow.truncate(self.rebuilds);
            self.settle(matrix, About::Explained, &slow)?;
        }
        self.confirm_fixes(matrix)?;
        // A fix that was refuted may have let other lines into the top.
        self.settle(matrix, About::Explained, &[])
    }

    /// `slow` are mutants that are worth a build each.
    fn settle(&self, matrix: &mut Matrix, about: About, slow: &[MutantId]) -> Result<(), Error> {
        loop {
            let record = matrix.record();
            let localization = match about {
                About::All => Localization::new(record, &*self.differentiator, &Focus::default())
                    .map_or_else(|_| self.read(record), Ok)?,
                About::Explained => self.read(record)?,
            };
            let requests =
                plan::localize::requests(&localization, self.method, matrix.planner.facts(), slow);
            if requests.is_empty() {
                return Ok(());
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

    fn confirm_fixes(&self, matrix: &mut Matrix) -> Result<(), Error> {
        for _ in 0..self.confirm.saturating_add(MOST_REFUTATIONS) {
            let localization = self.read(matrix.record())?;
            let mut fixes = localization.fixes().into_iter().take(self.confirm);
            let Some(mutant) = fixes.find(|it| !it.is_confirmed).map(|it| it.mutant) else { break };
            let (_, row) = matrix.plain_rows(&[mutant], Role::Confirmation)?.remove(0);
            matrix.observed.record.mutants[mutant.index()].row = row;
        }
        Ok(())
    }
}

/// Keeps the many small rounds out of the progress display.
pub(super) fn without_brief_rounds(on_event: OnEvent<'_>) -> impl Fn(Event) + Send + Sync + '_ {
    let (has_begun, is_silent) = (AtomicBool::new(false), AtomicBool::new(false));
    move |event| match event {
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
