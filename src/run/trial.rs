//! The conditions of one cell.

use std::time::Duration;

use crate::platform::Deadlocks;
use crate::record::MutantId;
use crate::settings::Fuel;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Trial {
    pub switch: Switch,
    pub fuel: Fuel,
    /// The step from which to look for a state that repeats.
    pub watched_from: Option<u64>,
    pub time: Duration,
    /// Where a failure must be run again alone, a cell that takes longer than this goes there at once.
    pub late: Duration,
    /// In bytes, as is `output`.
    pub memory: u64,
    pub output: u64,
    /// Whether only the memory that it writes to counts against its limit.
    pub may_reserve: bool,
    pub company: Company,
    pub isolation: Isolation,
    pub stack: Stack,
    pub deadlocks: Deadlocks,
}

/// Which program of a build is run.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Switch {
    /// The only one: the build has no switches.
    Absent,
    /// The original.
    Off,
    /// The original, which notes what it reaches and infects.
    Probing,
    /// The start of the original, which notes where its time goes.
    Sampling,
    /// The whole original, whose every process notes where it computes.
    Profiling,
    On(MutantId),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Company {
    /// If a watch keeps it from them. Without one it runs alone, to see what it changes.
    AmongOthers,
    /// The same, with a network and a `CARGO_TARGET_TMPDIR` of its own: it would share nothing else.
    Apart,
    /// Among others without a watch: on the original it opens no file, socket or pipe.
    Quiet,
    /// Among others without a watch, but a failure counts only if it fails alone too.
    Checked,
    /// It touches files or ports that other tests can see.
    Alone,
}

impl Company {
    pub fn needs_no_watch(self) -> bool {
        matches!(self, Company::Quiet | Company::Checked)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Isolation {
    /// A process that is put back as it was will do.
    Rewinding,
    /// It does things that rewinding cannot undo.
    NewProcess,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Stack {
    Usual,
    /// Woven functions have larger frames.
    Roomy,
}

impl Trial {
    /// No limit but on memory, and no special needs.
    pub fn unlimited(switch: Switch, memory: u64) -> Trial {
        Trial {
            switch,
            fuel: Fuel::Unlimited,
            watched_from: None,
            time: Duration::MAX,
            late: Duration::MAX,
            memory,
            output: u64::MAX,
            may_reserve: false,
            company: Company::AmongOthers,
            isolation: Isolation::Rewinding,
            stack: Stack::Usual,
            deadlocks: Deadlocks::Proved { after: Duration::ZERO },
        }
    }

    /// The same in a build without switches.
    pub fn plain(self) -> Trial {
        let (switch, isolation) = (Switch::Absent, Isolation::NewProcess);
        Trial { switch, isolation, stack: Stack::Usual, ..self }
    }

    /// The same with no proof of a deadlock, and not set apart.
    pub fn without_shortcuts(self) -> Trial {
        let company = if self.company == Company::Apart { Company::Alone } else { self.company };
        Trial { company, deadlocks: Deadlocks::Timed, ..self }
    }

    /// The same, but no hang is presumed from its steps.
    pub fn against_the_clock(self) -> Trial {
        match self.fuel {
            Fuel::Suspicion(_) => Trial { fuel: Fuel::Unlimited, watched_from: None, ..self },
            _ => self,
        }
    }
}
