//! Replaces the schema's build with an optimised one, if the tests behave the same in it.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use super::{Column, Home, Runner, Switch, Trial, Worker, in_parallel};
use crate::build::{Linked, Optimisation, Start};
use crate::event::Phase;
use crate::record::{MutantId, TestId};
use crate::{Error, Exit, Result};

/// What an optimised build is for.
#[derive(Debug, PartialEq)]
pub(crate) struct Optimising {
    /// The seconds that each test's long cells are expected to take without it.
    pub seconds: BTreeMap<TestId, f64>,
    /// Whether it is for heavy tests, and so for the dependencies that they may keep busy.
    pub has_heavy_tests: bool,
    /// The mutants that keep their switches.
    pub mutants: HashSet<MutantId>,
    /// The tests that may still be run in it. Other programs stay as they are.
    pub tests: BTreeSet<TestId>,
}

fn program_of(column: &Column) -> (&str, &str) {
    (&column.test.package, &column.test.target)
}

impl Runner<'_> {
    pub fn optimise(&mut self, order: &Optimising) -> Result<()> {
        let _span = tracing::info_span!("optimise").entered();
        self.build.site.events.begin(Phase::Optimising);
        let mut libraries = self.dependencies_to_optimise(&order.seconds)?;
        if order.has_heavy_tests {
            let all = || Linked::into_binaries(&self.measures.libraries, self.build.site.workspace);
            libraries.extend(self.busy.take().map_or_else(all, |busy| busy.linked).libraries);
            libraries.sort();
            libraries.dedup();
        }
        for name in libraries.iter().filter_map(|library| library.file_name()) {
            self.build.site.events.detail(format!("{} is optimised too", name.display()));
        }
        self.build.schema.make_lean(|mutant| !order.mutants.contains(&mutant));
        let programs: HashSet<_> =
            order.tests.iter().map(|test| program_of(&self.columns[test.index()])).collect();
        let (rebuilt, kept): (Vec<_>, Vec<_>) = (0..self.columns.len())
            .partition(|&at| programs.contains(&program_of(&self.columns[at])));
        let path = |at: usize| match &self.columns[at].start {
            Start::Run { program, .. } => Some(program.file.clone()),
            Start::Decided { .. } => None,
        };
        let kept_programs = kept.iter().copied().filter_map(path).collect();
        kept.into_iter().for_each(|at| self.columns[at].is_of_first_build = true);
        let is_built =
            match self.build_again(Some(&Optimisation { libraries, kept_programs }), &rebuilt) {
                Err(error) if error.exit == Exit::Interrupted => return Err(error),
                built => built.inspect_err(|error| tracing::info!("{error}")).unwrap_or(false),
            };
        if is_built && self.original_behaves_as_before(&order.tests)? {
            return Ok(());
        }
        let message = "the tests do not build or behave the same when optimised";
        self.build.site.events.detail(message.to_owned());
        match self.build_again(None, &rebuilt)? {
            true => Ok(()),
            false => Err(Error::in_crate(
                "the list of tests changes from build to build. Give `--optimise never`",
            )),
        }
    }

    /// Returns whether the build has the tests of these columns.
    fn build_again(
        &mut self,
        optimisation: Option<&Optimisation>,
        columns: &[usize],
    ) -> Result<bool> {
        let tests = Vec::from_iter(columns.iter().map(|&at| &self.columns[at].test));
        let Some(starts) = self.build.build_again(optimisation, &tests)? else { return Ok(false) };
        columns.iter().zip(starts).for_each(|(&at, start)| self.columns[at].start = start);
        Ok(true)
    }

    fn original_behaves_as_before(&mut self, tests: &BTreeSet<TestId>) -> Result<bool> {
        let columns = tests.iter().map(|test| &self.columns[test.index()]);
        let columns = Vec::from_iter(
            columns.filter(|it| it.test.is_trusted() && it.home != Home::PlainBuild),
        );
        let (build, mut is_same) = (&self.build, true);
        let run = |worker: &mut Worker, column: &&Column| {
            column.run(worker, Trial { switch: Switch::Off, ..column.trial }, build)
        };
        in_parallel(&mut self.workers, &columns, run, |Column { test, .. }, now| {
            let before = &test.baseline;
            is_same &= now.outcome == before.outcome
                && (test.output_varies
                    || now.stop().is_some()
                    || (&now.failure, &now.output) == (&before.failure, &before.output));
            Ok(())
        })?;
        Ok(is_same)
    }
}
