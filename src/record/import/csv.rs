//! A kill matrix in CSV: a header of names, and a named row of marks for each test or mutant.

use std::collections::HashSet;
use std::io::Read;
use std::sync::LazyLock;

use regex::Regex;

use super::matrix::{Fate, repeated};
use super::rows::{Rows, SEPARATORS, Table, text};
use super::spreadsheet::{FIRST_KILLS_TITLE, from_text};
use super::{Matrix, Parsed, Source};
use crate::record::{Mutant, TestId};
use crate::text::count;

/// How many rows may stand above the header.
const MAX_TITLE_ROWS: usize = 50;

/// A header's first cell, reduced to its letters: `Test name`, `mutant_id`, `test \ mutant`.
static CORNER: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new("^((test(case)?|mutant|mutation)s?|name|id|no|number)+$")
        .expect("the pattern is valid")
});

pub fn read(source: Source) -> Parsed<Matrix> {
    let table = Table::new(source)?;
    // Of equally good separators the last wins, and that should be the comma.
    let headers = SEPARATORS.iter().rev().filter_map(|&separator| find_header(&table, separator));
    let header = headers.max_by_key(|h| (h.is_labelled, h.has_data, h.names)).ok_or(
        "it has no header. The first row must name the columns, as in `test,m1,m2` or \
         `mutant,t1,t2`, with a row such as `t1,1,0` below it",
    )?;
    let mut rows = table.rows(header.separator);
    let mut matrix = Matrix::default();
    for _ in 0..=header.titles {
        rows.advance()?;
        matrix.record.run.first_kill |= rows.text(0) == FIRST_KILLS_TITLE;
    }
    let mut sheet = Sheet::new(matrix, &rows).map_err(|cause| rows.at_line(cause))?;
    while rows.advance()? {
        sheet.add_row(&rows).map_err(|cause| rows.at_line(cause))?;
    }
    sheet.finish()
}

struct Header {
    separator: u8,
    /// The rows above it that are not blank.
    titles: usize,
    /// Whether its first cell says what the rows are.
    is_labelled: bool,
    /// Whether a row of marks was found below it.
    has_data: bool,
    names: usize,
}

/// Of the rows above the first row of marks, the one that looks most like a header.
fn find_header(table: &Table, separator: u8) -> Option<Header> {
    let mut rows = table.preview(separator);
    let mut best: Option<Header> = None;
    for titles in 0..=MAX_TITLE_ROWS {
        if rows.advance() != Ok(true) {
            break;
        }
        let corner = rows.text(0).to_lowercase();
        let is_labelled = CORNER.is_match(&corner.replace(|c: char| !c.is_alphanumeric(), ""));
        let cells = || rows.cells().iter().skip(1);
        let names = cells().filter(|cell| !cell.trim_ascii().is_empty()).count();
        if names == 0 {
            continue;
        }
        if !is_labelled && !corner.is_empty() && cells().all(|cell| mark(cell).is_some()) {
            return best.map(|header| Header { has_data: true, ..header });
        }
        if best.as_ref().is_none_or(|best| (is_labelled, names) > (best.is_labelled, best.names)) {
            best = Some(Header { separator, titles, is_labelled, has_data: false, names });
        }
    }
    best
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Mark {
    Kill,
    NoKill,
    Empty,
}

fn mark(cell: &[u8]) -> Option<Mark> {
    match cell {
        b"0" => Some(Mark::NoKill),
        b"1" => Some(Mark::Kill),
        b"" => Some(Mark::Empty),
        _ => match text(cell).to_lowercase().as_str() {
            "false" | "no" => Some(Mark::NoKill),
            "true" | "yes" | "x" => Some(Mark::Kill),
            "" => Some(Mark::Empty),
            // A thousand, in one country or another.
            "1,000" | "1.000" => None,
            number => match number.replace(',', ".").parse() {
                Ok(0.0f64) => Some(Mark::NoKill),
                Ok(1.0) => Some(Mark::Kill),
                _ => None,
            },
        },
    }
}

/// The matrix so far.
struct Sheet {
    matrix: Matrix,
    mutants_are_rows: bool,
    columns: Vec<String>,
    /// The header's cells, with the corner and any empty ones at its end.
    width: usize,
    test_names: HashSet<String>,
    spells_out_zeros: bool,
    /// The refusal of the first row without marks, should other rows turn out to spell out zeros.
    unmarked: Option<String>,
}

impl Sheet {
    fn new(matrix: Matrix, header: &Rows<impl Read>) -> Parsed<Sheet> {
        let corner = header.text(0).to_lowercase();
        let first = |word| corner.find(word).unwrap_or(usize::MAX);
        let mut columns: Vec<String> = header.cells().iter().skip(1).map(text).collect();
        columns.truncate(columns.iter().rposition(|name| !name.is_empty()).map_or(0, |at| at + 1));
        if columns.first().is_some_and(|name| name.eq_ignore_ascii_case("MutantNo")) {
            return Err("this lists Major's pairs, not a matrix. Give its folder instead".into());
        }
        let mut sheet = Sheet {
            matrix,
            mutants_are_rows: first("muta") < first("test"),
            columns: Vec::new(),
            width: header.cells().len(),
            test_names: HashSet::new(),
            spells_out_zeros: false,
            unmarked: None,
        };
        for (number, name) in (2..).zip(&columns) {
            if name.is_empty() {
                return Err(format!("column {number} has no name. Name it, or remove it"));
            }
            sheet.add_name(name, !sheet.mutants_are_rows)?;
        }
        Ok(Sheet { columns, ..sheet })
    }

    /// Adds a mutant or a test, and gives its index.
    fn add_name(&mut self, cell: &str, is_mutant: bool) -> Parsed<usize> {
        let name = from_text(cell).to_owned();
        if is_mutant {
            return self.matrix.add_mutant(Mutant { key: name, ..Mutant::default() }, Fate::Tested);
        }
        if !self.test_names.insert(name.clone()) {
            return Err(repeated("test", &name));
        }
        self.matrix.add_test(name).map(TestId::index)
    }

    fn add_row(&mut self, rows: &Rows<impl Read>) -> Parsed<()> {
        let (name, cells, named) = (rows.text(0), rows.cells(), self.columns.len());
        let ragged = || {
            format!(
                "the row has {}, and the header has {}. Give each row one cell for each column",
                count(cells.len(), "cell"),
                named + 1
            )
        };
        if cells.len() <= named || cells.iter().skip(named + 1).any(|cell| !text(cell).is_empty()) {
            return Err(ragged());
        }
        if name.is_empty() {
            return Err("the row has no name in its first cell. Name it, or remove it".into());
        }
        let row = self.add_name(&name, self.mutants_are_rows)?;
        let mut empty = 0;
        for (column, cell) in cells.iter().skip(1).take(named).enumerate() {
            match mark(cell) {
                Some(Mark::NoKill) => self.spells_out_zeros = true,
                Some(Mark::Empty) => empty += 1,
                Some(Mark::Kill) => {
                    let (mutant, test) =
                        if self.mutants_are_rows { (row, column) } else { (column, row) };
                    self.matrix.add_kill(mutant, TestId(test as u32))?;
                }
                None => {
                    let shown: String = text(cell).chars().take(40).collect();
                    return Err(format!(
                        "the cell under `{}` is `{shown}`. Write 1, TRUE or x for a kill, and 0, \
                         FALSE or nothing otherwise; only the first column may hold other text",
                        self.columns[column]
                    ));
                }
            }
        }
        // A spare separator at the end is harmless, unless it might be one in the middle.
        if empty > 0 && cells.len() != self.width && cells.len() != named + 1 {
            return Err(ragged());
        }
        if empty == named && self.unmarked.is_none() {
            self.unmarked = Some(rows.at_line(format!(
                "`{name}` has only empty cells, where other rows have 0 or FALSE. Fill them in, or \
                 remove the row if it is a note"
            )));
        }
        Ok(())
    }

    fn finish(self) -> Parsed<Matrix> {
        if let Some(refusal) = self.unmarked.filter(|_| self.spells_out_zeros) {
            return Err(refusal);
        }
        // `report --format csv` of a run without mutants is a header alone.
        if !self.mutants_are_rows && self.matrix.record.tests.is_empty() {
            return Err("it has a header and no rows. Add a row for each test".into());
        }
        Ok(self.matrix)
    }
}
