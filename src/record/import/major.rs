//! A folder written by Major: `kill.csv` lists the mutants, `testMap.csv` the tests, `killMap.csv`
//! the kills, and `mutants.log`, if it is there, says what each mutant is.

use std::collections::HashMap;
use std::path::Path;

use super::matrix::{Fate, repeated};
use super::rows::{SEPARATORS, Table, text};
use super::{Matrix, Parsed, Source, refusal};
use crate::Result;
use crate::record::Mutant;

pub const KILL_MAP: &str = "killMap.csv";
const TEST_MAP: &str = "testMap.csv";
/// Build files name the list of mutants in one of these ways.
const MUTANT_LISTS: [&str; 3] = ["kill.csv", "killed.csv", "details.csv"];
const CURE: &str = "Run Major with `exportKillMap` on, and keep all its files in one folder";

pub fn wrote(folder: &Path) -> bool {
    [KILL_MAP, TEST_MAP, MUTANT_LISTS[0]].iter().any(|name| folder.join(name).is_file())
}

pub fn read(folder: &Path) -> Result<Matrix> {
    let list = MUTANT_LISTS.into_iter().find(|name| folder.join(name).is_file());
    let list = list.unwrap_or(MUTANT_LISTS[0]);
    if let Some(name) = [list, TEST_MAP, KILL_MAP].iter().find(|n| !folder.join(n).is_file()) {
        return Err(refusal(folder, &format!("it has no {name}. {CURE}")));
    }
    let mut matrix = Matrix::default();
    let (mut tests, mut mutants) = (HashMap::new(), HashMap::new());
    each_pair(&folder.join(TEST_MAP), ["TestNo", "TestName"], |test, name| {
        let id = matrix.add_test(text(name))?;
        tests.insert(number(test)?, id).map_or(Ok(()), |_| Err(repeated("test", &text(test))))
    })?;
    each_pair(&folder.join(list), ["MutantNo", ""], |mutant, status| {
        let fate = match text(status).to_uppercase().as_str() {
            "FAIL" | "TIME" | "EXC" => Fate::Killed,
            "LIVE" => Fate::Survived,
            "UNCOV" => Fate::Unreached,
            other => return Err(format!("`{other}` is not FAIL, TIME, EXC, LIVE or UNCOV")),
        };
        let number = number(mutant)?;
        let mutant = Mutant { key: number.to_string(), ..Mutant::default() };
        mutants.insert(number, matrix.add_mutant(mutant, fate)?);
        Ok(())
    })?;
    each_pair(&folder.join(KILL_MAP), ["TestNo", "MutantNo"], |test, mutant| {
        let (test, mutant) = (number(test)?, number(mutant)?);
        let unknown = |noun, number, file| format!("{noun} {number} is not in {file}. {CURE}");
        matrix.add_kill(
            *mutants.get(&mutant).ok_or_else(|| unknown("mutant", mutant, list))?,
            *tests.get(&test).ok_or_else(|| unknown("test", test, TEST_MAP))?,
        )
    })?;

    let numbers = tests.iter().map(|(number, &test)| (test, number.to_string()));
    matrix.tell_namesakes_apart(numbers);
    let log = folder.join("mutants.log");
    if log.is_file() {
        for line in Source::open(&log)?.text().map_err(|cause| refusal(&log, &cause))?.lines() {
            let Some((number, rest)) = line.split_once(':') else { continue };
            if let Some(&index) = number.trim().parse().ok().and_then(|number| mutants.get(&number))
            {
                describe(&mut matrix.record.mutants[index], rest);
            }
        }
    }
    matrix.require_killers(CURE).map_err(|cause| refusal(folder, &cause))
}

/// Calls `take` with the first two cells of each row below a header that starts with `names`.
fn each_pair(
    path: &Path,
    names: [&str; 2],
    mut take: impl FnMut(&[u8], &[u8]) -> Parsed<()>,
) -> Result<()> {
    let source = Source::open(path)?;
    let read = || -> Parsed<()> {
        let table = Table::new(source)?;
        let header = |separator| {
            let mut rows = table.preview(separator);
            let mut titles = (0..50).map_while(|_| {
                let is_named = |rows: &super::rows::Rows<_>, column: usize| {
                    names[column].is_empty()
                        || rows.text(column).eq_ignore_ascii_case(names[column])
                };
                (rows.advance() == Ok(true)).then(|| is_named(&rows, 0) && is_named(&rows, 1))
            });
            Some((separator, titles.position(|is_header| is_header)?))
        };
        let (separator, titles) = SEPARATORS.into_iter().find_map(header).ok_or_else(|| {
            format!("it lacks Major's header, which starts `{}`. {CURE}", names.join(","))
        })?;
        let mut rows = table.rows(separator);
        for _ in 0..=titles {
            rows.advance()?;
        }
        while rows.advance()? {
            let taken = match (rows.cells().get(0), rows.cells().get(1)) {
                (Some(first), Some(second)) => take(first, second),
                _ => Err("the row has one cell, and needs two. Is the file cut short?".to_owned()),
            };
            taken.map_err(|cause| rows.at_line(cause))?;
        }
        Ok(())
    };
    read().map_err(|cause| refusal(path, &cause))
}

fn number(cell: &[u8]) -> Parsed<u64> {
    let plain = std::str::from_utf8(cell).ok().and_then(|digits| digits.parse().ok());
    plain
        .or_else(|| text(cell).parse().ok())
        .ok_or_else(|| format!("`{}` is not a number", text(cell)))
}

/// Reads `OPERATOR:FROM:TO:package.Class@method(types):LINE:[OFFSET:]before |==> after`.
fn describe(mutant: &mut Mutant, entry: &str) {
    let fields: Vec<&str> = entry.splitn(6, ':').collect();
    let [operator, _, _, scope, line, change] = fields[..] else { return };
    let Ok(line) = line.parse() else { return };
    let after_offset = change.split_once(':').filter(|(offset, _)| offset.parse::<u32>().is_ok());
    let change = after_offset.map_or(change, |(_, change)| change);
    let (class, method) = scope.split_once('@').unwrap_or((scope, ""));
    let outer = class.split('$').next().unwrap_or(class);
    mutant.file = format!("{}.java", outer.replace('.', "/"));
    mutant.start.line = line;
    mutant.operator = operator.to_owned();
    let (class, method) = (class.rsplit('.').next(), method.split('(').next());
    mutant.function = class.zip(method.filter(|m| !m.is_empty())).map(|(c, m)| format!("{c}::{m}"));
    if let Some((before, after)) = change.split_once(" |==> ") {
        mutant.description = format!("replace `{before}` with `{after}`");
    }
}
