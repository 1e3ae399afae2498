//! Decides how long rustc may work on a woven crate.
//!
//! The plain crate is the measure, but timing it costs a build. So that is done only once a woven
//! crate has taken long.

use std::time::Duration;

use crate::{Error, Result};

/// A woven crate may always take this long.
const ALWAYS: Duration = Duration::from_secs(20);
/// Nor is it long beside a round that has ended, until it takes this many times that.
const TIMES_EARLIER: u32 = 4;
/// Past that, it has this many times the plain build of the whole workspace, on top.
const TIMES_PLAIN: u32 = 10;

/// The bound on the compilation of one woven crate.
#[derive(Default)]
pub(super) struct Patience {
    plain: Option<Result<Duration>>,
    /// The longest round that rustc has ended by itself.
    earlier: Duration,
}

impl Patience {
    /// Whether a compilation that has taken `so_far` may go on. `cost` is how many times as long
    /// as usual it is expected to take. `time_plain` is called once at the most.
    pub fn allows(
        &mut self,
        so_far: Duration,
        cost: u32,
        time_plain: impl FnOnce() -> Result<Duration>,
    ) -> bool {
        so_far / cost < ALWAYS.max(self.earlier * TIMES_EARLIER)
            || (self.plain.get_or_insert_with(time_plain).as_ref())
                .is_ok_and(|&plain| so_far / cost < ALWAYS + plain * TIMES_PLAIN)
    }

    pub fn note_round(&mut self, took: Duration) {
        // A long one has been let go on, and would let each next one go on for longer.
        self.earlier = self.earlier.max(took.min(ALWAYS));
    }

    /// What the plain build took, or why it failed, once a compilation has been refused.
    pub fn plain(&self) -> Result<Duration> {
        self.plain.clone().unwrap_or_else(|| Err(Error::bug("a build was stopped too soon")))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const fn seconds(seconds: u64) -> Duration {
        Duration::from_secs(seconds)
    }

    #[test]
    fn the_plain_build_is_timed_once_and_only_for_a_long_compilation() {
        let mut patience = Patience::default();
        assert!(patience.allows(seconds(19), 1, || panic!("too soon")));
        assert!(patience.allows(seconds(21), 1, || Ok(seconds(3))));
        assert!(patience.allows(seconds(49), 1, || panic!("twice")));
        assert!(!patience.allows(seconds(50), 1, || panic!("twice")));
        assert!(patience.allows(seconds(149), 3, || panic!("twice")));
        assert_eq!(patience.plain(), Ok(seconds(3)));
    }

    #[test]
    fn a_round_that_ended_shows_that_the_crate_is_large() {
        let mut patience = Patience::default();
        patience.note_round(seconds(10));
        assert!(patience.allows(seconds(39), 1, || panic!("too soon")));
        patience.note_round(seconds(1000));
        assert!(!patience.allows(seconds(80), 1, || Ok(seconds(1))));
    }

    #[test]
    fn a_plain_build_that_fails_ends_the_wait_with_its_error() {
        let mut patience = Patience::default();
        assert!(!patience.allows(seconds(20), 1, || Err(Error::in_crate("broken"))));
        assert_eq!(patience.plain(), Err(Error::in_crate("broken")));
    }
}
