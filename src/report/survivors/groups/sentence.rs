//! Says what the tests are missing. Each sentence states only what the run saw.

use super::file::File;
use super::gap::Gap;
use super::syntax::BranchKind;
use super::{Cause, boundary};
use crate::record::{Mutant, MutantId, Record};
use crate::text::{LineColumn, count};

/// Longer code is cut short.
const LONGEST_CODE: usize = 48;

/// One clause, with code in backticks. `members` are the gap's own, and start with the one to show.
pub fn missing(record: &Record, file: &File, gap: Gap, members: &[MutantId]) -> String {
    let (id, mutant) = (members[0], &record[members[0]]);
    let function = code(mutant.function.as_deref().unwrap_or(""));
    let clause = match gap {
        Gap::Uncalled(_) => return format!("no test calls {function}"),
        Gap::Body(_) if mutant.operator == "body" => {
            return match mutant.replacement.as_str() {
                "()" => format!("no test fails if {function} does nothing"),
                value => format!("no test fails if {function} just returns {}", code(value)),
            };
        }
        Gap::Untaken(branch) => untaken(file, branch),
        Gap::Unmatched(_) => unmatched(file, members),
        Gap::Unreached(_) => unreached(record, file, id),
        Gap::Input(_) => input(file, id, mutant),
        Gap::Body(_) | Gap::Unchecked(..) | Gap::Constant(_) => unchecked(file, id, mutant),
    };
    match mutant.function {
        Some(_) => format!("in {function}, {clause}"),
        None => clause,
    }
}

fn untaken(file: &File, branch: usize) -> String {
    let branch = &file.syntax.branches[branch];
    let head = file.text(branch.head.clone());
    let (holds, fails) = match head.starts_with("let ") {
        true => ("matches", "does not match"),
        false => ("is true", "is false"),
    };
    let head = code(head);
    match branch.kind {
        BranchKind::Then | BranchKind::While | BranchKind::Arm(_) => {
            format!("no test reaches the code for when {head} {holds}")
        }
        BranchKind::Else | BranchKind::LetElse => {
            format!("no test reaches the code for when {head} {fails}")
        }
        BranchKind::For => format!("no test reaches the code in the loop over {head}"),
    }
}

fn unmatched(file: &File, members: &[MutantId]) -> String {
    let mut arms: Vec<_> =
        members.iter().filter_map(|&id| file.untaken_at(file.span(id).start)).collect();
    arms.sort();
    arms.dedup();
    let pattern = |&arm: &usize| code(file.text(file.syntax.branches[arm].head.clone()));
    let patterns = match &arms[..] {
        [first, second] => format!("{} or {}", pattern(first), pattern(second)),
        [first, rest @ ..] if !rest.is_empty() => {
            format!("{} or {}", pattern(first), count(rest.len(), "other arm"))
        }
        only => only.iter().map(pattern).collect(),
    };
    format!("no test reaches the code for {patterns}")
}

/// A line may be reached in part, as when it has `&&` or a closure.
fn unreached(record: &Record, file: &File, id: MutantId) -> String {
    let (offset, LineColumn { line, column }) = (file.span(id).start, record[id].start);
    match file.reached_near(offset, 0..offset) {
        Some(near) if record[near].start.line == line => {
            format!("no test gets as far as column {column} of line {line}")
        }
        _ => format!("no test gets as far as line {line}"),
    }
}

fn input(file: &File, id: MutantId, mutant: &Mutant) -> String {
    if let Some(forced) = forced(mutant) {
        return format!("no test makes {} {}", code(&mutant.original), !forced);
    }
    let operation = file.operation_around(&file.span(id));
    let sides = operation.map(|it| [&it.left, &it.right].map(|side| file.text(side.clone())));
    let sides = sides.filter(|sides| sides.iter().all(|side| fits(side)));
    match (sides.zip(telling_relation(mutant)), versions(file, id, mutant)) {
        (Some(([left, right], relation)), _) => format!("no test has `{left} {relation} {right}`"),
        _ if boundary::is_moved_by(mutant) => {
            format!("no test has equal values on both sides of {}", code(&mutant.original))
        }
        (_, Some((old, new))) => format!("no test has an input on which {old} and {new} differ"),
        (_, None) => {
            let (old, new) = (code(&mutant.original), code(&mutant.replacement));
            format!("no test has an input that tells {old} from {new}")
        }
    }
}

/// The relation between the sides of a comparison under which a mutant of its operator differs.
fn telling_relation(mutant: &Mutant) -> Option<&'static str> {
    // The bits of an index say whether the relation holds for greater, equal and less.
    const RELATIONS: [&str; 7] = ["", "<", "==", "<=", ">", "!=", ">="];
    let bits = |text: &str| RELATIONS.iter().position(|&it| it == text && !it.is_empty());
    RELATIONS.get(bits(&mutant.original)? ^ bits(&mutant.replacement)?).copied()
}

fn unchecked(file: &File, id: MutantId, mutant: &Mutant) -> String {
    let original = code(&mutant.original);
    match (forced(mutant), versions(file, id, mutant)) {
        (Some(forced), _) => format!("no test fails if {original} is always {forced}"),
        _ if mutant.operator == "unary" => format!("no test fails without this {original}"),
        _ if mutant.replacement.trim().is_empty() => format!("no test fails without {original}"),
        (_, Some((old, new))) => format!("no test fails if {old} becomes {new}"),
        _ => format!("no test fails if {original} becomes {}", code(&mutant.replacement)),
    }
}

/// What to do about a gap, as a clause that the name of the nearest test can end.
pub fn advice(gap: Gap, cause: Cause) -> &'static str {
    match (gap, cause) {
        (Gap::Uncalled(_), _) => "write a test that calls it, next to",
        (Gap::Untaken(_) | Gap::Unmatched(_) | Gap::Unreached(_), _) => "add such an input to",
        (Gap::Input(_), _) => "if there is such an input, add it to",
        (_, Cause::Unnoticed) => "assert on what this leads to in",
        _ => "add an assertion, or another input, to",
    }
}

/// The value that a mutant gives a condition.
fn forced(mutant: &Mutant) -> Option<bool> {
    let decides = ["condition", "guard"].contains(&mutant.operator.as_str());
    mutant.replacement.parse().ok().filter(|_| decides)
}

/// The operation that a mutant changes, before and after, if that is short.
fn versions(file: &File, id: MutantId, mutant: &Mutant) -> Option<(String, String)> {
    let span = file.span(id);
    let operation = file.operation_around(&span)?;
    let (before, after) =
        (file.text(operation.left.start..span.start), file.text(span.end..operation.right.end));
    let [old, new] =
        [&mutant.original, &mutant.replacement].map(|it| format!("{before}{it}{after}"));
    (fits(&old) && fits(&new)).then(|| (code(&old), code(&new)))
}

fn fits(text: &str) -> bool {
    text.chars().count() <= LONGEST_CODE && !text.contains('\n')
}

fn code(text: &str) -> String {
    let line = Vec::from_iter(text.lines().map(str::trim)).join(" ");
    match line.char_indices().nth(LONGEST_CODE) {
        Some((cut, _)) => format!("`{}…`", &line[..cut]),
        None => format!("`{line}`"),
    }
}
