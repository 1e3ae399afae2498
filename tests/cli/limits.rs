//! A limit is not a failure: it decides a status only as the user's flags or the clock say, and
//! such a kill is told apart.

use serde_json::{Value, json};

use crate::project::{Finished, Project};

/// For the `/` mutant of each function: its status, its limit, and how many of its hangs are presumed.
fn verdicts(project: &Project, arguments: &[&str]) -> Value {
    let matrix = project.matrix(&[&["--re=with `/`"], arguments].concat());
    let verdict = |mutant: &Value| {
        let presumed = mutant["presumed"].as_array().unwrap().len();
        (
            mutant["function"].as_str().unwrap().to_owned(),
            json!([mutant["status"], mutant["limit"], presumed]),
        )
    };
    Value::Object(matrix.mutants().iter().map(verdict).collect())
}

#[test]
fn running_out_of_steps_is_confirmed_against_the_clock_where_no_test_fails() {
    let project = Project::copy("slow_but_finite");
    let expected = json!({
        "counts_long": ["survived", null, 0],
        "counts_for_ever": ["killed", "time", 1],
        "counts_or_fails": ["killed", null, 1],
        "sleeps": ["killed", "time", 0],
        "prints": ["survived", null, 0],
    });
    assert_eq!(verdicts(&project, &["--timeout=4"]), expected);
    project.mbt(&["report", "--format=markdown"]).exits(0).says("`--timeout`");
}

#[test]
fn limits_that_the_user_gives_decide_and_are_named() {
    let project = Project::copy("slow_but_finite");
    let found = verdicts(&project, &["--fuel=100000", "--output-limit=50K", "--exclude-re=sleeps"]);
    assert_eq!(found["counts_long"], json!(["killed", "steps", 0]));
    assert_eq!(found["counts_or_fails"], json!(["killed", null, 0]));
    assert_eq!(found["prints"], json!(["killed", "output", 0]));
}

#[test]
fn a_mutant_with_a_build_of_its_own_is_confirmed_too() {
    let project = Project::copy("one_function");
    project.write(
        "src/lib.rs",
        "pub static DIVISOR: u64 = 3000 * 3000;
        pub fn rounds() -> u64 { let mut rounds = 0; for _ in 0..6_000_000_u64.div_ceil(DIVISOR) { rounds = 1; } rounds }
        #[test] fn runs() { assert_eq!(rounds(), 1); }",
    );
    let matrix =
        project.matrix(&["--operators=constant", "--re=with `/`", "--first-kill", "--timeout=20"]);
    assert_eq!(matrix.rows(), ["_ /: survived"]);
}

#[test]
#[cfg(unix)]
fn a_woven_build_that_does_not_end_is_given_up_for_a_lighter_one() {
    use std::os::unix::fs::PermissionsExt;

    let (project, outside) = (Project::copy("one_function"), tempfile::tempdir().unwrap());
    let (wrapper, has_stalled) = (outside.path().join("wrapper"), outside.path().join("stalled"));
    let script = format!(
        "#!/bin/sh\ncase \"$*\" in *--test*mbt_rt=*) mkdir {has_stalled:?} 2>/dev/null && sleep 300 ;; esac\nexec \"$@\"\n"
    );
    std::fs::write(&wrapper, script).unwrap();
    std::fs::set_permissions(&wrapper, PermissionsExt::from_mode(0o755)).unwrap();
    let run = Finished::of(project.arithmetic(&["--lib"]).env("RUSTC_WRAPPER", &wrapper));
    let run = run.says("rustc takes too long over the crate with all its mutants").json();
    assert_eq!(run["summary"]["pending"], 0);
    assert_ne!(run["summary"]["killed"], 0);
}
