//! Idle workers run tests of the mutants that others are at.

use crate::project::Project;

#[test]
fn a_row_that_workers_share_has_each_cell_and_all_that_they_entered() {
    let project = Project::copy("one_function");
    let mut code = "pub fn is_odd(n: u8) -> bool { n + 1 != 3 }\n".to_owned();
    for n in 0..8 {
        let outcome = if n == 5 { "panic!()" } else { "" };
        code += &format!(
            "pub fn only_{n}() {{ std::thread::sleep(std::time::Duration::from_millis(150)); {outcome} }}
            #[test] fn test_{n}() {{ if is_odd(2) {{ only_{n}() }} }}\n"
        );
    }
    project.write("src/lib.rs", code);
    let run = |more: &[&str]| {
        let own = ["--re=with `-`", "--lib", "--fresh", "--optimise=never", "-j3"];
        let matrix = project.matrix(&[&own, more].concat());
        assert!(matrix.rows()[0].ends_with(": killed by test_5"), "{:?}", matrix.rows());
        let record = cargo_mbt::record::Record::open(&project.path("target/mbt/run")).unwrap();
        let row = &record.mutants[0].row;
        (row.cells.len(), row.executed.as_ref().unwrap().len())
    };
    assert_eq!(run(&[]), (8, 9));
    let (cells, entered) = run(&["--first-kill"]);
    assert!(entered > cells, "{cells} cells entered {entered} functions");
}

#[test]
fn a_test_beyond_the_first_kill_is_stopped_behind_a_switch_and_in_a_rebuild() {
    let (project, outside) = (Project::copy("one_function"), tempfile::tempdir().unwrap());
    let ended = outside.path().join("ended");
    project.write(
        "src/lib.rs",
        format!(
            "pub const fn rebuilt(n: usize) -> usize {{ n + 1 }}
            pub struct Three(pub [u8; rebuilt(2)]);
            pub fn switched(n: usize) -> usize {{ n + 1 }}
            #[cfg(test)] fn is_mutated_after(millis: u64) -> bool {{
                std::thread::sleep(std::time::Duration::from_millis(millis));
                switched(2) != size_of::<Three>()
            }}
            #[test] fn passes() {{ is_mutated_after(210); }}
            #[test] fn kills() {{ assert!(!is_mutated_after(900)) }}
            #[test] fn beyond() {{
                if is_mutated_after(0) && is_mutated_after(20_000) {{ std::fs::write({ended:?}, []).unwrap() }}
                is_mutated_after(2500);
            }}"
        ),
    );
    let matrix = project.matrix(&["--re=with `-`", "--lib", "--first-kill", "--timeout=60", "-j3"]);
    let rebuilt = Vec::from_iter(matrix.mutants().iter().map(|it| it["rebuilt"] == true));
    assert_eq!(rebuilt, [true, false]);
    assert!(
        matrix.rows().iter().all(|it| it.ends_with(": killed by kills")),
        "{:?}",
        matrix.rows()
    );
    assert!(!ended.exists());
}
