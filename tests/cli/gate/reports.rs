//! `report`, in the formats for CI.

use cargo_mbt::record::{Record, Row, State};
use serde_json::{Value, json};

use super::{record, stored};

const FILE: &str = "src/a, b: 100%|`é`.rs";
const TEXT: &str = "\"%0A\r\n::error::x | `` <img> @team {0}\x1b[2J\"";

/// The third mutant, a survivor, has awkward text wherever the user's can stand.
fn awkward() -> Record {
    let mut record = record();
    record.run.repository_prefix = "ws/".into();
    let mutant = &mut record.mutants[2];
    (mutant.file, mutant.original) = (FILE.into(), TEXT.into());
    mutant.description = format!("replace `{TEXT}` with `-`");
    record.sources.insert(FILE.into(), "\u{feff}\n\n🦀 + b".into());
    record
}

fn report(record: &Record, format: &str) -> String {
    stored(record).mbt(&["report", "run", "--format", format]).exits(0).stdout
}

fn document(record: &Record, format: &str) -> Value {
    serde_json::from_str(&report(record, format)).unwrap()
}

#[test]
fn each_annotation_is_one_line_whatever_its_text() {
    let text = report(&awkward(), "github");
    let [first, second] = text.lines().collect::<Vec<_>>()[..] else { panic!("{text}") };
    let expected = "::warning file=ws/src/a%2C b%3A 100%25|`é`.rs,line=3,endLine=3,col=3,endColumn=4,\
                    title=Surviving mutant 33333333::The tests miss this change: \
                    replace `\"%250A%0D%0A::error::x";
    assert!(first.starts_with(expected) && !first.contains(char::is_control), "{first}");
    assert!(second.starts_with("::warning file=ws/cli/src/lib.rs,line=5,"), "{second}");
}

#[test]
fn every_line_is_marked_before_any_is_marked_twice() {
    let mut record = record();
    record.mutants[1] = record.mutants[2].clone();
    let text = report(&record, "github");
    let lines = text.lines().map(|line| line.split(',').nth(1).unwrap());
    assert_eq!(Vec::from_iter(lines), ["line=3", "line=5", "line=3"]);
}

#[test]
fn markdown_keeps_the_users_text_in_code_spans() {
    let text = report(&awkward(), "markdown");
    assert!(text.starts_with("## Mutation testing: 60% killed\n"), "{text}");
    assert!(text.contains("| `` ws/src/a, b: 100%\\|`é`.rs `` | 0% | 0 | 1 | 0 |\n"), "{text}");
    let change = "replace ``` \"%0A ::error::x | `` <img> @team {0}\u{fffd}[2J\" ``` with `-`";
    assert!(text.contains(change), "{text}");
}

#[test]
fn markdown_fits_in_a_comment() {
    let mut record = record();
    let mut survivor = record.mutants[2].clone();
    survivor.original = "`".repeat(500);
    record.mutants = vec![survivor; 3000];
    for (index, mutant) in record.mutants.iter_mut().enumerate() {
        mutant.file = format!("{index}{}.rs", "語".repeat(300));
    }
    let text = report(&record, "markdown");
    assert!(text.len() < 65_536, "{}", text.len());
    let shown = text.matches("(`33333333`)").count();
    assert!(text.contains(&format!("- and {} more", 3000 - shown)) && text.contains("</details>"));
}

#[test]
fn sarif_fingerprints_stay_when_lines_move() {
    let mut record = awkward();
    let results = |record: &Record| document(record, "sarif")["runs"][0]["results"].take();
    let before = results(&record);
    let place = &before[0]["locations"][0]["physicalLocation"];
    assert_eq!(place["artifactLocation"]["uri"], "ws/src/a%2C%20b%3A%20100%25%7C%60%C3%A9%60.rs");
    assert_eq!(
        place["region"],
        json!({"startLine": 3, "startColumn": 3, "endLine": 3, "endColumn": 4})
    );
    assert!(before[0]["message"]["text"].as_str().unwrap().contains("@team {{0}}"));
    record.mutants[2].start.line = 2;
    assert_eq!(results(&record)[0]["partialFingerprints"], before[0]["partialFingerprints"]);
    assert_ne!(before[0]["partialFingerprints"], before[1]["partialFingerprints"]);
}

#[test]
fn stryker_holds_the_whole_matrix() {
    let mut record = awkward();
    record.mutants[0].row = Row::new(State::Unviable);
    let report = document(&record, "stryker");
    let row = |file: &str, index: usize| {
        let mutant = &report["files"][file]["mutants"][index];
        json!([mutant["status"], mutant["killedBy"], mutant["coveredBy"]])
    };
    assert_eq!(row("core/src/lib.rs", 0)[0], "CompileError");
    assert_eq!(row("core/src/lib.rs", 1), json!(["Killed", ["0", "1"], ["0", "1"]]));
    assert_eq!(row(FILE, 0), json!(["Survived", [], ["0", "1"]]));
    assert_eq!(row("cli/src/lib.rs", 1), json!(["NoCoverage", [], []]));
    assert_eq!(report["testFiles"]["core/lib"]["tests"][1], json!({"id": "1", "name": "t2"}));
    assert_eq!(report["files"][FILE]["source"], "\n\n🦀 + b");
    assert_eq!(report["files"][FILE]["mutants"][0]["location"]["start"]["column"], 4);

    let project = stored(&record);
    project.write("stryker.json", report.to_string());
    let figures =
        |source| project.mbt(&["analyze", source, "--format=json"]).json()["figures"].take();
    assert_eq!(figures("stryker.json"), figures("run"));
}

#[test]
fn a_baseline_keeps_old_survivors_out_of_a_review() {
    let project = stored(&record());
    project.write("known.txt", "3333333333333333\n");
    for format in ["github", "markdown", "sarif"] {
        let report = project.mbt(&["report", "run", "--baseline=known.txt", "--format", format]);
        assert!(!report.exits(0).says("55555555").stdout.contains("33333333"), "{format}");
    }
}

#[test]
fn the_extension_of_the_file_chooses_the_format() {
    let project = stored(&record());
    for (file, start) in [("out/a.md", "## "), ("a.SARIF", "{\"$schema\""), ("a.html", "<!")] {
        assert_eq!(project.mbt(&["report", "run", "--file", file]).exits(0).stdout, "");
        assert!(project.read(file).starts_with(start), "{file}");
    }
    project.mbt(&["report", "run", "--file=a.pdf"]).exits(1).says("Give `--format`");
    project.mbt(&["report", "run", "--format=json", "--file=lib.rs"]).exits(1).says("Rust source");
}
