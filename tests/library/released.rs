//! A program written against the first release. It must keep compiling and passing as it is.

#![allow(deprecated, reason = "this is what it tests")]

use std::sync::Mutex;

use cargo_mbt::execute::{Comparison, Event, Optimise, Phase, Request, Session, Settings};
use cargo_mbt::record::{Engine, Purpose, Record, Row, State, TestId, Writer};
use cargo_mbt::reuse::{Inputs, Reuse, stored_state};
use cargo_mbt::space::{ByOutcome, Verdicts};
use cargo_mbt::workspace::{Catalog, Selection, Workspace};

use crate::{Crate, DOUBLE};

/// With every field, so that a new one is an error.
const SETTINGS: Settings = Settings {
    engine: Engine::Schema,
    first_kill: false,
    jobs: None,
    timeout: None,
    memory_limit: None,
    fuel: None,
    optimise: Optimise::Auto,
};

/// With every variant, for the same reason.
fn name_of(event: Event) -> Option<&'static str> {
    match event {
        Event::Phase(Phase::Building { mutants: _ }) => Some("building"),
        Event::Phase(Phase::Baseline { tests: _ }) => Some("baseline"),
        Event::Phase(Phase::Switching { mutants: _, work: _ }) => Some("switching"),
        Event::Phase(Phase::Done) => Some("done"),
        Event::Phase(Phase::Optimising | Phase::Finishing { .. } | Phase::Rebuilding { .. })
        | Event::Advanced { work: _, missed: _ }
        | Event::Warning(_)
        | Event::Detail(_) => None,
    }
}

/// As `cargo mbt mutate` did it. Returns the phases too.
fn mutate(sample: &Crate) -> cargo_mbt::Result<(Record, Vec<&'static str>)> {
    let (workspace, phases) = (Workspace::find(Some(&sample.manifest()))?, Mutex::new(Vec::new()));
    let events = &|event| phases.lock().unwrap().extend(name_of(event));
    let mut catalog = Catalog::new(&workspace, &Selection::default(), Purpose::Mutate, events)?;
    let folder = workspace.own_folder().join("run");
    let mut writer = Writer::lock(&folder)?;
    let mut reuse = Reuse::new(&workspace, &catalog, &SETTINGS)?;
    reuse.open_earlier_runs(&folder);
    reuse.recall_plan(&mut catalog);
    reuse.keep_wider_run(&folder, &catalog.record)?;
    if let Some(unchanged) = reuse.unchanged_run() {
        return Ok((unchanged, Vec::new()));
    }
    let mut session = Session::start(&workspace, catalog, &SETTINGS, events)?;
    assert_eq!(reuse.adopt(&mut session), None);
    writer.begin(&reuse.stored(session.record().clone()))?;
    session.run(&reuse.requests(&session), &mut |mutant, row| {
        writer.append(mutant, &Row { state: stored_state(false, row), ..row.clone() })
    })?;
    assert_eq!(reuse.changed_file(), None);
    writer.finish(&reuse.stored(session.finish()))?;
    Ok((Record::open(&folder)?, phases.into_inner().unwrap()))
}

pub fn a_session_fills_a_run_that_is_then_reused() {
    let sample = Crate::new(DOUBLE);
    let (first, phases) = mutate(&sample).unwrap();
    let (tally, inputs): (_, &Option<Inputs>) =
        (Verdicts::new(&first, &ByOutcome).tally(), &first.inputs);
    assert_eq!((tally.survived, tally.pending, inputs.is_some()), (1, 0, true));
    assert_eq!(phases, ["building", "baseline", "switching", "done"]);
    assert_eq!(mutate(&sample).unwrap().1, [""; 0]);

    sample.write(&format!("{DOUBLE}\n#[test] fn three() {{ assert_eq!(double(3), 6); }}"));
    let (second, _) = mutate(&sample).unwrap();
    assert_eq!(Verdicts::new(&second, &ByOutcome).tally().survived, 0);
    assert_eq!(second.run.timings.cells_reused, first.run.timings.cells_run);
}

pub fn a_session_runs_single_cells_and_plain_builds() {
    let sample = Crate::new(DOUBLE);
    let workspace = Workspace::find(Some(&sample.manifest())).unwrap();
    let catalog =
        Catalog::new(&workspace, &Selection::default(), Purpose::Mutate, &|_| {}).unwrap();
    let mut session = Session::start(&workspace, catalog, &SETTINGS, &|_| {}).unwrap();
    let record = session.record();
    let mutant = record.mutant_ids().find(|&it| record[it].replacement == "/").unwrap();
    assert!(session.is_switched(mutant) && session.entries_probed() == [true]);
    assert_eq!(session.candidates(mutant), [TestId(0), TestId(1)]);
    assert_eq!(session.executed_by_tests(), [Some(&[0][..]); 2]);

    session.run(&[Request { mutant, tests: vec![TestId(1)] }], &mut |_, _| Ok(())).unwrap();
    let row = &session.record()[mutant].row;
    assert_eq!((row.state, row.cells.len()), (State::Partial, 1));
    assert!(session.confirm(mutant).unwrap().rebuilt && !session.record()[mutant].row.rebuilt);
    let Comparison { unviable, equal_cells, unstable, differences } =
        session.compare(&[mutant]).unwrap();
    assert_eq!((unviable, equal_cells, unstable.len(), differences.len()), (0, 2, 0, 0));
    let (other, mut reported) = (session.record().mutant_ids().next().unwrap(), Vec::new());
    session.adopt(other, session.record()[mutant].row.clone());
    let mut note = |mutant, _: &Row| {
        reported.push(mutant);
        Ok(())
    };
    session.run_all(&mut note).unwrap();
    assert!(reported.contains(&other) && !reported.contains(&mutant));
    assert!(session.finish().mutants.iter().all(|it| it.row.state == State::Complete));
}
