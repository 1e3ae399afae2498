//! Runs the cells that a localization asks for, and stores them.

use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use super::laboratory::Laboratory;
use super::{Args, earlier, lacks_cells};
use crate::cli::progress::Progress;
use crate::cli::{Global, output};
use crate::execute::{Event, Phase, Request, Session, Settings, catch_interrupts};
use crate::localize::{Focus, Localization, Method};
use crate::record::{Engine, MutantId, Purpose, Record, State, Writer};
use crate::reuse::Reuse;
use crate::select::{Changes, FileGlob, repository_prefix};
use crate::space::Differentiator;
use crate::workspace::{Catalog, Selection, Workspace};
use crate::{Error, Exit, Result};

/// Cells are run in many rounds. One that is expected to take fewer microseconds goes unannounced.
const BRIEF_ROUND: u64 = 500_000;

/// How many fixes may fail their plain rebuild before the rest are left unconfirmed.
const MOST_REFUTATIONS: usize = 3;

pub struct Investigation<'a> {
    pub args: &'a Args,
    pub global: &'a Global,
    pub differentiator: &'a dyn Differentiator,
    pub changes: Option<Changes>,
}

impl<'a> Investigation<'a> {
    /// The localization of `record` that the flags ask for.
    pub fn read(&self, record: &'a Record) -> Result<Localization<'a>> {
        let focus = Focus { tests: self.args.chosen_tests(record)? };
        Localization::new(record, self.differentiator, &focus)
    }

    pub fn mark_changes(&self, record: &mut Record, root: &Path) {
        let Some(changes) = &self.changes else { return };
        record.run.changed_lines.clear();
        for (file, source) in &record.sources {
            let Some(changes) = changes.of(&root.join(file)) else { continue };
            let is_cut = |above: u32| {
                changes.touch(above..=above + 1)
                    && !changes.touch(above..=above)
                    && !changes.touch(above + 1..=above + 1)
            };
            let lines = (1..=source.lines().count() as u32)
                .filter(|&line| changes.touch(line..=line) || is_cut(line - 1) || is_cut(line));
            record.run.changed_lines.insert(file.clone(), lines.collect());
        }
        if record.run.changed_lines.is_empty() {
            output::warning(
                "no source file has changed since that revision, so no line is favoured",
            );
        }
    }

    /// Runs what the method needs and the run in `folder` lacks, and stores it all there.
    pub fn run(
        &self,
        workspace: &Workspace,
        selection: &Selection,
        folder: &Path,
    ) -> Result<Record> {
        let (began, args) = (Instant::now(), self.args);
        // The methods choose their own cells, whatever the configuration says for `mutate`.
        let settings = Settings { first_kill: false, ..args.settings.clone() };
        args.comparing.check(args.settings.engine)?;
        let (progress, rounds) = (Progress::new(self.global), Rounds::default());
        let events =
            &|event| rounds.announced(event).into_iter().for_each(|it| progress.handle(it));
        let mut catalog = Catalog::new(workspace, selection, Purpose::Localize, events)?;
        self.choose_files(&mut catalog.record)?;
        let mut writer = Writer::lock(folder)?;
        let inputs = Reuse::new(workspace, &catalog, &settings)?;
        let earlier = Record::open(folder).ok();
        let earlier =
            earlier.filter(|it| it.run.sources_digest == catalog.record.run.sources_digest);
        if args.run.is_some() && earlier.is_none() {
            return Err(lacks_cells(args.method));
        }
        // Coverage alone needs no mutant built, unless that would lose an earlier run's cells.
        let has_cells = |it: &Record| it.mutants.iter().any(|it| !it.row.cells.is_empty());
        let unbuilt = match args.method.uses_mutants() || earlier.as_ref().is_some_and(has_cells) {
            true => Vec::new(),
            false => std::mem::take(&mut catalog.record.mutants),
        };
        catalog.record.run.repository_prefix = repository_prefix(workspace.root());
        if let Some(earlier) = earlier.as_ref().filter(|_| args.run.is_some()) {
            catalog.record.run.changed_lines = earlier.run.changed_lines.clone();
        }
        self.mark_changes(&mut catalog.record, workspace.root());
        catalog.record.run.timings.preparation = began.elapsed().as_secs_f64();

        catch_interrupts();
        let started = Session::start(workspace, catalog, &settings, events);
        let mut session = started.inspect_err(|_| events(Event::Phase(Phase::Done)))?;
        let stamp = inputs.stamp();
        earlier.into_iter().for_each(|earlier| earlier::adopt(&mut session, earlier, &stamp));
        let mut laboratory = Laboratory { record: session.record().clone(), session };
        let finished = self.fill(&mut laboratory);
        let mut record = laboratory.finish();
        if finished.as_ref().is_err_and(|error| error.exit != Exit::Interrupted) {
            return finished.map(|()| record);
        }
        record.mutants.extend(unbuilt);
        record.run.partial =
            finished.is_err().then(|| "what ran before an interruption".to_owned());
        earlier::mark(&mut record, stamp);
        writer.begin(&record)?;
        writer.finish(&record)?;
        let message =
            "interrupted. What was finished is kept, and the same command goes on from there";
        finished.map(|()| record).map_err(|error| Error { message: message.to_owned(), ..error })
    }

    fn choose_files(&self, record: &mut Record) -> Result<()> {
        let Args { file: wanted, exclude_file: unwanted, .. } = self.args;
        let is_idle = |glob: &&FileGlob| !record.sources.keys().any(|file| glob.matches(file));
        if let Some(idle) = wanted.iter().find(is_idle) {
            return Err(Error::usage(format!(
                "`--file {idle}` matches no source file. Give a path from the workspace root"
            )));
        }
        record.mutants.retain(|mutant| {
            let matches = |globs: &[FileGlob]| globs.iter().any(|glob| glob.matches(&mutant.file));
            (wanted.is_empty() || matches(wanted)) && !matches(unwanted)
        });
        Ok(())
    }

    fn fill(&self, laboratory: &mut Laboratory) -> Result<()> {
        let args = self.args;
        // Only mutants can tell the causes apart, so they are run before one is picked.
        if args.cause.is_some() {
            self.settle(laboratory, false, &[])?;
        }
        self.settle(laboratory, true, &[])?;
        let localization = self.read(&laboratory.record)?;
        if args.method.uses_mutants() && localization.fixes().is_empty() {
            let mut slow = localization.untried_near_the_top();
            slow.truncate(args.rebuilds);
            self.settle(laboratory, true, &slow)?;
        }
        self.confirm(laboratory)
    }

    /// Runs cells until the method needs no more. `slow` are mutants that are worth a build each.
    fn settle(&self, laboratory: &mut Laboratory, focused: bool, slow: &[MutantId]) -> Result<()> {
        let (method, engine) = (self.args.method, self.args.settings.engine);
        loop {
            let Laboratory { session, record } = &*laboratory;
            let localization = match focused {
                true => self.read(record)?,
                false => Localization::new(record, self.differentiator, &Focus::default())?,
            };
            let is_exact = method != Method::Combined || engine == Engine::Rebuild;
            let can_run = |mutant| {
                session.is_switched(mutant)
                    || slow.contains(&mutant)
                    || record[mutant].row.state == State::Partial
                    || is_exact && record.reaching(mutant).is_some()
            };
            let requests: Vec<_> = (localization.next_cells(method, can_run).into_iter())
                .map(|cells| match session.is_switched(cells.mutant) {
                    true => Request { mutant: cells.mutant, tests: cells.tests },
                    // The build is the cost, so it should be the only one.
                    false => Request { mutant: cells.mutant, tests: record.test_ids().collect() },
                })
                .collect();
            if requests.is_empty() {
                return Ok(());
            }
            laboratory.run(&requests)?;
        }
    }

    fn confirm(&self, laboratory: &mut Laboratory) -> Result<()> {
        for _ in 0..self.args.confirm.saturating_add(MOST_REFUTATIONS) {
            let localization = self.read(&laboratory.record)?;
            let mut fixes = localization.fixes().into_iter().take(self.args.confirm);
            let Some(mutant) = fixes.find(|it| !it.is_confirmed).map(|it| it.mutant) else {
                break;
            };
            let row = laboratory.session.confirm(mutant)?;
            laboratory.record.mutants[mutant.index()].row = row;
        }
        // A fix that was refuted may have let other lines into the top.
        self.settle(laboratory, true, &[])
    }
}

/// Keeps the many small rounds out of the progress display.
#[derive(Default)]
struct Rounds {
    has_begun: AtomicBool,
    is_silent: AtomicBool,
}

impl Rounds {
    fn announced(&self, event: Event) -> Option<Event> {
        match event {
            Event::Phase(phase) => {
                let is_silent = matches!(phase, Phase::Switching { work, .. } | Phase::Finishing { work, .. }
                    if self.has_begun.swap(true, Ordering::Relaxed) && work < BRIEF_ROUND);
                self.is_silent.store(is_silent, Ordering::Relaxed);
                (!is_silent).then_some(event)
            }
            // To leave a failure as it is, is not to be missed.
            Event::Advanced { work, .. } => (!self.is_silent.load(Ordering::Relaxed))
                .then_some(Event::Advanced { work, missed: false }),
            other => Some(other),
        }
    }
}
