//! What a test asks of the processor, as its runs on the original show.

use std::time::Duration;

use super::{Extent, Observed};
use crate::record::Test;

/// Even a busy process leaves its core idle while it is started and ended, or hands over to a thread.
const BUSY_SHARE: f64 = 0.8;
/// A test whose time limit is not this many times its time keeps a whole core.
const ROOM: u32 = 5;
/// What the loader and libc spend in each process, which no optimiser shortens.
const OF_A_START: Duration = Duration::from_millis(2);
/// A test of few steps that computes for so long does that in dependencies.
const HEAVY: Duration = Duration::from_millis(10);

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Load {
    /// The hundredths of a core that one of its cells needs.
    pub share: u32,
    /// A test is heavy if it starts a binary of the workspace, or computes long in dependencies. This
    /// is the time that such a test spends in code which was compiled here.
    pub heavy_time: Option<Duration>,
}

impl Load {
    pub const WHOLE: u32 = 100;
    /// This bounds the number of cells at a time.
    pub const LEAST: u32 = Load::WHOLE / 4;

    pub fn mostly_waits(self) -> bool {
        self.share <= Load::WHOLE / 2
    }
}

impl Default for Load {
    fn default() -> Load {
        Load { share: Load::WHOLE, heavy_time: None }
    }
}

/// Adds up those runs of one test whose processor time is known.
#[derive(Default)]
pub(crate) struct LoadMeter {
    runs: u32,
    starts: u32,
    in_program: Duration,
    /// The same without children.
    own: Duration,
    busy: Duration,
}

impl LoadMeter {
    pub fn note(&mut self, observed: &Observed) {
        let Some(time) = observed.processor else { return };
        self.runs += 1;
        self.starts = self.starts.saturating_add(observed.starts.try_into().unwrap_or(u32::MAX));
        self.in_program += time.in_program;
        self.own += observed.own_time;
        self.busy += time.in_program + time.in_kernel;
    }

    pub fn is_empty(&self) -> bool {
        self.runs == 0
    }

    /// The test has the time of its quickest run, in which it has waited least for a core.
    pub fn load(&self, test: &Test, limit: Duration) -> Load {
        if self.is_empty() {
            return Load::default();
        }
        let usual = Duration::from_micros(test.baseline.micros.max(1));
        let busy = (self.busy / self.runs).div_duration_f64(usual).min(1.0);
        let share = (busy * BUSY_SHARE * f64::from(Load::WHOLE)) as u32;
        let has_room = test.baseline.outcome.passed() && usual * ROOM <= limit;
        let heavy_time = match self.starts {
            // A doctest is a program outside cargo's folder for tests, and so counts itself.
            _ if test.is_doctest() => None,
            0 => Some((self.own / self.runs).min(usual))
                .filter(|&own| own >= HEAVY && Extent::Short.holds(&test.baseline)),
            starts => Some(self.in_program.saturating_sub(OF_A_START * starts) / self.runs),
        };
        Load { share: if has_room { share.max(Load::LEAST) } else { Load::WHOLE }, heavy_time }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const MILLISECOND: Duration = Duration::from_millis(1);

    /// Of two runs of a test that takes 100 ms.
    fn load(busy_millis: u32, starts: u32, limit_millis: u32) -> Load {
        let mut test = Test::default();
        test.baseline.micros = 100_000;
        let busy = MILLISECOND * 2 * busy_millis;
        let meter = LoadMeter {
            runs: 2,
            starts: 2 * starts,
            in_program: busy / 2,
            busy,
            ..LoadMeter::default()
        };
        meter.load(&test, MILLISECOND * limit_millis)
    }

    #[test]
    fn a_test_needs_the_share_of_a_core_that_it_keeps_busy() {
        assert_eq!([0, 50, 100, 400].map(|busy| load(busy, 0, 500).share), [25, 40, 80, 80]);
        assert_eq!(LoadMeter::default().load(&Test::default(), Duration::MAX), Load::default());
    }

    #[test]
    fn a_test_that_is_near_its_time_limit_keeps_its_core() {
        assert!(load(0, 0, 500).mostly_waits() && !load(0, 0, 499).mostly_waits());
    }

    #[test]
    fn the_starts_of_binaries_do_not_count_as_compiled_code() {
        let millis = |starts| load(40, starts, 500).heavy_time.map(|it| it.as_millis());
        assert_eq!([0, 1, 3, 50].map(millis), [None, Some(18), Some(14), Some(0)]);
    }

    #[test]
    fn a_test_is_heavy_by_its_own_time_if_it_takes_few_steps() {
        let millis = |(own, steps)| {
            let mut test = Test::default();
            (test.baseline.micros, test.baseline.steps) = (100_000, Some(steps));
            let (own, busy) = (MILLISECOND * own, MILLISECOND * 100);
            let meter = LoadMeter { runs: 1, starts: 0, in_program: busy, own, busy };
            meter.load(&test, Duration::MAX).heavy_time.map(|it| it.as_millis())
        };
        assert_eq!([(9, 5), (10, 5), (90, 1 << 20)].map(millis), [None, Some(10), None]);
    }
}
