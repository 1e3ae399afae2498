//! Runs the cells that a localization asks for, and stores them.

use std::path::Path;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

use super::{Args, earlier, lacks_cells};
use crate::cli::progress::Progress;
use crate::cli::{Global, output};
use crate::execute::{Event, Phase, Request, Session, catch_interrupts};
use crate::localize::{Focus, Localization, Method, failing_tests};
use crate::record::{Cell, Engine, MutantId, Purpose, Record, Row, State, Writer};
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

/// A session, and its record with what the session does not store: plain rebuilds of fixes, and
/// cells that it knows to be the original's.
struct Laboratory<'a> {
    session: Session<'a>,
    record: Record,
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
        if args.settings.first_kill {
            return Err(Error::usage("`localize` chooses its own cells. Leave out --first-kill"));
        }
        args.comparing.check(args.settings.engine)?;
        let (progress, rounds) = (Progress::new(self.global), Rounds::default());
        let events =
            &|event| rounds.announced(event).into_iter().for_each(|it| progress.handle(it));
        let mut catalog = Catalog::new(workspace, selection, Purpose::Localize, events)?;
        self.choose_files(&mut catalog.record)?;
        let mut writer = Writer::lock(folder)?;
        let stamp = earlier::stamp(workspace, folder);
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
        let started = Session::start(workspace, catalog, &args.settings, events);
        let mut session = started.inspect_err(|_| events(Event::Phase(Phase::Done)))?;
        earlier.into_iter().for_each(|earlier| earlier::adopt(&mut session, earlier, &stamp));
        let mut laboratory = Laboratory { record: session.record().clone(), session };
        let finished = self.fill(&mut laboratory);
        let mut record = laboratory.finish();
        if finished.as_ref().is_err_and(|error| error.exit != Exit::Interrupted) {
            return finished.map(|()| record);
        }
        record.mutants.extend(unbuilt);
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

impl Laboratory<'_> {
    fn run(&mut self, requests: &[Request]) -> Result<()> {
        let finished = self.session.run(requests, &mut |_, _| Ok(()));
        for &Request { mutant, .. } in requests {
            let mut row = self.session.record()[mutant].row.clone();
            if row.state == State::Partial {
                self.add_known_cells(mutant, &mut row);
            }
            self.record.mutants[mutant.index()].row = row;
        }
        finished
    }

    /// The session can rule out tests that the record cannot. Without a cell they would be asked
    /// for again and again.
    fn add_known_cells(&self, mutant: MutantId, row: &mut Row) {
        let mut known = self.record.candidates(mutant);
        known.retain(|test| {
            self.record[*test].is_trusted()
                && self.session.candidates(mutant).binary_search(test).is_err()
        });
        let cell =
            |test| Cell { test, behaviour: self.record[test].baseline.clone(), unstable: false };
        row.cells.extend(known.into_iter().map(cell));
        row.cells.sort_by_key(|cell| cell.test);
    }

    /// The record, without the mutants that no failing test reaches.
    fn finish(self) -> Record {
        let Laboratory { session, mut record } = self;
        let failing = failing_tests(&record);
        let is_reached = |mutant| {
            record.reaching(mutant).is_none_or(|tests| failing.iter().any(|it| tests.contains(it)))
        };
        let mut is_reached = Vec::from_iter(record.mutant_ids().map(is_reached)).into_iter();
        // A mutant that infects no failing test needed no cell.
        for mutant in record.mutant_ids().filter(|&mutant| session.is_switched(mutant)) {
            let is_known = !record.candidates(mutant).iter().any(|test| failing.contains(test));
            let row = &mut record.mutants[mutant.index()].row;
            if row.state == State::Pending && is_known {
                row.state = State::Partial;
            }
        }
        record.mutants.retain(|_| is_reached.next() == Some(true));
        record.run.timings = session.finish().run.timings;
        record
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
                let is_silent = matches!(phase, Phase::Switching { work, .. }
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
