//! A test whose threads all wait for each other is proved to hang. No other wait is.

use cargo_mbt::record::{Outcome, Record, Stop};

use super::processes_in;
use crate::project::Project;

#[test]
fn only_a_wait_that_nothing_can_end_is_a_proved_hang() {
    let project = Project::copy("waits");
    project.matrix(&["--timeout=20"]);
    assert_eq!(processes_in(&project), [""; 0]);
    let record = Record::open(&project.path("target/mbt/run")).unwrap();
    let mutant = record.mutants.iter().find(|mutant| mutant.replacement == "/").unwrap();
    assert_eq!(mutant.row.cells.len(), 17);
    for cell in &mutant.row.cells {
        let name = &record[cell.test].name;
        let expected = match name.starts_with("for_ever::") {
            true => (Outcome::Hang, Some(Stop::Deadlock)),
            false => (Outcome::Pass, None),
        };
        assert_eq!((cell.behaviour.outcome, cell.behaviour.stop()), expected, "{name}");
    }
}
