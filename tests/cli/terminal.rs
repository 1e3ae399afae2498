//! What a run looks like on the terminal, and as JSON.

use std::process::{Command, Stdio};

use cargo_mbt::record::{
    Behaviour, Cell, Failure, Function, Mutant, MutantId, Outcome, Probe, ProbeId, Record, Row,
    Shard, Stability, State, Test, TestId,
};
use cargo_mbt::report::survivors;
use cargo_mbt::space::{ByOutcome, Verdicts};
use cargo_mbt::text::Lines;
use cargo_metadata::Message;
use serde_json::json;

use crate::project::{Finished, Project};

/// How far the two tests get with a mutant.
#[derive(Clone, Copy)]
enum Fate {
    Unreached,
    NeverDiffers,
    Differs,
    Reached,
    Killed,
}

/// A run on `source`, with a mutant at the first `original` from each `line` on.
fn run_on(source: &str, changes: &[(u32, &str, &str, Fate)]) -> Record {
    let (file, lines) = ("src/lib.rs".to_owned(), Lines::new(source));
    let mut record = Record::default();
    record.sources.insert(file.clone(), source.into());
    for name in ["a", "b"] {
        let (package, target) = ("demo".into(), "lib".into());
        record.tests.push(Test { package, target, name: name.into(), ..Test::default() });
    }
    for (first_line, text) in (1..).zip(source.lines()) {
        if let Some((name, _)) = text.split_once("fn ").and_then(|(_, it)| it.split_once('(')) {
            let last_line = (first_line..).find(|&it| lines.line(it) == Some("}")).unwrap();
            let (name, file) = (name.into(), file.clone());
            record.functions.push(Function { name, file, first_line, last_line });
        }
    }
    for (index, &(line, original, replacement, fate)) in (0..).zip(changes) {
        let from = lines.range(line).unwrap().start;
        let start = from + source[from..].find(original).unwrap();
        let mut row = Row::new(State::Complete);
        match fate {
            Fate::NeverDiffers => row.infected_by = Some(vec![]),
            Fate::Differs => row.infected_by = Some(vec![TestId(1)]),
            Fate::Killed => {
                let behaviour = Behaviour { outcome: Outcome::Fail, ..Behaviour::default() };
                row.cells.push(Cell { test: TestId(1), behaviour, unstable: false });
            }
            Fate::Unreached | Fate::Reached => {}
        }
        let reached_by = record.test_ids().filter(|_| !matches!(fate, Fate::Unreached)).collect();
        record.probes.push(Probe { file: file.clone(), lines: vec![line], reached_by });
        record.mutants.push(Mutant {
            key: format!("{index:08x}00000000"),
            package: "demo".into(),
            operator: "comparison".into(),
            function: record
                .functions
                .iter()
                .rfind(|it| it.first_line <= line)
                .map(|it| it.name.clone()),
            file: file.clone(),
            start: lines.locate(start),
            end: lines.locate(start + original.len()),
            original: original.into(),
            replacement: replacement.into(),
            description: format!("replace `{original}` with `{replacement}`"),
            probe: Some(ProbeId(index)),
            row,
        });
    }
    record
}

fn stored(record: &Record) -> Project {
    let project = Project::empty();
    record.save(&project.path("run")).unwrap();
    project
}

fn report(record: &Record, flags: &[&str]) -> Finished {
    stored(record).mbt(&[&["report", "run"], flags].concat()).exits(0)
}

const SOURCE: &str = "\
fn clamp_len(len: usize, limit: usize) -> usize {
    if len < limit && limit != 9 {
        return len + 1;
    }
    limit * 2
}
fn spare(a: u8) -> bool {
    a > 1
        || a == 0
}
";

fn small_run(source: &str) -> Record {
    let changes = [
        (2, "<", "<=", Fate::NeverDiffers),
        (2, "!=", "==", Fate::Killed),
        (3, "+", "*", Fate::Reached),
        (5, "*", "+", Fate::NeverDiffers),
        (8, ">", "<", Fate::Unreached),
        (9, "==", "!=", Fate::Unreached),
    ];
    run_on(source, &changes)
}

#[test]
fn survivors_look_like_diagnostics_however_the_file_was_saved() {
    let expected = "\
test 1: in `spare`, no test gets as far as line 8
 --> src/lib.rs:8:7
  |
8 |     a > 1
  |       ^ unreached: replace `>` with `<`  [00000004]
  = also at 9:14: replace `==` with `!=`  [00000005]
  = help: add such an input to `a` (may kill 2 mutants)

test 2: in `clamp_len`, no test has `len == limit`
 --> src/lib.rs:2:12
  |
2 |     if len < limit && limit != 9 {
  |            ^ survived: replace `<` with `<=`  [00000000]
  = help: if there is such an input, add it to `a` (may kill 1 mutant)

test 3: in `clamp_len`, no test has an input on which `limit * 2` and `limit + 2` differ
 --> src/lib.rs:5:11
  |
5 |     limit * 2
  |           ^ survived: replace `*` with `+`  [00000003]
  = help: if there is such an input, add it to `a` (may kill 1 mutant)

test 4: in `clamp_len`, no test fails if `len + 1` becomes `len * 1`
 --> src/lib.rs:3:20
  |
3 |         return len + 1;
  |                    ^ survived: replace `+` with `*`  [00000002]
  = help: add an assertion, or another input, to `a` (may kill 1 mutant)

6 mutants: 1 killed, 3 survived, 2 unreached
score: 16.7% (1 of 6 killed; 2 tests)
next: cargo mbt show 00000004 --run run  the first mutant in full
      cargo mbt report run --open        browse them in the source
";
    for source in [SOURCE.to_owned(), format!("\u{feff}{}", SOURCE.replace('\n', "\r\n"))] {
        assert_eq!(report(&small_run(&source), &[]).stdout, expected);
    }
}

#[test]
fn each_miss_says_why() {
    let source = "fn f(v: &[u8]) {\n    g(|x| x + 1 >= v.len() - 1);\n    m!(a < b);\n}\n";
    for (change, why) in [
        (
            (2, ">=", ">", Fate::NeverDiffers),
            "2 tests reach this, but never with x + 1 == v.len() - 1",
        ),
        ((3, "<", "<=", Fate::NeverDiffers), "2 tests reach this, but never with both sides equal"),
        ((2, "+", "-", Fate::NeverDiffers), "2 tests reach this, but the value never differed"),
        ((2, ">=", ">", Fate::Differs), "the value differed in 1 test, and no test noticed"),
        ((2, "+", "-", Fate::Reached), "2 tests reach this, and no test noticed the change"),
        ((2, "+", "-", Fate::Unreached), "never reached: no test runs this code"),
    ] {
        let document = report(&run_on(source, &[change]), &["--format", "json"]).json();
        assert_eq!(document["mutants"][0]["why"], why);
    }
}

#[test]
fn three_hundred_survivors_fit_a_few_screens_and_the_most_useful_is_first() {
    let source: String =
        (0..100).map(|n| format!("fn f{n}() {{\n    a + b - c * d\n}}\n")).collect();
    let changes: Vec<_> = (0..100)
        .flat_map(|n| ["+", "-", "*"].map(|old| (3 * n + 2, old, "/", Fate::Reached)))
        .collect();
    let mut record = run_on(&source, &changes);
    record.mutants[200].operator = "body".into();

    let brief = report(&record, &[]).says("90 more tests: for the other 270 mutants").says("-v");
    assert!(brief.stdout.lines().count() < 90, "{}", brief.stdout);
    assert!(brief.stdout.lines().nth(4).unwrap().contains(record.mutants[200].short_key()));
    let whole = report(&record, &["-v"]).stdout;
    assert!(record.mutants.iter().all(|mutant| whole.contains(mutant.short_key())));
}

#[test]
fn a_reached_mutant_parts_two_unreached_ranges() {
    let changes = [
        (2, "<", ">", Fate::Unreached),
        (3, "+", "-", Fate::Reached),
        (5, "*", "+", Fate::Unreached),
        (9, "==", "!=", Fate::Unreached),
    ];
    let record = run_on(SOURCE, &changes);
    let verdicts = Verdicts::new(&record, &ByOutcome);
    let ranges = survivors::unreached_ranges(&record, &verdicts);
    let ranges =
        Vec::from_iter(ranges.iter().map(|it| (it.first_line, it.last_line, &it.functions[..])));
    assert_eq!(ranges, [(5, 9, &["clamp_len", "spare"][..]), (2, 2, &["clamp_len"])]);
    assert_eq!(survivors::by_function(&record, &verdicts), [[MutantId(1)]]);
}

#[test]
fn markdown_and_json_have_the_tests_to_write() {
    let record = small_run(SOURCE);
    report(&record, &["--format", "markdown"]).says(
        "2. `src/lib.rs:2`: In `clamp_len`, no test has `len == limit`.\\\n    \
         If there is such an input, add it to `a` (may kill 1 mutant).",
    );
    let group = &report(&record, &["--format", "json"]).json()["tests_to_write"][0];
    let members = json!(["0000000400000000", "0000000500000000"]);
    assert_eq!((&group["mutants"], &group["nearest_test"]), (&members, &json!(0)));
}

#[test]
fn show_takes_a_line_or_a_function() {
    let mut record = small_run(SOURCE);
    record.tests[0].name = "tests::spare_is_small".into();
    let project = stored(&record);
    let show = |arguments: &[&str]| project.mbt(&[&["show", "--run", "run"], arguments].concat());
    let lines = |name| {
        let document = show(&[name, "--format=json"]).json();
        let mutants = document["mutants"].as_array().unwrap().iter();
        Vec::from_iter(mutants.map(|mutant| mutant["start"]["line"].as_u64().unwrap()))
    };
    for place in ["src/lib.rs:2", "lib.rs:2:12", r".\src\lib.rs:2", "/any/where/src/lib.rs:2:"] {
        assert_eq!(lines(place), [2, 2], "{place}");
    }
    assert_eq!((lines("clamp_len"), lines("crate::spare()")), (vec![2, 2, 3, 5], vec![8, 9]));
    show(&["src/lib.rs:2"]).exits(0).says("Survived (1)").says("Killed (1)").says("00000001");
    show(&["src/lib.rs:3", "--format=diff"]).exits(0).says("+        return len * 1;");
    show(&["src/lib.rs:2", "--format=diff"]).exits(1).says("has 2 mutants");
    show(&["src/lib.rs:4"]).exits(1).says("no mutants at `src/lib.rs:4`");
    // The same word has always named that test.
    assert_eq!(show(&["spare", "--format=json"]).json()["test"]["name"], "tests::spare_is_small");
}

#[test]
fn survivors_come_as_the_messages_of_cargo() {
    let source = format!("\u{feff}{}", SOURCE.replace('\n', "\r\n"));
    let lines = report(&small_run(&source), &["--message-format", "json"]).stdout;
    let messages: Vec<_> = Message::parse_stream(lines.as_bytes()).map(Result::unwrap).collect();
    let [_, _, Message::CompilerMessage(third), _, _, Message::BuildFinished(_)] = &messages[..]
    else {
        panic!("{messages:?}")
    };
    let span = &third.message.spans[0];
    assert_eq!(
        (&*span.file_name, span.line_start, span.column_start, span.column_end),
        ("src/lib.rs", 2, 12, 13)
    );
    assert_eq!(&source[span.byte_start as usize..span.byte_end as usize], "<");
    let rendered = third.message.rendered.as_deref().unwrap();
    assert!(
        rendered.starts_with(
            "warning: surviving mutant 00000000: replace `<` with `<=`\n --> src/lib.rs:2:12"
        ),
        "{rendered}"
    );
}

#[test]
fn the_summary_says_what_limits_it() {
    let mut record = small_run(SOURCE);
    record.run.partial = Some("minimal mutants".into());
    record.run.shard = Some(Shard { index: 1, count: 4 });
    record.run.first_kill = true;
    record.run.timings.cells_reused = 7;
    record.tests[0].stability = Stability::Flaky;
    record.mutants[0].row = Row::new(State::Pending);
    record.mutants[1].row.rebuilt = true;
    record.mutants[1].row.cells[0].unstable = true;
    report(&record, &[])
        .says("stopped early, with 1 mutant not yet judged")
        .says("partial run (minimal mutants)")
        .says("shard 1/4")
        .says("first-kill run")
        .says("1 flaky test")
        .says("1 unstable cell")
        .says("1 mutant rebuilt, 7 cells reused");
}

#[test]
fn every_report_counts_apart_what_only_a_limit_killed() {
    let hang = |test, why: &str| {
        let failure = Failure { message: format!("it does not finish{why}"), place: None };
        let (outcome, failure) = (Outcome::Hang, Some(failure.into()));
        let behaviour = Behaviour { outcome, failure, ..Behaviour::default() };
        Cell { test: TestId(test), behaviour, unstable: false }
    };
    let (timed, presumed) =
        (" within the limit of `--timeout`", " within many times its usual steps");
    let mut record = small_run(SOURCE);
    record.mutants[1].row.cells.insert(0, hang(0, presumed));
    record.mutants[2].row.cells = vec![hang(0, presumed), hang(1, timed)];
    let project = stored(&record);
    let report = |format| project.mbt(&["report", "run", "--format", format]).exits(0);

    let note =
        "1 mutant killed only by the time limit: the tests may pass with a higher `--timeout`";
    for format in ["text", "markdown", "html", "sarif", "github"] {
        assert!(report(format).stdout.contains(note), "{format}");
    }
    report("csv").says(note);
    report("text").says("2 killed (1 only by a limit), 2 survived");
    let stryker = &report("stryker").json()["files"]["src/lib.rs"]["mutants"];
    assert_eq!([&stryker[1]["status"], &stryker[2]["status"]], ["Killed", "Timeout"]);
    let document = report("json").json();
    let of =
        |index: usize| ["status", "limit", "presumed"].map(|it| &document["mutants"][index][it]);
    assert_eq!(json!([of(1), of(2)]), json!([["killed", null, [0]], ["killed", "time", [0]]]));
    let limits = json!([{"limit": "time", "mutants": 1, "flag": "--timeout"}]);
    assert_eq!(document["summary"]["limits"], limits);
    project
        .mbt(&["show", "00000002", "--run", "run"])
        .says("Killed only by the time limit")
        .says("presumed to hang")
        .says("stopped by the time limit, which `--timeout` raises");
}

#[test]
fn json_has_the_fields_that_scripts_rely_on() {
    let document = report(&small_run(SOURCE), &["--format", "json"]).json();
    assert_eq!(
        (&document["format_version"], &document["summary"]["survived"]),
        (&json!(1), &json!(3))
    );
    let test = json!({"package": "demo", "target": "lib", "name": "b", "stability": "stable", "outcome": "pass"});
    assert_eq!(document["tests"][1], test);
    let mutant = json!({
        "id": "0000000100000000", "package": "demo", "operator": "comparison",
        "function": "clamp_len", "file": "src/lib.rs",
        "start": {"line": 2, "column": 29}, "end": {"line": 2, "column": 31},
        "original": "!=", "replacement": "==", "description": "replace `!=` with `==`",
        "status": "killed", "killed_by": [1], "limit": null, "presumed": [],
        "reached_by": [0, 1], "rebuilt": false, "unstable": [],
    });
    assert_eq!(document["mutants"][1], mutant);
}

#[test]
fn colour_is_only_there_when_wanted_and_never_the_sources_own() {
    let source = "fn f() {\n    a + \"\x1b[2J\x07\"\n}\n";
    let project = stored(&run_on(source, &[(2, "\"\x1b[2J\x07\"", "\"\"", Fate::Reached)]));
    let coloured = project.mbt(&["report", "run", "--color", "always"]).exits(0).stdout;
    assert!(
        coloured.contains("\x1b[1m") && !coloured.contains("\x1b[2J") && !coloured.contains('\x07')
    );
    let mut command = project.command(&["report", "run"]);
    let plain = Finished::of(command.env("CLICOLOR_FORCE", "1").env("NO_COLOR", "1")).exits(0);
    assert!(!plain.stdout.contains('\x1b'));
}

#[test]
fn a_closed_pipe_is_no_error() {
    let project = stored(&small_run(SOURCE));
    for arguments in [["report", "run"], ["completions", "zsh"]] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let finished = Finished::of(project.command(&arguments).stdout(Stdio::from(writer)));
        assert_eq!(finished.exits(0).stderr, "");
    }
}

#[test]
fn progress_is_plain_lines_off_a_terminal_and_nothing_when_quiet() {
    let project = Project::copy("markup_in_text");
    let progress = project.mbt(&["mutate", "--operators", "logical"]).exits(0).stderr;
    assert!(progress.contains("Running 9 tests on the original\n"), "{progress}");
    assert!(!progress.contains(['\r', '\x1b']));
    assert_eq!(project.mbt(&["mutate", "--operators", "logical", "-q"]).exits(0).stderr, "");
}

#[cfg(unix)]
#[test]
fn bash_completes_flags_after_cargo_mbt() {
    let project = Project::empty();
    project.write("script", project.mbt(&["completions", "bash"]).exits(0).stdout);
    let typed = "source ./script; COMP_WORDS=(cargo mbt report --op); COMP_CWORD=3
                 _cargo_with_mbt cargo --op report; echo \"${COMPREPLY[@]}\"";
    let mut bash = Command::new("bash");
    let finished = Finished::of(bash.args(["-c", typed]).current_dir(project.path("")));
    assert_eq!(finished.exits(0).stdout, "--open\n");
}
