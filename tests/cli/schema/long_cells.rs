//! Cells that are put off, optimised or proved to hang end as they would have.

use super::rows;
use crate::project::Project;

#[test]
#[cfg(all(target_os = "linux", target_arch = "x86_64", target_env = "gnu"))]
fn a_hang_is_proved_only_where_nothing_changes() {
    const FUEL: u64 = 1 << 60;
    let project = Project::copy("repeats_itself");
    let matrix = project.matrix(&[&format!("--fuel={FUEL}"), "--timeout=20", "--re=`\\*`"]);
    assert!(
        matrix.rows()[0]
            .ends_with(": killed by tests::nothing_changes, src/lib.rs - rounds (line 4)"),
        "{:?}",
        matrix.rows()
    );
    let record = cargo_mbt::record::Record::open(&project.path("target/mbt/run")).unwrap();
    let cells = record.mutants.iter().flat_map(|mutant| &mutant.row.cells);
    assert_eq!(cells.filter(|cell| cell.behaviour.steps == Some(FUEL)).count(), 2);
}

#[test]
#[cfg(all(target_os = "linux", target_arch = "x86_64", target_env = "gnu"))]
fn a_process_in_which_a_library_has_started_a_thread_is_not_rewound() {
    let project = Project::copy("one_function");
    project.write(
        "src/lib.rs",
        r#"pub fn twice(n: u8) -> u8 { n + n }
        #[cfg(test)] #[used] #[unsafe(link_section = ".init_array.00100")]
        static EARLY: extern "C" fn() = {
            extern "C" fn start() {
                let _ = std::thread::Builder::new().stack_size(1 << 16).spawn(|| loop { std::thread::park() });
            }
            start
        };
        #[test] fn has_no_descriptor_of_rewinding() {
            assert!(twice(3) > 4 && std::fs::read_link("/proc/self/fd/199").is_err());
        }"#,
    );
    let matrix = project.matrix(&["--re=`\\*`"]);
    assert_eq!(matrix.rows(), ["twice *: survived"]);
    assert_eq!(matrix.mutants()[0]["rebuilt"], false, "{}", matrix.stderr);
}

#[test]
#[cfg(unix)]
fn a_cell_is_never_cut_short_with_its_work_half_done() {
    let outside = tempfile::tempdir().unwrap();
    let source = format!(
        "pub fn work(is_big: bool) {{ if is_big {{
            std::fs::File::create_new({lock:?}).unwrap();
            for _ in 0..100_000 {{}}
            std::fs::remove_file({lock:?}).unwrap();
        }} }}
        #[test] fn small() {{ work(false); }}",
        lock = outside.path().join("lock")
    );
    for configuration in ["", "target.'cfg(all())'.runner = 'env'"] {
        let project = Project::empty();
        project.write("Cargo.toml", "[package]\nname = \"locks\"\nedition = \"2021\"");
        project.write(".cargo/config.toml", configuration);
        project.write("src/lib.rs", &source);
        let run = project.mbt(&["mutate", "--re=condition `is_big` with `true`", "--format=json"]);
        assert_eq!(rows(&run.json()), ["1 is_big>true survived"]);
    }
}

#[test]
#[cfg(unix)]
fn an_optimised_build_that_fails_changes_no_cell() {
    use std::os::unix::fs::PermissionsExt;
    let project = Project::copy("one_function");
    let tools = Project::empty();
    for unless in ["[ -e \"$0.failed\" ]", "false"] {
        let script = format!(
            "#!/bin/sh\ncase \"$*\" in *opt-level=2*) {unless} || {{ touch \"$0.failed\"; exit 137; }};; esac\nexec \"$@\""
        );
        tools.write("wrapper", script);
        std::fs::set_permissions(tools.path("wrapper"), PermissionsExt::from_mode(0o755)).unwrap();
        let mut command = project.arithmetic(&["--optimise=always", "--fresh"]);
        let matrix = project.matrix_of(command.env("RUSTC_WRAPPER", tools.path("wrapper")));
        matrix.is(&[("double", "doubles")]);
    }
    assert!(tools.path("wrapper.failed").exists());
}

#[test]
#[cfg(all(target_os = "linux", target_arch = "x86_64", target_env = "gnu"))]
fn a_cell_that_is_put_off_is_run_to_its_end() {
    let project = Project::empty();
    project.write("Cargo.toml", "[package]\nname = \"long\"\nedition = \"2021\"");
    project.write("src/lib.rs", "pub fn rounds(n: u32) -> u32 { n + 300 }
        pub fn spin(n: u32) -> bool { let mut last = None; for i in 0..n { last = Some(i) } last.is_some() }
        #[test] fn short() { assert!(spin(rounds(1000))); }
        #[test] fn long() { assert!(spin(rounds(100_000))); }");
    let matrix = project.matrix(&["--fuel=4000000"]);
    // Only 30 million steps are beyond the fuel.
    assert_eq!(matrix.rows(), ["rounds *: killed by long", "rounds -: survived"]);
    matrix.warns("the long tests of 2 mutants");
}

#[test]
fn a_long_row_that_workers_share_is_whole() {
    let project = Project::empty();
    project.write("Cargo.toml", "[package]\nname = \"shared\"\nedition = \"2021\"");
    let test = |(name, n)| format!("#[test] fn {name}() {{ assert!(count({n}) > 100_000); }}\n");
    let tests = [("a", 99_999), ("b", 900_000), ("c", 99_998)].map(test).concat();
    let count = "pub fn count(n: u32) -> u32 { let mut all = 5; for _ in 0..n { all += 1 } all }";
    project.write("src/lib.rs", format!("{count}\n{tests}"));
    let mut command = project.command(&["mutate", "--re=`5` with `4`|`1` with `0`|body with `0`"]);
    let matrix = project.matrix_of(command.args(["-j2", "--format=json"]));
    assert_eq!(matrix.rows(), ["count 0: killed by a, b, c", "count 4: survived"]);
}

#[test]
fn an_optimised_build_keeps_its_checks_and_its_cells() {
    let project = Project::empty();
    project.write("Cargo.toml", "[package]\nname = \"checked\"\nedition = \"2021\"");
    project.write("src/lib.rs", "pub fn sum(a: u8, b: u8) -> u8 { a + b }\npub fn half(a: u8) -> u8 { debug_assert!(cfg!(debug_assertions)); a / 2 }
        #[test] fn runs() { std::hint::black_box(sum(1, 2)); assert_eq!(half(4), 2); }");
    let run = |when| {
        project
            .mbt(&[
                "mutate",
                "--operators=arithmetic",
                "--optimise",
                when,
                "--fresh",
                "--format=json",
            ])
            .json()
    };
    let (optimised, plain) = (run("always"), run("never"));
    assert_eq!(
        rows(&optimised),
        ["1 +>- killed", "1 +>* survived", "2 />* killed", "2 />% killed"]
    );
    assert_eq!(rows(&optimised), rows(&plain));
    assert_eq!(
        [&optimised, &plain].map(|run| run["timings"]["build_rounds"].as_u64()),
        [Some(2), Some(1)]
    );
}

/// A package with two dependencies in this table, and their repository. `busy` has this code.
#[cfg(all(target_os = "linux", target_arch = "x86_64", target_env = "gnu"))]
fn with_busy_and_idle(table: &str, busy: &str) -> (Project, Project) {
    let (project, others) = (Project::empty(), Project::empty());
    let mut manifest = format!("[package]\nname = \"own\"\nedition = \"2021\"\n[{table}]");
    for (name, code) in [("busy", busy), ("idle", "pub fn two() -> u8 { 2 }")] {
        let own = format!("[package]\nname = \"{name}\"\nedition = \"2021\"");
        others.write(&format!("{name}/Cargo.toml"), own);
        others.write(&format!("{name}/src/lib.rs"), code);
        manifest += &format!("\n{name}.git = \"file://{}\"", others.path("").display());
    }
    for step in [&["init"][..], &["add", "."], &["commit", "--message=start"]] {
        others.git(step);
    }
    project.write("Cargo.toml", manifest);
    (project, others)
}

#[test]
#[cfg(all(target_os = "linux", target_arch = "x86_64", target_env = "gnu"))]
fn only_a_dependency_that_keeps_a_binary_busy_is_optimised() {
    // It computes for 80 ms, unless the optimiser has dropped the inner loop.
    let (project, _others) = with_busy_and_idle(
        "dependencies",
        "pub fn work() { let start = std::time::Instant::now();
        for _ in 0..2000 { let mut n = 0; while n < 999_999 { n += 1 } if start.elapsed().as_millis() > 80 { break } } }",
    );
    let home = Project::empty();
    let sum = Vec::from_iter((3..40).map(|factor| format!("n * {factor}"))).join(" + ");
    let main = "fn main() { busy::work(); print!(\"{}\", sum(idle::two().into())); }";
    project.write("src/main.rs", format!("fn sum(n: u32) -> u32 {{ {sum} }}\n{main}"));
    let starts = "std::process::Command::new(env!(\"CARGO_BIN_EXE_own\")).output().unwrap()";
    let test =
        |number| format!("#[test] fn t{number}() {{ assert_eq!({starts}.stdout, b\"1554\"); }}");
    project.write("tests/starts.rs", String::from_iter((0..12).map(test)));
    let mut command = project.command(&["mutate", "-v", "--re=sum"]);
    let said = crate::project::Finished::of(command.env("CARGO_HOME", home.path("")))
        .says("100.0%")
        .stderr;
    assert!(said.contains("libbusy") && !said.contains("libidle"), "{said}");
}

#[test]
#[cfg(all(target_os = "linux", target_arch = "x86_64", target_env = "gnu"))]
fn only_a_dependency_that_keeps_tests_busy_is_optimised_and_stays_so_until_that_is_forbidden() {
    use crate::project::Finished;
    let home = Project::empty();
    let (project, _others) = with_busy_and_idle(
        "dev-dependencies",
        "pub fn work() { assert!(cfg!(debug_assertions)); let start = std::time::Instant::now();
        while start.elapsed().as_millis() < 600 { let mut n = 0; while n < 99_999 { n += 1 } } }",
    );
    project.write(
        "src/lib.rs",
        "#[used] pub static ON: bool = true;\npub fn sum(n: u8) -> u8 { n * 3 + n * 4 + n * 5 + n * 6 }
        #[test] fn long() { assert!(ON && sum(idle::two()) == 36); busy::work(); }",
    );
    let run = |when| {
        let mut command = project.command(&["mutate", "--fresh", "-v", "--optimise", when]);
        Finished::of(command.env("CARGO_HOME", home.path(""))).says("100.0%").stderr
    };
    let busy_in = |workshop: &str| {
        let built = project.path(format!("target/mbt/{workshop}/built/target/debug/deps"));
        let mut files = built.read_dir().unwrap().map(|entry| entry.unwrap().path());
        let library = files.find(|file| {
            file.to_string_lossy().contains("libbusy") && file.extension().unwrap() == "rlib"
        });
        std::fs::read(library.unwrap()).unwrap()
    };
    let said = run("always");
    assert!(said.contains("libbusy") && !said.contains("libidle"), "{said}");
    let optimised = busy_in("schema");
    assert!(!run("auto").contains("libbusy") && busy_in("schema") == optimised);
    run("never");
    assert!(busy_in("schema") != optimised && busy_in("counted-0") == busy_in("schema"));
}

#[test]
fn a_program_that_is_kept_beside_an_optimised_one_still_fails_in_the_right_place() {
    let project = Project::empty();
    project.write("Cargo.toml", "[package]\nname = \"kept\"\nedition = \"2021\"");
    let half = "pub fn half(n: u32) -> u32 { if n > 0 { let half = n / 2; assert!(half < n); } n }";
    project.write(
        "src/lib.rs",
        format!(
            "{half}\npub fn sum(n: u32) -> u32 {{ n{} }}
            pub fn spin() {{ for _ in 0..30_000 {{}} }}
            #[test] fn long() {{ assert_eq!(sum(9), 360); spin(); std::thread::sleep(std::time::Duration::from_secs(3)); }}",
            " + n".repeat(39)
        ),
    );
    project.write(
        "tests/short.rs",
        "#[test] fn a() { kept::half(4); } #[test] fn b() { kept::half(6); }",
    );
    let matrix = project.matrix(&["-j1", "--re=`\\*`|`-`"]).warns("Optimising");
    assert!(matrix.rows().contains(&"half *: killed by a, b".to_owned()), "{:?}", matrix.rows());
    let record = cargo_mbt::record::Record::open(&project.path("target/mbt/run")).unwrap();
    let mutant = record.mutants.iter().find(|it| it.start.line == 1 && it.replacement == "*");
    let places = mutant.unwrap().row.cells.iter().map(|cell| {
        let place = cell.behaviour.failure.as_ref().unwrap().place.as_ref().unwrap();
        (place.line, place.column as usize)
    });
    assert_eq!(Vec::from_iter(places), [(1, half.find("assert").unwrap() + 1); 2]);
}
