//! One mutant's row beside what its plain edit does.

use super::engine::{Mutant, Test};
use super::plain::Truth;
use super::sources::unit_in;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Fault {
    /// The program gave no verdict.
    Undecided,
    WronglyUnviable,
    WronglyViable,
    /// The test passes on the plain edit.
    FalseKill,
    /// The test fails on the plain edit.
    MissedKill,
    /// Only `--fuel` may let steps decide, and the net never gives it.
    DecidedBySteps,
}

#[derive(Debug, PartialEq)]
pub enum Agreement {
    /// But for so many kills, by a limit or presumed, whose tests pass on the plain edit.
    Same {
        excused: usize,
    },
    Differs {
        fault: Fault,
        test: Option<String>,
    },
}

pub fn compare(mutant: &Mutant, tests: &[Test], truth: &Truth, first_kill: bool) -> Agreement {
    let differs =
        |fault, test: Option<&str>| Agreement::Differs { fault, test: test.map(Into::into) };
    let failing = match (mutant.status.as_str(), truth) {
        ("unviable", Truth::Unviable(_)) => return Agreement::Same { excused: 0 },
        ("unviable", _) => return differs(Fault::WronglyUnviable, None),
        ("killed" | "survived" | "unreached", Truth::Fails(failing)) => failing,
        (_, Truth::Unviable(_)) => return differs(Fault::WronglyViable, None),
        _ => return differs(Fault::Undecided, None),
    };
    if mutant.limit.as_deref() == Some("steps") {
        return differs(Fault::DecidedBySteps, None);
    }
    let is = |test: usize, name: &str| tests[test].place() == (unit_in(&mutant.file), name);
    let passes = |test: &&usize| !failing.iter().any(|name| is(**test, name));
    let passing = Vec::from_iter(mutant.killed_by.iter().filter(passes));
    // A presumed hang needs a real kill, or a limit's, beside it.
    let has_real_kill = passing.len() < mutant.killed_by.len();
    let is_excused =
        |test| mutant.limit.is_some() || has_real_kill && mutant.presumed.contains(test);
    if let Some(&&test) = passing.iter().find(|test| !is_excused(test)) {
        return differs(Fault::FalseKill, Some(tests[test].place().1));
    }
    let is_killed = mutant.status == "killed";
    let missed = failing.iter().find(|name| !mutant.killed_by.iter().any(|&test| is(test, name)));
    match missed.filter(|_| !(first_kill && is_killed)) {
        Some(name) => differs(Fault::MissedKill, Some(name)),
        None if is_killed == mutant.killed_by.is_empty() => differs(Fault::Undecided, None),
        None => Agreement::Same { excused: passing.len() },
    }
}
