//! An analysis in words that need no theory.

use super::page::{Page, TestNames, mutant_line, origin_phrase, place};
use super::{Findings, caveats};
use crate::record::Purpose;
use crate::space::{Kind, Narrowing, Redundant, Unasserted, UncheckedBody};
use crate::text::count;

const ONLY_THESE: &str =
    "Warning: this holds for these mutants only. A test may guard what no mutant here breaks.";

/// The scores, the weak spots and the minimal sets, with ANSI styles. With `all`, lists are whole.
pub fn text(findings: &Findings, all: bool) -> String {
    let mut page = Page::new(all);
    scores(&mut page, findings);
    gaps(&mut page, findings);
    mutants(&mut page, findings);
    tests(&mut page, findings);
    page.finish()
}

fn scores(page: &mut Page, findings: &Findings) {
    let Findings { record, verdicts, analysis, other_origin } = *findings;
    let (figures, missed) = (&analysis.figures, analysis.tally.missed());
    page.heading(&format!(
        "{} and {}",
        count(figures.mutants, "mutant"),
        count(figures.tests, "test")
    ));
    page.score(
        "mutation score",
        analysis.tally.score(),
        &format!("{} killed, {missed} missed", figures.killed),
    );
    page.score(
        "minimal-set score",
        analysis.minimal_score(),
        &format!(
            "{} minimal, {missed} missed: the score without the easy kills",
            figures.minimal_mutants
        ),
    );
    page.score(
        "distinguishing adequacy",
        Some(analysis.distinguishing_adequacy()),
        &format!(
            "the original and its mutants fall into {} that tests tell apart",
            count(figures.positions + 1, "group")
        ),
    );
    if missed > 0 {
        page.aside(
            "These are lower bounds: some missed mutants may behave just as the original does.",
        );
    }
    if let Some((origin, positions)) = other_origin {
        let origin = origin_phrase(record, origin);
        page.line(&format!(
            "Seen from {origin}, the programs occupy {} besides its own.",
            count(positions, "position")
        ));
    }
    caveats(record, verdicts).iter().for_each(|caveat| page.line(&format!("note: {caveat}")));
}

fn gaps(page: &mut Page, &Findings { record, analysis, .. }: &Findings) {
    page.list(
        "Functions that are run, but whose whole body can go unnoticed",
        &["Assert on what each one returns or does."],
        &analysis.unchecked_bodies,
        |UncheckedBody { survivors, killed }| {
            let first = &record[survivors[0]];
            let name = first.function.as_deref().unwrap_or("?");
            let extent = match killed {
                0 => "no replacement is noticed".to_owned(),
                _ => format!(
                    "{} of {} replacements unnoticed",
                    survivors.len(),
                    survivors.len() + killed
                ),
            };
            let example = format!("{}  {}", first.short_key(), first.description);
            vec![format!("`{name}`  {}  {extent}", place(first)), example]
        },
    );
    let names = TestNames::new(record);
    page.list(
        "Places that lack an assertion",
        &["These survivors change something that a stricter --differentiator sees, and no test checks."],
        &analysis.unasserted,
        |Unasserted { mutant, seen_by, tests }| {
            let change = match seen_by {
                Kind::Outcome | Kind::Failure => "changes the failure",
                Kind::Output => "changes the output",
                Kind::Weak => "changes a value",
                Kind::Steps => "changes the number of steps",
                Kind::Memory => "changes the peak memory",
            };
            let seen = format!("{}: {change} in {}", seen_by.name(), names.some_of(tests));
            vec![mutant_line(&record[*mutant]), seen]
        },
    );
}

fn mutants(page: &mut Page, &Findings { record, analysis, .. }: &Findings) {
    let figures = &analysis.figures;
    let mut remarks = vec![format!(
        "Tests that kill these kill every mutant that the suite kills. With {} there can be at most {}.",
        count(figures.tests, "test"),
        rounded(&figures.sperner_bound),
    )];
    if record.run.purpose == Purpose::Mutate {
        remarks
            .push("`cargo mbt mutate --minimal-of RUN` runs just these, as a quick check.".into());
    }
    let remarks: Vec<&str> = remarks.iter().map(String::as_str).collect();
    page.list("Minimal mutants", &remarks, &analysis.minimal_mutants, |&m| {
        vec![mutant_line(&record[m])]
    });
    let names = TestNames::new(record);
    page.list(
        "Mutants that a single test kills",
        &[],
        &analysis.single_kills,
        |&(mutant, test)| vec![mutant_line(&record[mutant]), format!("only by {}", names.of(test))],
    );
}

fn tests(page: &mut Page, &Findings { record, analysis, .. }: &Findings) {
    let (names, suite) = (TestNames::new(record), &analysis.suite);
    let mut remarks = vec!["None of these can be dropped from the set."];
    if record.run.purpose != Purpose::Imported {
        remarks.push("`--format nextest` prints the commands that run it.");
    }
    let name = |test: &_| vec![names.of(*test)];
    let heading = match Narrowing::of(record) {
        None => "A small set of tests that kills all that the suite kills",
        Some(_) => {
            remarks.push("The other tests may be needed for what this run leaves out.");
            "A small set of tests that makes every kill of this narrowed run"
        }
    };
    page.list(heading, &remarks, &suite.minimal, name);
    page.list("Tests that kill nothing", &[ONLY_THESE], &suite.idle, name);
    page.list(
        "Tests that kill only what another test kills",
        &[ONLY_THESE],
        &suite.redundant,
        |&Redundant { test, covered_by, same_kills }| {
            let extent = if same_kills { "just the same" } else { "the same and more" };
            vec![names.of(test), format!("{} kills {extent}", names.of(covered_by))]
        },
    );
}

/// A number in decimal digits, as a power of ten if it is too long to read.
fn rounded(digits: &str) -> String {
    match digits.len() {
        0..=15 => digits.to_owned(),
        length => format!("about {}.{}e{}", &digits[..1], &digits[1..2], length - 1),
    }
}
