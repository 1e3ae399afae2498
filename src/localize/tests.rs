//! The theory's examples, and properties of random records.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::*;
use crate::record::{
    Behaviour, Cell, Failure, Function, Mutant, MutantId, Outcome, Place, Probe, ProbeId, Row,
    Stability, State, Test,
};
use crate::space::{ByFailure, ByOutcome};
use crate::text::LineColumn;

/// `.` passes; a letter is a failure with that message.
fn behaviour(letter: char) -> Behaviour {
    if letter == '.' {
        return Behaviour::default();
    }
    let failure = Some(Arc::new(Failure { message: letter.to_string(), place: None }));
    Behaviour { outcome: Outcome::Fail, failure, ..Behaviour::default() }
}

/// A letter a test for the original; then for each line, `1` where a test reaches it, and the
/// letters of each of its mutants. Each line is a function of its own.
pub(crate) fn record(original: &str, lines: &[(&str, &[&str])]) -> Record {
    let mut record = Record::default();
    for (index, letter) in original.chars().enumerate() {
        let (name, baseline) = (format!("t{index}"), behaviour(letter));
        record.tests.push(Test { name, baseline, ..Test::default() });
    }
    for (line, (reach, mutants)) in (1..).zip(lines) {
        let (file, place) = ("a.rs".to_owned(), LineColumn { line, column: 1 });
        let reached = record.test_ids().zip(reach.chars()).filter(|(_, bit)| *bit == '1');
        let reached_by: Vec<_> = reached.map(|(test, _)| test).collect();
        for letters in *mutants {
            let cells = (record.test_ids().zip(letters.chars()))
                .filter(|(test, _)| reached_by.contains(test))
                .map(|(test, letter)| Cell { test, behaviour: behaviour(letter), unstable: false });
            record.mutants.push(Mutant {
                file: file.clone(),
                start: place,
                end: place,
                description: "replace `<` with `<=`".to_owned(),
                probe: Some(ProbeId(line - 1)),
                row: Row { cells: cells.collect(), ..Row::new(State::Complete) },
                ..Mutant::default()
            });
        }
        let (name, first_line, last_line) = (format!("f{line}"), line, line);
        record.functions.push(Function { name, file: file.clone(), first_line, last_line });
        record.probes.push(Probe { file, lines: vec![line], reached_by });
    }
    record
}

pub(crate) fn read(record: &Record) -> Localization<'_> {
    Localization::new(record, &ByFailure, &Focus::default()).unwrap()
}

/// To two places, by line.
fn scores(record: &Record, method: Method) -> Vec<f64> {
    read(record).scores(method).iter().map(|score| (score * 100.0).round() / 100.0).collect()
}

fn order(localization: &Localization) -> Vec<u32> {
    localization.ranking(Method::Combined).iter().map(|suspect| suspect.line.number).collect()
}

#[test]
fn example_4_counts_the_tests_whose_result_differs() {
    // On the first four tests the result differs, and the mutant is at 0100 from the specification.
    let record = record("a.aaa.", &[("111111", &[".a..b."])]);
    let localization = read(&record);
    let effect = &localization.effects()[0];
    assert_eq!((effect.now_pass.len(), effect.now_fail), (3, 1));
    assert_eq!((effect.failing_killers, effect.passing_killers), (4, 1));
}

fn example_5() -> Record {
    record(
        "aa...",
        &[
            ("11111", &["aaa..", "....."]),
            ("11111", &["aaaaa", ".aa.."]),
            ("11110", &["aaaa.", "aaaa."]),
            ("11110", &["aaaa.", "aaa.."]),
            ("10100", &["aaa..", "aaa.."]),
            ("11111", &["aaaa.", "aaaaa"]),
        ],
    )
}

#[test]
fn example_5_has_the_scores_of_the_muse_paper() {
    assert_eq!(scores(&example_5(), Method::Muse), [0.46, 0.09, -0.16, -0.12, -0.08, -0.20]);
}

#[test]
fn example_5_under_every_other_method() {
    let record = example_5();
    assert_eq!(scores(&record, Method::Metallaxis), [1.0, 0.5, 0.0, 0.0, 0.0, 0.0]);
    assert_eq!(scores(&record, Method::Ochiai), [0.63, 0.63, 0.71, 0.71, 0.5, 0.63]);
    assert_eq!(scores(&record, Method::Tarantula), [0.5, 0.5, 0.6, 0.6, 0.6, 0.5]);
    assert_eq!(scores(&record, Method::Jaccard), [0.4, 0.4, 0.5, 0.5, 0.33, 0.4]);
    assert_eq!(scores(&record, Method::Dstar), [1.33, 1.33, 2.0, 2.0, 0.5, 1.33]);
    assert_eq!(scores(&record, Method::Op2), [1.25, 1.25, 1.5, 1.5, 0.75, 1.25]);
    assert_eq!(order(&read(&record))[0], 1);
}

#[test]
fn a_test_that_fails_differently_counts_for_metallaxis_alone() {
    let record = record("a.", &[("11", &["b."]), ("11", &["a."])]);
    assert_eq!(scores(&record, Method::Metallaxis), [1.0, 0.0]);
    assert_eq!(scores(&record, Method::Muse), [0.0, 0.0]);
    let by_outcome = Localization::new(&record, &ByOutcome, &Focus::default()).unwrap();
    assert_eq!(by_outcome.scores(Method::Metallaxis), [0.0, 0.0]);
}

#[test]
fn lines_without_mutants_tie_last_and_lines_that_no_failing_test_reaches_are_left_out() {
    let lines: [(_, &[_]); 5] =
        [("10", &[]), ("11", &["aa"]), ("11", &[]), ("11", &[".."]), ("01", &["aa"])];
    let record = record("a.", &lines);
    assert_eq!(scores(&record, Method::Muse), [-2.0, -1.0, -2.0, 1.0]);
    assert_eq!(scores(&record, Method::Metallaxis), [-1.0, 0.0, -1.0, 1.0]);
    let localization = read(&record);
    let places = localization.ranking(Method::Muse).into_iter().map(|it| (it.rank, it.tied));
    assert_eq!(places.collect::<Vec<_>>(), [(1, 1), (2, 1), (3, 2), (3, 2)]);
}

#[test]
fn every_formula_has_a_value_when_no_test_passes() {
    let record = record("aa", &[("11", &[".a"]), ("10", &["aa"])]);
    assert_eq!(scores(&record, Method::Muse), [0.5, 0.0]);
    assert_eq!(scores(&record, Method::Tarantula), [1.0, 1.0]);
    assert_eq!(scores(&record, Method::Dstar), [5.0, 1.0]);
    assert_eq!(scores(&record, Method::Op2), [2.0, 1.0]);
}

#[test]
fn a_function_ranks_as_its_best_line() {
    let mut record = record("a..", &[("111", &[]), ("100", &[]), ("110", &[])]);
    record.functions.remove(1);
    record.functions[0].last_line = 2;
    let localization = read(&record);
    let ranking = localization.function_ranking(Method::Ochiai);
    let places: Vec<_> = ranking.iter().map(|it| (it.rank, it.line.number)).collect();
    assert_eq!(places, [(1, 2), (2, 3)]);
}

#[test]
fn fixes_pass_every_test_and_partial_fixes_break_none() {
    let mut record = record("aa.", &[("111", &["..a", ".a.", "...", "...", "..."])]);
    record.mutants[3].row.cells.pop();
    record.mutants[3].row.state = State::Partial;
    record.mutants[4].row.cells[0] =
        Cell { test: TestId(0), behaviour: behaviour('a'), unstable: true };
    let localization = read(&record);
    let ids = |effects: Vec<&Effect>| effects.iter().map(|it| it.mutant.0).collect::<Vec<_>>();
    assert_eq!(ids(localization.fixes()), [2]);
    assert_eq!(ids(localization.partial_fixes()), [1, 4]);
}

#[test]
fn evidence_is_in_words() {
    let record = record("aa..", &[("1110", &["...."]), ("1011", &["baaa"])]);
    let localization = read(&record);
    let words = |index: usize| -> Vec<_> {
        let evidence = localization.evidence(&localization.lines[index], Method::Combined);
        evidence.into_iter().map(|evidence| evidence.words).collect()
    };
    assert_eq!(
        words(0),
        [
            "changing `<` to `<=` here makes both failing tests pass, and breaks none",
            "reached by both failing tests, and by 1 of 2 passing tests"
        ]
    );
    assert_eq!(
        words(1)[0],
        "changing `<` to `<=` here makes 1 of 2 failing tests fail differently, but breaks 2 passing tests"
    );
}

#[test]
fn tests_that_are_mended_in_different_places_have_separate_causes() {
    let two = record("aaa.", &[("1111", &[".a.."]), ("1111", &["a.a."])]);
    assert_eq!(read(&two).causes(), [vec![TestId(0), TestId(2)], vec![TestId(1)]]);
    assert_eq!(order(&read(&two).narrowed(&[TestId(1)]).unwrap()), [2, 1]);
    let one = record("aa.", &[("111", &[".a.", "a.."])]);
    assert_eq!(read(&one).causes(), [[TestId(0), TestId(1)]]);
}

#[test]
fn without_fixes_tests_share_a_cause_if_they_point_at_the_same_lines() {
    assert_eq!(read(&record("aa", &[("10", &[]), ("01", &[])])).causes().len(), 2);
    assert_eq!(read(&record("aa", &[("10", &[]), ("11", &[])])).causes().len(), 1);
}

/// Whether the last line comes first only with the help of `signal`.
#[track_caller]
fn decides(signal: Signal, record: &Record) {
    let localization = read(record);
    let leads = |ranking: Vec<Suspect>| {
        (ranking[0].line.number as usize, ranking[0].tied) == (record.probes.len(), 1)
    };
    assert!(leads(localization.ranking(Method::Combined)));
    assert!(!leads(localization.ranking_without(signal)));
}

#[test]
fn each_signal_can_decide() {
    decides(Signal::Passes, &record("a.", &[("11", &["b."]), ("11", &[".."])]));
    decides(Signal::Breaks, &record("a.", &[("11", &[".a"]), ("11", &[".."])]));
    decides(Signal::Changes, &record("a.", &[("11", &["a."]), ("11", &["b."])]));
    decides(Signal::Spectrum, &record("a.", &[("11", &[]), ("10", &[])]));
    decides(Signal::Size, &record("a.", &[("11", &["a."]), ("11", &["a.", "a."])]));

    let mut blunt = record("a.", &[("11", &[".."]), ("11", &[".."])]);
    blunt.mutants[0].operator = "statement".to_owned();
    decides(Signal::Bluntness, &blunt);

    let at = |line| Place { file: "a.rs".to_owned(), line, column: 1 };
    let mut panics = record("a.", &[("11", &[]), ("11", &[])]);
    panics.tests[0].frames = vec![at(2), at(1), at(2), at(90)];
    decides(Signal::Panic, &panics);
    let localization = read(&panics);
    let words = |line| localization.evidence(line, Method::Combined).remove(0).words;
    assert_eq!(words(&localization.lines[1]), "the panic of the failing test comes from here");
    assert!(words(&localization.lines[0]).ends_with("comes from 1 call below this"));

    let mut further = record("a.", &[("11", &["b."]), ("11", &["b."])]);
    further.tests[0].frames = vec![at(90)];
    let failure = Failure { message: String::new(), place: Some(at(91)) };
    further.mutants[1].row.cells[0].behaviour.failure = Some(Arc::new(failure));
    decides(Signal::Progress, &further);
}

#[test]
fn a_mutant_casts_suspicion_on_its_function_and_most_on_a_neighbour_without_mutants() {
    let lines: [(_, &[_]); 5] =
        [("11", &[]), ("11", &[]), ("11", &[]), ("11", &[".."]), ("11", &["a."])];
    let mut record = record("a.", &lines);
    record.functions.truncate(2);
    record.functions[1].last_line = 5;
    let localization = read(&record);
    assert_eq!(order(&localization), [4, 3, 5, 2, 1]);
    let evidence = localization.evidence(&localization.lines[2], Method::Combined);
    assert!(evidence[1].words.starts_with("changing `<` to `<=` on line 4 makes"));
}

#[test]
fn with_a_weight_for_it_a_function_that_few_passing_tests_enter_is_suspicious_as_a_whole() {
    let mut record = record("a..", &[("111", &[]), ("110", &[]), ("110", &[])]);
    record.functions.remove(1);
    record.functions[0].last_line = 2;
    let localization = read(&record);
    assert_eq!(localization.ranking(Method::Combined)[0].tied, 2);
    let ranking = localization.ranking_with(Weights { entry: 0.5, ..Weights::default() });
    assert_eq!(Vec::from_iter(ranking.iter().map(|it| it.line.number)), [3, 2, 1]);
}

#[test]
fn a_mutant_that_only_failing_tests_infect_counts_if_it_changes_a_failure() {
    let first_place = |row: &str| {
        let mut record = record("a..", &[("111", &[row]), ("111", &[row])]);
        record.mutants[1].row.infected_by = Some(vec![TestId(0)]);
        let localization = read(&record);
        let first = localization.ranking(Method::Combined)[0];
        (first.line.number, first.tied)
    };
    assert_eq!(["b..", "a.."].map(first_place), [(2, 1), (1, 2)]);
}

#[test]
fn of_two_equal_lines_that_which_is_first_in_its_function_goes_first() {
    let mut record = record("a..", &[("100", &[]), ("110", &[]), ("110", &[]), ("110", &[])]);
    record.functions.drain(1..3);
    record.functions[0].last_line = 3;
    let localization = read(&record);
    let ranking = localization.ranking(Method::Combined);
    let places = Vec::from_iter(ranking.iter().map(|it| (it.rank, it.line.number)));
    assert_eq!(places, [(1, 1), (2, 4), (3, 2), (3, 3)]);
}

#[test]
fn a_pass_that_breaks_many_tests_counts_for_more_than_another_value_that_breaks_none() {
    let all = "1".repeat(21);
    let rows = ["b".to_owned() + &".".repeat(20), ".".to_owned() + &"a".repeat(20)];
    let record = record(&rows[0].replace('b', "a"), &[(&all, &[&rows[0]]), (&all, &[&rows[1]])]);
    assert_eq!(order(&read(&record)), [2, 1]);
}

#[test]
fn a_constant_is_tried_if_a_top_line_names_it_and_ranked_once_it_changes_a_failure() {
    let mut record = record("a.", &[("11", &[]), ("00", &["a."]), ("00", &["a."])]);
    let source = "n < LIMIT\nconst LIMITS: u8 = 1;\npub const LIMIT: u8 = 1;\n";
    record.sources.insert("a.rs".to_owned(), source.to_owned());
    for mutant in &mut record.mutants {
        (mutant.probe, mutant.row) = (None, Row::default());
    }
    assert_eq!(read(&record).untried_near_the_top(), [MutantId(1)]);
    record.mutants.iter_mut().for_each(|mutant| mutant.row.state = State::Complete);
    let passes = Cell { test: TestId(0), behaviour: behaviour('.'), unstable: false };
    record.mutants[1].row.cells.push(passes);
    assert_eq!(order(&read(&record)), [3, 1]);
}

#[test]
fn an_untested_mutant_is_due_after_an_interruption_or_for_an_exact_method() {
    let mut record = record("a.", &[("11", &["a.", ".."])]);
    record.mutants[1].row = Row::default();
    assert!(read(&record).is_settled(Method::Combined) && !read(&record).is_settled(Method::Muse));
    record.run.partial = Some("interrupted".to_owned());
    assert!(!read(&record).is_settled(Method::Combined));
    record.run.partial = Some(Stopped::Early.words().to_owned());
    assert!(read(&record).is_settled(Method::Combined) && !read(&record).is_settled(Method::Muse));
}

#[test]
fn coverage_is_not_exact_in_a_run_that_was_stopped_before_its_mutants() {
    let mut record = record("a.", &[("11", &[])]);
    assert!(read(&record).is_settled(Method::Ochiai));
    record.run.partial = Some(Stopped::Budget.words().to_owned());
    assert!(!read(&record).is_settled(Method::Ochiai));
}

#[test]
fn a_changed_line_is_favoured() {
    let mut record = record("a.", &[("10", &[]), ("11", &[])]);
    assert_eq!(order(&read(&record)), [1, 2]);
    record.run.changed_lines.insert("a.rs".to_owned(), [2].into());
    assert_eq!(order(&read(&record)), [2, 1]);
}

#[test]
fn a_flaky_test_is_neither_failing_nor_passing() {
    let mut record = record("aa.", &[("111", &[".aa"])]);
    record.tests[1].stability = Stability::Flaky;
    record.tests[2].stability = Stability::Flaky;
    assert_eq!((read(&record).passing(), read(&record).fixes().len()), (0, 1));
    record.tests[0].stability = Stability::Flaky;
    let error = Localization::new(&record, &ByFailure, &Focus::default()).err().unwrap();
    assert!(error.message.starts_with("no test fails reliably: `t0` and 2 more are flaky"));
}

fn random_record(random: &mut fastrand::Rng) -> Record {
    let original = "a".repeat(random.usize(1..4)) + &".".repeat(random.usize(..30));
    let mut row = |letters: &str| -> String {
        let (letters, odds) = (letters.as_bytes(), random.u8(1..12));
        let letter =
            |old| if random.u8(..odds) == 0 { *random.choice(letters).unwrap() } else { old };
        original.bytes().map(letter).map(char::from).collect()
    };
    let lines: Vec<_> = (0..40)
        .map(|_| (row("0").replace(['a', '.'], "1"), [0, 1, 2].map(|_| row(".ab"))))
        .collect();
    let mutants: Vec<_> =
        lines.iter().map(|(_, rows)| rows.each_ref().map(String::as_str)).collect();
    let lines: Vec<_> =
        lines.iter().zip(&mutants).map(|((reach, _), m)| (&**reach, &m[..])).collect();
    let mut record = record(&original, &lines);
    record.functions.retain(|function| function.first_line % 5 == 1);
    record.functions.iter_mut().for_each(|function| function.last_line += 4);
    record
}

/// Runs the cells that `method` asks for, by looking them up in `whole`. Says how many.
fn settle(record: &mut Record, whole: &Record, method: Method) -> usize {
    let mut run = 0;
    loop {
        let requests = read(record).next_cells(method, |_| true);
        if requests.is_empty() {
            return run;
        }
        run += requests.iter().map(|cells| cells.tests.len()).sum::<usize>();
        copy_cells(record, whole, requests);
    }
}

pub(crate) fn copy_cells(record: &mut Record, whole: &Record, requests: Vec<Cells>) {
    for Cells { mutant, tests } in requests {
        let row = &mut record.mutants[mutant.index()].row;
        assert!(!tests.is_empty() && tests.iter().all(|&test| row.cell(test).is_none()));
        row.cells.extend(tests.iter().map(|&test| whole[mutant].row.cell(test).unwrap().clone()));
        row.cells.sort_by_key(|cell| cell.test);
        row.state = State::Partial;
    }
}

#[test]
fn skipped_cells_change_neither_the_top_ten_nor_the_fixes_nor_an_exact_method() {
    let (mut random, mut cells) = (fastrand::Rng::with_seed(4), [0; 3]);
    for _ in 0..30 {
        let whole = random_record(&mut random);
        let mut record = whole.clone();
        record.mutants.iter_mut().for_each(|mutant| mutant.row = Row::default());
        assert!(
            !read(&record).is_settled(Method::Combined) && read(&record).is_settled(Method::Op2)
        );
        for (index, method) in
            [Method::Combined, Method::Metallaxis, Method::Muse].into_iter().enumerate()
        {
            cells[index] += settle(&mut record, &whole, method);
            let places = if method == Method::Combined { EXACT_PLACES } else { usize::MAX };
            let answer = |record| -> (Vec<_>, BTreeSet<MutantId>) {
                let localization = read(record);
                assert!(localization.is_settled(method));
                let top = localization.ranking(method).into_iter().filter(|it| it.rank <= places);
                let gains = [localization.fixes(), localization.partial_fixes()].concat();
                (
                    top.map(|it| (it.line.number, it.score)).collect(),
                    gains.iter().map(|it| it.mutant).collect(),
                )
            };
            assert_eq!(answer(&record), answer(&whole));
        }
    }
    assert!(cells[0] < cells[1] + cells[2], "{cells:?}");
}

#[test]
fn the_evidence_of_a_line_names_its_likeliest_fix() {
    let mut record = record("a.", &[("11", &["..", ".."])]);
    record.mutants[0].replacement = "a long change".to_owned();
    let localization = read(&record);
    let line = localization.ranking(Method::Combined)[0].line;
    assert_eq!(localization.fixes()[0].mutant, MutantId(1));
    assert_eq!(localization.evidence(line, Method::Combined)[0].mutant, Some(MutantId(1)));
}

/// One function of these lines, which both tests reach, and which have no mutants.
fn function_of(code: &str) -> Record {
    let mut record = record("a.", &vec![("11", &[][..]); code.lines().count()]);
    record.functions[0].last_line = code.lines().count() as u32;
    record.functions.truncate(1);
    record.sources.insert("a.rs".to_owned(), code.to_owned());
    record
}

#[test]
fn a_branch_is_likelier_than_a_computation_and_that_than_a_value() {
    assert_eq!(order(&read(&function_of("a;\nb(c);\nif d {"))), [3, 2, 1]);
}

#[test]
fn a_branch_is_likelier_only_if_a_failing_test_takes_it() {
    let mut record = function_of("if a {\n// b\nb;\nif c {\nd;");
    record.probes[1].reached_by.clear();
    assert_eq!(read(&record).ranking(Method::Combined)[0].tied, 2);
    record.probes[2].reached_by = vec![TestId(1)];
    assert_eq!(order(&read(&record)), [4, 1, 5]);
}

#[test]
fn a_new_body_counts_for_the_last_line_that_is_reached() {
    let mut record = record("a.", &[("11", &["b."]), ("11", &[]), ("11", &[]), ("01", &[])]);
    record.functions.truncate(1);
    record.functions[0].last_line = 4;
    assert_eq!(order(&read(&record)), [1, 2, 3]);
    record.mutants[0].operator = "body".to_owned();
    let localization = read(&record);
    assert_eq!(order(&localization), [3, 2, 1]);
    let evidence = localization.evidence(&localization.lines[2], Method::Combined);
    assert_eq!(evidence[0].mutant, Some(MutantId(0)));
    assert_eq!(localization.ranking(Method::Metallaxis)[0].line.number, 1);
}

#[test]
fn a_panic_casts_suspicion_on_the_earlier_lines_that_set_its_variables() {
    let mut record = function_of("let a = f();\nlet b = g();\nh(b);\nlet b = i();");
    record.tests[0].frames = vec![Place { file: "a.rs".to_owned(), line: 3, column: 1 }];
    let localization = read(&record);
    let ranking = localization.ranking(Method::Combined);
    let mut top = [ranking[0].line.number, ranking[1].line.number];
    top.sort();
    assert!(top == [2, 3] && ranking[1].score > ranking[2].score, "{ranking:?}");
    assert_eq!(
        localization.evidence(&localization.lines[1], Method::Combined)[0].words,
        "this sets `b`, which line 3 uses on the way to the panic"
    );
}

#[test]
fn to_mend_one_of_two_failures_counts_for_more_than_half() {
    let record = record("aa", &[("11", &["..", ".a", "aa"])]);
    let localization = read(&record);
    let promises = localization.effects.iter().map(|it| promise::promise(&localization, it, None));
    assert_eq!(Vec::from_iter(promises), [1.0, 0.5f64.sqrt(), 0.0]);
}

#[test]
fn of_two_mutants_that_break_as_many_tests_that_which_spares_more_counts_for_more() {
    let record = record("a....", &[("11100", &[".aa.."]), ("11111", &[".aa.."])]);
    let localization = read(&record);
    let first = |spared| {
        let weights = Weights { spectrum: 0.0, infection: 0.0, spared, ..Weights::default() };
        let Suspect { line, tied, .. } = localization.ranking_with(weights)[0];
        (line.number, tied)
    };
    assert_eq!([first(0.0), first(0.25)], [(1, 2), (2, 1)]);
}

#[test]
fn a_function_that_only_calls_a_ranked_one_comes_after_it() {
    let order_of = |code: &str| {
        let mut record = record("a.", &[("10", &["b."][..]); 2]);
        record.sources.insert("a.rs".to_owned(), format!("{code}\ng(a)"));
        order(&read(&record))
    };
    assert_eq!(order_of("self.f2(a)"), [2, 1]);
    for other in ["f1(a)", "g(f2)", "g(\"f2(a)\")"] {
        assert_eq!(order_of(other), [1, 2], "{other}");
    }
}
