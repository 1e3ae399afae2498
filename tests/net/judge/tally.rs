//! How much has been compared.

use std::fmt;

use super::engine::Mutant;

#[derive(Clone, Copy, Default)]
pub struct Tally {
    pub crates: usize,
    /// Generated units that do not compile.
    pub rejected: usize,
    /// Different plain edits.
    pub mutants: usize,
    /// A mutant has one in each pass.
    pub verdicts: usize,
    pub killed: usize,
    pub unviable: usize,
    /// A viable mutant and a test of its own unit, in a pass that runs them all.
    pub cells: usize,
    pub limit_kills: usize,
    /// Cells that a limit killed, or that are presumed to hang, and that pass on the plain edit.
    pub excused: usize,
    pub differences: usize,
}

impl Tally {
    pub fn count(&mut self, mutant: &Mutant, tests: usize, first_kill: bool) {
        self.verdicts += 1;
        self.killed += usize::from(mutant.status == "killed");
        self.limit_kills += usize::from(mutant.limit.is_some());
        if mutant.status == "unviable" {
            self.unviable += 1;
        } else if !first_kill {
            self.cells += tests;
        }
    }

    pub fn add(&mut self, other: &Tally) {
        self.crates += other.crates;
        self.rejected += other.rejected;
        self.mutants += other.mutants;
        self.verdicts += other.verdicts;
        self.killed += other.killed;
        self.unviable += other.unviable;
        self.cells += other.cells;
        self.limit_kills += other.limit_kills;
        self.excused += other.excused;
        self.differences += other.differences;
    }
}

impl fmt::Display for Tally {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let Tally { crates, rejected, mutants, verdicts, killed, unviable, .. } = self;
        let Tally { cells, limit_kills, excused, differences, .. } = self;
        write!(
            out,
            "{crates} crates ({rejected} units rejected), {mutants} mutants, \
             {verdicts} verdicts ({killed} killed, {unviable} unviable), {cells} cells, \
             {limit_kills} limit kills, {excused} cells excused, {differences} differences"
        )
    }
}
