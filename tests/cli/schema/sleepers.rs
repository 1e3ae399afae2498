//! Cells that wait leave their cores to others.

use crate::project::Project;

#[test]
#[cfg(unix)]
fn cells_that_sleep_share_cores_unless_the_jobs_are_given() {
    let project = Project::empty();
    project.write("Cargo.toml", "[package]\nname = \"sleeps\"\nedition = \"2021\"");
    let cores = std::thread::available_parallelism().unwrap().get();
    project.write(
        "src/lib.rs",
        format!(
            "pub fn product(mut n: u32) -> u32 {{ {} n }}
            #[test] fn waits() {{ std::thread::sleep(std::time::Duration::from_millis(300)); assert_eq!(product(1), 1); }}",
            "n = std::convert::identity(n) * n;".repeat(4 * cores)
        ),
    );
    for (jobs, shares) in [(None, cores > 1), (Some(format!("-j{cores}")), false)] {
        let arguments = Vec::from_iter(["-v", "--fresh"].into_iter().chain(jobs.as_deref()));
        let matrix = project.matrix(&arguments);
        let rows = ["product +: killed by waits", "product /: survived"];
        assert_eq!(matrix.rows(), rows.map(|row| vec![row; 4 * cores]).concat());
        assert_eq!(matrix.stderr.contains("cells run at once"), shares, "{}", matrix.stderr);
    }
}

#[cfg(target_os = "linux")]
mod meetings {
    use std::net::TcpListener;

    use super::*;

    const BLOCKS: &str = "others.read(&mut [0]).unwrap();";
    const POLLS: &str = "others.set_nonblocking(true).unwrap();
        while others.read(&mut [0]).is_err() { std::thread::sleep(std::time::Duration::from_millis(2)) }";

    /// On a mutant of the products, each test connects to us and then `waits` until we hang up.
    fn rows(
        (products, tests): (usize, usize),
        waits: &str,
        arguments: &[&str],
        host: impl FnOnce(TcpListener) + Send + 'static,
    ) -> Vec<String> {
        let project = Project::empty();
        project.write("Cargo.toml", "[package]\nname = \"meets\"\nedition = \"2021\"");
        let test = |number| {
            format!(
                r#"#[test] fn meets_{number}() {{
                    use std::io::Read;
                    let _own = std::net::TcpListener::bind("127.0.0.1:0").unwrap();
                    if is_mutated() {{
                        let mut others = std::net::TcpStream::connect(std::env::var("MEETING").unwrap()).unwrap();
                        {waits}
                    }}
                }}"#
            )
        };
        project.write(
            "src/lib.rs",
            format!(
                "pub fn is_mutated() -> bool {{ [{}].iter().any(|it| *it != 6) }}\n{}",
                "std::convert::identity(2) * 3,".repeat(products),
                String::from_iter((0..tests).map(test))
            ),
        );
        let meeting = TcpListener::bind("127.0.0.1:0").unwrap();
        let mut command = project.arithmetic(arguments);
        command.env("MEETING", meeting.local_addr().unwrap().to_string());
        std::thread::spawn(move || host(meeting));
        project.matrix_of(&mut command).rows()
    }

    /// The test of each mutant waits for those of all the others, and there are more than four for a core.
    #[test]
    fn a_cell_that_is_seen_to_sleep_or_to_poll_gives_its_core_to_another() {
        let cores = std::thread::available_parallelism().unwrap().get();
        for waits in [BLOCKS, POLLS].into_iter().filter(|_| (2..=8).contains(&cores)) {
            let mutants = 6 * cores;
            let rows = rows((mutants / 2, 1), waits, &["--timeout=20"], move |meeting| {
                Vec::from_iter(meeting.incoming().take(mutants)).clear();
            });
            assert_eq!(rows.len(), mutants);
            assert!(rows.iter().all(|it| it.ends_with("survived")), "{rows:?}");
        }
    }

    /// The first test waits in vain, and the other two for each other.
    #[test]
    fn after_a_time_limit_even_short_tests_of_a_mutant_run_side_by_side() {
        let rows = rows((1, 3), BLOCKS, &["--timeout=5", "--re=with `/`", "-j2"], |meeting| {
            let _first = meeting.accept();
            Vec::from_iter(meeting.incoming().take(2)).clear();
        });
        assert!(rows.len() == 1 && rows[0].matches("meets_").count() == 1, "{rows:?}");
    }
}
