//! A record of which only the kills are known.

use crate::record::{
    Behaviour, Cell, Mutant, Outcome, Purpose, Record, Row, Run, State, Test, TestId,
};

/// Builds a record from a kill matrix.
///
/// ```
/// use cargo_mbt::record::import::Matrix;
///
/// let record = Matrix::from_bits(&["100", "011"]);
/// assert_eq!((record.tests.len(), record.mutants[1].key.as_str()), (3, "m2"));
/// ```
pub struct Matrix {
    record: Record,
}

impl Default for Matrix {
    fn default() -> Matrix {
        let run = Run { purpose: Purpose::Imported, ..Run::default() };
        Matrix { record: Record { run, ..Record::default() } }
    }
}

impl Matrix {
    /// Mutants `m1`, `m2`, … and tests `t1`, `t2`, …; each row has a `1` for each test that kills.
    pub fn from_bits(rows: &[impl AsRef<str>]) -> Record {
        let mut matrix = Matrix::default();
        for number in 1..=rows.iter().map(|row| row.as_ref().len()).max().unwrap_or(0) {
            matrix.add_test(format!("t{number}"));
        }
        for (number, row) in (1..).zip(rows) {
            let killers = row.as_ref().match_indices('1').map(|(at, _)| TestId(at as u32));
            let mutant = Mutant { key: format!("m{number}"), ..Mutant::default() };
            matrix.add_mutant(mutant, killers.collect());
        }
        matrix.finish()
    }

    /// Adds a test that passes on the original.
    pub fn add_test(&mut self, name: String) -> TestId {
        self.record.tests.push(Test { name, ..Test::default() });
        TestId(self.record.tests.len() as u32 - 1)
    }

    /// Adds a mutant that fails `killers` and passes every other test.
    pub fn add_mutant(&mut self, mutant: Mutant, mut killers: Vec<TestId>) {
        killers.sort_unstable();
        killers.dedup();
        let behaviour = Behaviour { outcome: Outcome::Fail, ..Behaviour::default() };
        let cell = |test| Cell { test, behaviour: behaviour.clone(), unstable: false };
        let cells = killers.into_iter().map(cell).collect();
        let row = Row { cells, ..Row::new(State::Complete) };
        self.record.mutants.push(Mutant { row, ..mutant });
    }

    /// The record.
    pub fn finish(self) -> Record {
        self.record
    }
}
