//! When a run of a test tells nothing, and how it is run again.

use std::time::Duration;

use super::memory::Counted;
use super::trial::{Company, Isolation, Trial};
use crate::build::Protocol;
use crate::platform::{Ended, Touched};

const MORE_FUEL: u64 = 20;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Retry {
    /// It was about to do something that rewinding cannot undo.
    InNewProcess,
    /// It was about to touch something that other tests can see.
    Alone,
    /// One of its threads may have spun only because another was not given the processor.
    WithMoreFuel,
}

/// One start of a test.
pub(super) struct Run {
    pub ended: Ended,
    pub counted: Counted,
    pub took: Duration,
}

impl Retry {
    pub fn after(run: &Run, trial: Trial, protocol: Protocol) -> Option<Retry> {
        let own_threads = if protocol == Protocol::Libtest { 2 } else { 1 };
        let has_time = run.took < trial.time / MORE_FUEL as u32;
        // An optimised loop that only counts steps can burn any amount of fuel at once.
        let has_more_fuel = trial.fuel.times(MORE_FUEL).steps() > trial.fuel.steps();
        if run.ended.is_given_up {
            Some(Retry::InNewProcess)
        } else if run.ended.touched == Touched::SharedThings && trial.company != Company::Alone {
            Some(Retry::Alone)
        } else if run.counted.hung_threads > own_threads && has_time && has_more_fuel {
            Some(Retry::WithMoreFuel)
        } else {
            None
        }
    }

    pub fn of(self, trial: Trial) -> Trial {
        match self {
            Retry::InNewProcess => Trial { isolation: Isolation::NewProcess, ..trial },
            Retry::Alone => Trial { company: Company::Alone, ..trial },
            Retry::WithMoreFuel => Trial { fuel: trial.fuel.times(MORE_FUEL), ..trial },
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::run::Switch;
    use crate::settings::Fuel;

    /// The retries of a test that behaves the same each time.
    fn retries(is_rewindable: bool, touched: Touched, hung_threads: u32) -> Vec<Retry> {
        let mut trial = Trial {
            fuel: Fuel::Suspicion(1000),
            time: Duration::from_secs(2),
            ..Trial::unlimited(Switch::Off, 0)
        };
        let retry = || {
            let is_rewound = trial.isolation == Isolation::Rewinding;
            let is_given_up = is_rewound && !is_rewindable;
            let run = Run {
                ended: Ended {
                    status: None,
                    cause: None,
                    peak_kib: 0,
                    processor: None,
                    touched,
                    is_given_up,
                    is_rewound,
                },
                counted: Counted {
                    steps: 0,
                    hung_threads,
                    repeats: false,
                    starts: 0,
                    own_micros: 0,
                },
                took: Duration::from_micros(10 * trial.fuel.steps().unwrap()),
            };
            Retry::after(&run, trial, Protocol::Libtest).inspect(|retry| trial = retry.of(trial))
        };
        std::iter::from_fn(retry).take(10).collect()
    }

    #[test]
    fn each_retry_removes_its_cause() {
        use Retry::*;
        assert_eq!(retries(true, Touched::Nothing, 0), []);
        assert_eq!(retries(true, Touched::Nothing, 2), []);
        assert_eq!(retries(false, Touched::PrivateFiles, 0), [InNewProcess]);
        assert_eq!(retries(false, Touched::SharedThings, 3), [InNewProcess, Alone, WithMoreFuel]);
    }

    #[test]
    fn fuel_that_burns_in_no_time_is_not_raised_for_ever() {
        let mut trial = Trial {
            fuel: Fuel::Suspicion(1000),
            time: Duration::from_secs(2),
            ..Trial::unlimited(Switch::Off, 0)
        };
        let run = Run {
            ended: Ended {
                status: None,
                cause: None,
                peak_kib: 0,
                processor: None,
                touched: Touched::Nothing,
                is_given_up: false,
                is_rewound: false,
            },
            counted: Counted {
                steps: 0,
                hung_threads: 3,
                repeats: false,
                starts: 0,
                own_micros: 0,
            },
            took: Duration::ZERO,
        };
        let retry =
            || Retry::after(&run, trial, Protocol::Libtest).inspect(|it| trial = it.of(trial));
        assert!((1..20).contains(&std::iter::from_fn(retry).take(100).count()));
    }
}
