//! Finds the dependencies in which tests spend so much time that optimising them pays.

mod heavy;
mod long;

pub(crate) use heavy::Busy;

use super::memory::Sample;
use super::{Isolation, Runner, Switch, Trial, Worker, in_parallel};
use crate::Result;
use crate::error::IoContext;
use crate::record::TestId;

impl Runner<'_> {
    /// Runs each of these tests on the original. Returns where each run was from time to time.
    fn sample(&mut self, tests: &[TestId], switch: Switch) -> Result<Vec<(TestId, Vec<Sample>)>> {
        let (columns, build, mut runs) = (&self.columns, &self.build, Vec::new());
        let run = |worker: &mut Worker, test: &TestId| {
            let (column, isolation) = (&columns[test.index()], Isolation::NewProcess);
            worker.run(&column.start, Trial { switch, isolation, ..column.trial }, build)?;
            worker.memory.samples().cannot("read", "shared memory")
        };
        in_parallel(&mut self.workers, tests, run, |&test, samples| {
            runs.push((test, samples));
            Ok(())
        })?;
        Ok(runs)
    }
}
