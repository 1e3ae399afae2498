//! Builds the schema, mending it until rustc takes it.

use std::sync::PoisonError;
use std::time::{Duration, Instant};

use super::Session;
use crate::execute::cargo::{Built, Flavour, Lightened, Tools, Workshop};
use crate::execute::doctests::Way;
use crate::execute::suite::{Inspection, Start, Suite};
use crate::execute::{Event, Phase, Settings};
use crate::record::{Engine, Purpose, Row, State, Test};
use crate::runtime::memory::CAPACITY;
use crate::schema::{Equal, Rung, Schema};
use crate::text::count;
use crate::workspace::Workspace;
use crate::{Error, Result};

pub(super) fn workshop(
    workspace: &Workspace,
    tools: &Tools,
    settings: &Settings,
    purpose: Purpose,
) -> Result<Workshop> {
    let flavour =
        Flavour { is_woven: true, has_lines: purpose == Purpose::Localize, ..Flavour::default() };
    Workshop::new(
        workspace,
        tools,
        "schema",
        flavour,
        Some(workspace.target_folder()),
        settings.jobs(),
    )
}

impl Session<'_> {
    /// Returns the tests, and marks the mutants that are inactive or unviable.
    pub(super) fn build(&mut self) -> Result<Vec<(Test, Start)>> {
        let began = Instant::now();
        let mutants = self.record.mutant_ids().filter(|&mutant| self.is_open(mutant)).count();
        if self.record.mutants.len().max(self.bench.schema.probe_count()) >= CAPACITY {
            return Err(Error::usage(format!(
                "one build holds fewer than {CAPACITY} mutants and probes. Choose fewer packages with `-p`"
            )));
        }
        (self.bench.events)(Event::Phase(Phase::Building { mutants }));
        if self.bench.settings.engine == Engine::Rebuild {
            self.bench.schema.drop_switches();
        }
        let (built, suite) = self.build_until_it_compiles(true)?;
        self.record.run.timings.builds += began.elapsed().as_secs_f64();
        self.bench.build_limit =
            (Duration::from_secs(30) + began.elapsed() * 5, !built.has_slow_constant);
        if suite.tests.is_empty() {
            let cure = if self.bench.tools.selection.test_args.is_empty() {
                "Write one"
            } else {
                "Check the filter after `--`"
            };
            return Err(Error::in_crate(format!(
                "there are no tests to run, so no mutant could be killed. {cure}, or choose other packages, targets or features"
            )));
        }
        self.warn_of_files_without_switches();
        self.bench.libraries = built.libraries;
        self.bench.equalities = self.bench.schema.equalities(&built.markers);
        for mutant in self.record.mutant_ids() {
            let row = match self.bench.schema.rung(mutant) {
                Some(_) if !self.bench.schema.is_active(mutant, &built.markers) => {
                    Row::new(State::Inactive)
                }
                _ if self.bench.settings.engine == Engine::Rebuild => continue,
                Some(Rung::Unviable(error)) => {
                    Row { reason: Some(error.clone()), ..Row::new(State::Unviable) }
                }
                Some(_) if self.bench.equalities.get(&mutant) == Some(&Equal::Original) => {
                    Row { infected_by: Some(Vec::new()), ..Row::new(State::Complete) }
                }
                _ => continue,
            };
            self.record.mutants[mutant.index()].row = row;
        }
        Ok(suite.tests)
    }

    fn warn_of_files_without_switches(&self) {
        let (files, mutants): (Vec<_>, Vec<_>) = self.bench.schema.abandoned().unzip();
        let place = match files[..] {
            _ if self.bench.settings.engine == Engine::Rebuild => return,
            [] => return,
            [file] => file.to_owned(),
            [first, ref others @ ..] => {
                format!("{first} and {}", count(others.len(), "other file"))
            }
        };
        (self.bench.events)(Event::Warning(format!(
            "rustc rejects the switches in {place}, so {} there will each need a build. \
             `-v` shows its errors, and `--exclude-file` leaves a file out",
            count(mutants.iter().sum(), "mutant")
        )));
    }

    pub(super) fn build_until_it_compiles(&mut self, has_doctests: bool) -> Result<(Built, Suite)> {
        let bench = &mut self.bench;
        let workshop = bench.workshop.get_mut().unwrap_or_else(PoisonError::into_inner);
        let flavour =
            format!("{:?} {:?}", workshop.flavour, bench.tools.runtime_flags(workshop.flavour));
        let flavour = blake3::hash(flavour.as_bytes()).to_hex();
        let is_optimised = workshop.flavour.is_optimised || bench.tools.selection.is_release();
        let mut is_filled = self.record.run.timings.build_rounds > 0;
        loop {
            bench.schema.weave(&flavour[..16], is_optimised);
            let mut files = bench
                .schema
                .files
                .iter()
                .map(|file| (file.source.path.as_str(), file.woven.text.as_bytes()));
            if std::mem::replace(&mut is_filled, true) {
                files.try_for_each(|(path, text)| workshop.tree.write(path, text))?;
            } else {
                workshop.tree.fill(files)?;
                bench.lightened = Lightened::apply(bench.workspace, &bench.tools, workshop)?;
            }
            let began = Instant::now();
            let built = workshop.build(&bench.tools, None)?;
            self.record.run.timings.build_rounds += 1;
            bench.last_build = began.elapsed();
            let mut messages: Vec<_> =
                built.errors.iter().map(|error| error.message.as_str()).collect();
            messages.sort_unstable();
            messages.dedup();
            (bench.events)(Event::Detail(format!(
                "a build took {:.2} s, with {} errors: {}",
                began.elapsed().as_secs_f64(),
                built.errors.len(),
                messages[..messages.len().min(4)].join("; ")
            )));
            if bench.lightened.is_missed_in(&built.errors) {
                bench.lightened.undo(workshop)?;
                continue;
            }
            if !built.succeeded {
                // What has compiled without optimisation is not at fault.
                if built.began
                    && !workshop.flavour.is_optimised
                    && (bench.schema.repair(&built.errors, workshop.tree.root())
                        || bench.schema.give_up())
                {
                    continue;
                }
                return Err(built.failure(&workshop.tree, bench.workspace));
            }
            if bench.schema.spare(&built.script_markers) {
                continue;
            }
            let inspection = Inspection {
                workspace: bench.workspace,
                tools: &bench.tools,
                workshop,
                built: &built,
            };
            let mut suite = Suite::discover(
                inspection,
                has_doctests.then_some((&bench.doctests, Way::Together)),
            )?;
            if bench.lightened.is_missed_in(&suite.errors) {
                bench.lightened.undo(workshop)?;
                continue;
            }
            // Any other error in a doctest is its own, or it is meant.
            suite.errors.retain(Schema::is_about_the_runtime);
            if suite.errors.is_empty()
                || !(bench.schema.repair(&suite.errors, workshop.tree.root())
                    || bench.schema.give_up())
            {
                workshop.tree.freeze();
                return Ok((built, suite));
            }
        }
    }
}
