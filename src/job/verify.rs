//! Runs a sample of mutants in both engines.

use super::{Cancel, Comparison, Error, Matrix, OnEvent, Project, compare};
use crate::event::Events;
use crate::plan::Goal;
use crate::record::{Engine, MutantId, Purpose, Record, State};

/// The job of `cargo mbt verify`. It stores nothing.
pub struct Verify {
    project: Project,
    sample: usize,
    seed: u64,
}

/// What [`Verify`] gives.
#[derive(Debug)]
#[non_exhaustive]
pub struct Verified {
    /// The mutants and tests that the comparison refers to.
    pub record: Record,
    /// How many mutants were compared.
    pub compared: usize,
    /// How the engines compare on them.
    pub comparison: Comparison,
    /// How many of all the mutants compile, as far as is known.
    pub viable: usize,
    /// How many of those need a build of their own.
    pub without_switch: usize,
}

impl Verify {
    /// On 60 mutants.
    pub fn new(project: impl Into<Project>) -> Verify {
        Verify { project: project.into(), sample: 60, seed: 0 }
    }

    /// How many mutants to compare, unviable ones included, and the seed that decides which.
    pub fn sample(self, sample: usize, seed: u64) -> Verify {
        Verify { sample, seed, ..self }
    }

    /// Runs them behind switches, and again as plain edits.
    pub fn run(&self, on_event: OnEvent, cancel: &Cancel) -> Result<Verified, Error> {
        let _span = tracing::info_span!("verify").entered();
        let (settings, events) = (&self.project.options.settings, Events::new(on_event));
        if settings.first_kill || settings.engine == Engine::Rebuild {
            let message =
                "`verify` runs every cell in both engines. Leave out `--first-kill` and `--engine`";
            return Err(Error::Input(message.to_owned()));
        }
        let _done = events.until_done();
        let catalog = self.project.catalog(Purpose::Mutate, &events)?;
        let observed = self.project.observe(catalog, &Default::default(), None, &events, cancel)?;
        let mut matrix = Matrix::new(observed, Goal::ANY);

        let record = matrix.record();
        let mut sample =
            Vec::from_iter(record.mutant_ids().filter(|&it| is_compiled_in(record, it)));
        fastrand::Rng::with_seed(self.seed).shuffle(&mut sample);
        sample.truncate(self.sample);
        let comparison = compare(&mut matrix, &sample)?;

        let (record, facts) = (matrix.observed.record, matrix.planner.facts());
        let viable = record
            .mutant_ids()
            .filter(|&it| is_compiled_in(&record, it) && record[it].row.state != State::Unviable);
        let needs_build = |&it: &MutantId| {
            !facts.is_switched(it) && !record[it].row.state.is_tested() || record[it].row.rebuilt
        };
        let (viable, without_switch) = (viable.clone().count(), viable.filter(needs_build).count());
        Ok(Verified { record, compared: sample.len(), comparison, viable, without_switch })
    }
}

fn is_compiled_in(record: &Record, mutant: MutantId) -> bool {
    !matches!(record[mutant].row.state, State::Inactive | State::Skipped)
}
