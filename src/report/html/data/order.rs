//! An order of the matrix's rows and columns in which its blocks show.

use serde::Serialize;

use crate::record::{MutantId, Record, TestId};
use crate::space::{Status, Verdicts};

/// The order seldom changes after this many rounds.
const ROUNDS: usize = 16;

#[derive(Serialize)]
pub struct Order {
    mutants: Vec<MutantId>,
    tests: Vec<TestId>,
}

/// The barycentre heuristic: each test moves to the mean place of the mutants that it kills, and
/// each mutant to that of its killers, in turn. Equal rows end up together, and so do equal
/// columns. Survivors follow, by the tests that reach them; unreached mutants come last.
pub fn alike_together(record: &Record, verdicts: &Verdicts) -> Order {
    let having = |status| record.mutant_ids().filter(move |&it| verdicts.status(it) == status);
    let mut mutants: Vec<_> = having(Status::Killed).collect();
    let mut tests: Vec<_> = record.test_ids().collect();
    let mut kills = vec![Vec::new(); tests.len()];
    for &mutant in &mutants {
        verdicts.killed_by(mutant).iter().for_each(|test| kills[test.index()].push(mutant));
    }
    let (mut row_of, mut column_of) = (vec![0; record.mutants.len()], vec![0; tests.len()]);
    for _ in 0..ROUNDS {
        mutants.iter().zip(0..).for_each(|(mutant, row)| row_of[mutant.index()] = row);
        tests.sort_by_cached_key(|test| {
            let kills = &kills[test.index()];
            (centre(kills.iter().map(|mutant| row_of[mutant.index()])), kills)
        });
        tests.iter().zip(0..).for_each(|(test, column)| column_of[test.index()] = column);
        sort_rows(&mut mutants, &column_of, |mutant| verdicts.killed_by(mutant));
    }
    let mut survivors: Vec<_> = having(Status::Survived).collect();
    sort_rows(&mut survivors, &column_of, |mutant| record.reaching(mutant).unwrap_or_default());
    mutants.extend(survivors.into_iter().chain(having(Status::Unreached)));
    Order { mutants, tests }
}

fn sort_rows<'a>(
    mutants: &mut [MutantId],
    column_of: &[u64],
    tests_of: impl Fn(MutantId) -> &'a [TestId],
) {
    mutants.sort_by_cached_key(|&mutant| {
        let tests = tests_of(mutant);
        (centre(tests.iter().map(|test| column_of[test.index()])), tests)
    });
}

/// The mean of some places, in thousandths. With none, it lies after all others.
fn centre(places: impl ExactSizeIterator<Item = u64>) -> u64 {
    let number = places.len() as u64;
    (1000 * places.sum::<u64>()).checked_div(number).unwrap_or(u64::MAX)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::record::import::Matrix;
    use crate::space::ByOutcome;

    #[test]
    fn shuffled_blocks_come_together() {
        for seed in 0..20 {
            let mut random = fastrand::Rng::with_seed(seed);
            let mut blocks = |size: usize| {
                let mut blocks: Vec<_> = (0..size).map(|index| index % 3).collect();
                random.shuffle(&mut blocks);
                blocks
            };
            let (rows, columns) = (blocks(18), blocks(9));
            let bits = |row: &usize| -> String {
                columns.iter().map(|column| if column == row { '1' } else { '0' }).collect()
            };
            let matrix: Vec<_> = rows.iter().map(bits).collect();
            let record = Matrix::from_bits(&matrix.iter().map(String::as_str).collect::<Vec<_>>());

            let order = alike_together(&record, &Verdicts::new(&record, &ByOutcome));
            let mut down: Vec<_> = order.mutants.iter().map(|it| rows[it.index()]).collect();
            let mut across: Vec<_> = order.tests.iter().map(|it| columns[it.index()]).collect();
            down.dedup();
            across.dedup();
            assert_eq!((down.len(), &down), (3, &across), "seed {seed}");
        }
    }
}
