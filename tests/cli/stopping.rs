//! Verdicts come first, so a run that is stopped early is of use.

use crate::project::Project;

/// Each function has a mutant that survives, and one that both tests kill. A cell of `slow` takes
/// that many milliseconds.
fn project(functions: usize, slow: u64) -> Project {
    let project = Project::copy("one_function");
    let each =
        |text: &str| String::from_iter((0..functions).map(|at| text.replace('N', &at.to_string())));
    let (definitions, checks) =
        (each("pub fn fN(n: u8) -> u8 { n * 2 }\n"), each("assert!(fN(3) > 4); "));
    let source = format!(
        "{definitions}pub fn unused(n: u8) -> u8 {{ n * 2 }}
        #[test] fn quick() {{ {checks} }}
        #[test] fn slow() {{ std::thread::sleep(std::time::Duration::from_millis({slow})); {checks} }}"
    );
    project.write("src/lib.rs", source);
    project
}

#[test]
fn survivors_are_shown_as_they_are_found_and_before_the_rows_are_filled_in() {
    let matrix =
        project(1, 20).matrix(&["--lib"]).is(&[("f0", "quick, slow"), ("unused", "unreached")]);
    let verbs =
        Vec::from_iter(matrix.stderr.lines().filter_map(|line| line.split_whitespace().next()));
    assert_eq!(
        verbs,
        ["Building", "Running", "Unreached", "Testing", "Survived", "Judged", "Filling"]
    );
    matrix.warns("Survived src/lib.rs:1:28: replace `*` with `+`").warns("Unreached 2 mutants");
}

#[test]
fn a_budget_that_runs_out_among_the_verdicts_gives_an_estimate_and_passes_no_gate() {
    let project = project(100, 300);
    let slow = |budget| ["--lib", "-j1", budget, "--", "slow"];
    project
        .run(&mut project.arithmetic(&slow("--budget=1ms")))
        .exits(0)
        .says("budget ran out before any mutant");
    // Its two hundred cells would take a minute.
    let run = project.matrix(&slow("--budget=10s")).json;
    let [low, score, high] =
        ["low", "score", "high"].map(|it| run["estimate"][it].as_f64().unwrap());
    assert!(
        run["summary"]["pending"].as_u64() > Some(0) && low < score && score < high,
        "{}",
        run["estimate"]
    );
    project.mbt(&["report"]).exits(0).says("with 95% confidence");
    assert_eq!(run["summary"]["unreached"], 2);
    project.mbt(&["gate", "--min-score=1"]).exits(2);
}

#[test]
#[cfg(unix)]
fn a_run_that_is_stopped_after_its_verdicts_is_gated_and_then_filled_in() {
    use std::io::{BufRead, BufReader};
    use std::process::Stdio;

    let project = project(4, 300);
    let mut command = project.arithmetic(&["--lib", "-j1"]);
    let mut child = command.stdout(Stdio::null()).stderr(Stdio::piped()).spawn().unwrap();
    let mut lines = BufReader::new(child.stderr.take().unwrap()).lines();
    assert!(lines.any(|line| line.unwrap().contains("Judged")));
    assert!(
        project.program("kill").args(["-INT", &child.id().to_string()]).status().unwrap().success()
    );
    assert_eq!(child.wait().unwrap().code(), Some(130));

    project.mbt(&["gate", "--min-score=40"]).exits(0);
    project.mbt(&["gate", "--min-score=41"]).exits(2);
    project.mbt(&["analyze"]).exits(1).says("again to finish it");
    let filled = project.matrix(&["--lib", "-j1"]);
    assert!(filled.json["timings"]["cells_run"].as_u64() <= Some(4));
    let killed = ["f0", "f1", "f2", "f3"].map(|function| (function, "quick, slow"));
    filled.is(&[&killed[..], &[("unused", "unreached")]].concat());
}
