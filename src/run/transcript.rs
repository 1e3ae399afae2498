//! Reads a behaviour from what a test printed and how it ended.

use std::path::Path;
use std::process::ExitStatus;
use std::sync::LazyLock;

use regex::{Captures, Regex};

use crate::build::{Checkout, FOLDER_PREFIX, Protocol};
use crate::record::{Behaviour, Failure, Outcome, Place};
use crate::text::LineColumn;

const LONGEST_MESSAGE: usize = 1000;
const LONGEST_OUTPUT: usize = 8000;
pub(super) const OUT_OF_MEMORY: &str = "out of memory";
const STACK_OVERFLOW: &str = "stack overflow";
const EXITED_EARLY: &str = "the process exited in mid-test, with code 0";

pub(crate) fn overflows_stack(behaviour: &Behaviour) -> bool {
    says(behaviour, STACK_OVERFLOW)
}

/// `cargo test` passes a test that calls `exit(0)`, but does not run the tests after it.
pub(crate) fn exits_early(behaviour: &Behaviour) -> bool {
    says(behaviour, EXITED_EARLY)
}

fn says(behaviour: &Behaviour, message: &str) -> bool {
    behaviour.failure.as_ref().is_some_and(|failure| failure.message == message)
}

fn pattern(text: &str) -> Regex {
    Regex::new(text).expect("it is valid")
}

static PANIC: LazyLock<Regex> = LazyLock::new(|| {
    pattern(r"\n?thread '[^\n]*?' (?:\([0-9]+\) )?panicked at ([^\n]+):([0-9]+):([0-9]+):\n")
});
static STARTED: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"running [0-9]+ tests?\ntest [^\n]*? \.\.\. "));
static COUNTS: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"\. [0-9]+ passed; [0-9]+ failed; [0-9]+ ignored; "));
static THREAD_ID: LazyLock<Regex> = LazyLock::new(|| pattern(r"(thread '[^\n]*?') \([0-9]+\)"));
static RANDOM_NAME: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"(\.tmp|rustdoctest)[A-Za-z0-9]{6}"));
static EXPANSION: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"(?m)^([^\t\n]+)\t([0-9]+)\t([0-9]+)\t([0-9]+)\t(.*)$"));
static FRAME: LazyLock<Regex> = LazyLock::new(|| pattern(r"(?m)^ +at ([^\n]+):([0-9]+):([0-9]+)$"));

/// Knows which paths and places of a build stand for which of the user's.
pub(crate) struct PathMapper<'a>(pub &'a dyn Checkout);

pub(crate) struct Transcript {
    pub outcome: Outcome,
    pub failure: Option<Failure>,
    pub output: String,
}

/// What one invocation has made of a function that is written in a `macro_rules!`.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) struct Expansion {
    /// As the record numbers it.
    pub function: u32,
    /// That of the outermost invocation.
    pub place: Place,
    /// As in `<Meters as Add<u8>>::add`.
    pub path: String,
}

impl PathMapper<'_> {
    pub fn read(
        &self,
        printed: &str,
        status: ExitStatus,
        protocol: Protocol,
        temporary: &Path,
    ) -> Transcript {
        let (own, harness) =
            if protocol == Protocol::Libtest { without_harness(printed) } else { (printed, None) };
        let mut output = own.replace(
            "note: run with `RUST_BACKTRACE=1` environment variable to display a backtrace\n",
            "",
        );
        let panic = self.take_last_panic(&mut output);
        let said = |message: &str| Some(Failure { message: message.to_owned(), place: None });
        // Windows has no signals, but negative codes for a crash.
        let is_killed = status.code().is_none_or(|code| cfg!(windows) && code < 0);
        let (outcome, failure) = match (protocol, harness) {
            (Protocol::Libtest, Some(Harness::Passed)) if status.success() => {
                (Outcome::Pass, panic)
            }
            (Protocol::ExitCode, _) if status.success() => (Outcome::Pass, panic),
            (Protocol::BadExitCode, _) if status.success() => {
                (Outcome::Fail, said("test did not panic as expected"))
            }
            _ if own.contains("memory allocation of ") && is_killed => {
                (Outcome::OutOfMemory, said(OUT_OF_MEMORY))
            }
            (Protocol::BadExitCode, _) => (Outcome::Pass, panic),
            _ if own.contains("has overflowed its stack") => (Outcome::Crash, said(STACK_OVERFLOW)),
            (_, Some(Harness::Failed(note))) => {
                (Outcome::Fail, panic.or_else(|| take_error(&mut output)).or(said(note)))
            }
            (Protocol::ExitCode, _) if !is_killed => (
                Outcome::Fail,
                panic.or_else(|| take_error(&mut output)).or(said(&status.to_string())),
            ),
            _ if status.success() => (Outcome::Crash, said(EXITED_EARLY)),
            _ => (
                Outcome::Crash,
                panic.or(said(status.to_string().trim_end_matches(" (core dumped)"))),
            ),
        };
        let failure = failure.map(|failure| Failure {
            message: self.tidy(failure.message.trim_end(), temporary, LONGEST_MESSAGE),
            ..failure
        });
        Transcript { outcome, failure, output: self.tidy(&output, temporary, LONGEST_OUTPUT) }
    }

    /// The workspace's own frames in the last backtrace, whose paths are from `folder`.
    pub fn frames(&self, printed: &str, folder: &Path) -> Vec<Place> {
        let backtrace = printed.rsplit("stack backtrace:").next().unwrap_or_default();
        let frames = FRAME
            .captures_iter(backtrace)
            .map(|found| self.place(&folder.join(&found[1]).to_string_lossy(), &found));
        frames
            .filter(|frame| Path::new(&frame.file).is_relative() && !frame.file.starts_with('$'))
            .collect()
    }

    /// Reads what the runtime has noted.
    pub fn expansions(&self, notes: &str) -> Vec<Expansion> {
        let read = |found: Captures| {
            let (place, path) = (self.place(&found[1], &found), found[5].to_owned());
            Some(Expansion { function: found[4].parse().ok()?, place, path })
        };
        EXPANSION.captures_iter(notes).filter_map(read).collect()
    }

    fn take_last_panic(&self, output: &mut String) -> Option<Failure> {
        let found = PANIC.captures_iter(output).last()?;
        let header = found.get(0)?.range();
        let failure = Failure {
            message: output[header.end..].to_owned(),
            place: Some(self.place(&found[1], &found)),
        };
        output.truncate(header.start);
        Some(failure)
    }

    fn place(&self, file: &str, found: &Captures) -> Place {
        let at = LineColumn {
            line: found[2].parse().unwrap_or(0),
            column: found[3].parse().unwrap_or(0),
        };
        let (file, at) =
            match file.split_once(FOLDER_PREFIX).and_then(|(_, rest)| rest.split_once('/')) {
                Some((_, doctest)) => (doctest.to_owned(), at),
                None => self.0.locate(file, at).unwrap_or_else(|| {
                    let plain = crate::workspace::normalise(file.as_ref());
                    (
                        plain
                            .strip_prefix(self.0.root())
                            .map_or(self.without_paths(file), crate::workspace::with_slashes),
                        at,
                    )
                }),
            };
        Place {
            file: RANDOM_NAME.replace_all(&file, "$1*").into_owned(),
            line: at.line,
            column: at.column,
        }
    }

    fn without_paths(&self, text: &str) -> String {
        text.replace(&*self.0.root().to_string_lossy(), "$WORKSPACE")
            .replace(&*self.0.folder().to_string_lossy(), "$BUILD")
    }

    /// Takes out what differs from run to run, and cuts the text to a length and a hash of the rest.
    fn tidy(&self, text: &str, temporary: &Path, longest: usize) -> String {
        if text.is_empty() {
            return String::new();
        }
        let text = PANIC.replace_all(text, |found: &Captures| {
            format!("\npanicked at {}:\n", self.place(&found[1], found))
        });
        let text = self
            .without_paths(&THREAD_ID.replace_all(&text, "$1"))
            .replace(&*temporary.to_string_lossy(), "$TMP");
        let text = RANDOM_NAME.replace_all(&text, "$1*");
        let (kept, rest) = text.split_at(text.floor_char_boundary(longest));
        match rest.len() {
            0 => kept.to_owned(),
            more => format!(
                "{kept}\n[and {more} more bytes, with the hash {}]",
                &blake3::hash(rest.as_bytes()).to_hex()[..16]
            ),
        }
    }
}

#[derive(Clone, Copy)]
enum Harness<'a> {
    Passed,
    /// With libtest's own reason, if it gives one.
    Failed(&'a str),
}

/// What the test itself printed, and libtest's verdict if it got that far.
fn without_harness(printed: &str) -> (&str, Option<Harness<'_>>) {
    let started = STARTED.find(printed).map_or(0, |found| found.end());
    let own = &printed[started..];
    // A thread that the test left running can print between any two of libtest's writes, so only
    // the counts, which are one write, tell the verdict.
    let Some(counts) = COUNTS.find_iter(own).last() else { return (own, None) };
    let end = counts.start();
    let split = |verdict| own[..end].rsplit_once(verdict).unwrap_or((&own[..end], ""));
    // Two tests may have one name, and a proc macro's mutant can take a test away.
    if counts.as_str().contains("; 0 failed; ") {
        return (split("ok\n\ntest result: ").0, Some(Harness::Passed));
    }
    let (own, summary) = split("FAILED\n\nfailures:\n");
    let note = summary.lines().find_map(|line| line.strip_prefix("note: ")?.split(" at ").next());
    (own, Some(Harness::Failed(note.unwrap_or("the test failed"))))
}

/// What a test that returns `Err` prints last.
fn take_error(output: &mut String) -> Option<Failure> {
    let at = output.rfind("\nError: ").map(|at| at + 1).or(output.find("Error: "))?;
    Some(Failure { message: output.split_off(at), place: None })
}

#[cfg(all(test, unix))]
mod tests {
    use std::os::unix::process::ExitStatusExt;

    use super::*;

    struct Copy;

    impl Checkout for Copy {
        fn root(&self) -> &Path {
            Path::new("/w/tree")
        }

        fn folder(&self) -> &Path {
            Path::new("/w")
        }

        fn locate(&self, file: &str, at: LineColumn) -> Option<(String, LineColumn)> {
            (file == "src/lib.rs").then(|| (file.to_owned(), LineColumn { column: 1, ..at }))
        }

        fn restore(&self) -> crate::Result<()> {
            Ok(())
        }
    }

    fn read(printed: &str, status: i32) -> (Outcome, String, String) {
        let printed = format!("\nrunning 1 test\ntest a ... {printed}");
        let read = PathMapper(&Copy).read(
            &printed,
            ExitStatus::from_raw(status),
            Protocol::Libtest,
            Path::new("/t/1"),
        );
        let failure = read
            .failure
            .map(|failure| format!("{} {}", failure.place.unwrap_or_default(), failure.message));
        (read.outcome, failure.unwrap_or_default(), read.output)
    }

    const FAILED: &str = "FAILED\n\nfailures:\n\nfailures:\n    a\n\ntest result: FAILED. 0 passed; 1 failed; 0 ignored; finished in 0.01s\n";

    #[test]
    fn paths_ids_and_timings_are_not_behaviour() {
        let printed = "/t/1/.tmpAb12Cd /w/tree/a\nok\n\ntest result: ok. 1 passed; 0 failed; 0 ignored; finished in 0.01s\n";
        assert_eq!(
            read(printed, 0),
            (Outcome::Pass, String::new(), "$TMP/.tmp* $WORKSPACE/a\n".to_owned())
        );
        let panics = format!(
            "\nthread 'b' (7) panicked at /w/tree/t.rs:1:2:\none\n\nthread 'a' (8) panicked at src/lib.rs:3:90:\ntwo\n{FAILED}"
        );
        assert_eq!(
            read(&panics, 101 << 8),
            (
                Outcome::Fail,
                "src/lib.rs:3:1 two".to_owned(),
                "\npanicked at t.rs:1:2:\none\n".to_owned()
            )
        );
    }

    #[test]
    fn a_thread_may_print_into_the_harness_lines() {
        let passes = "ok#\n#\ntest result: #ok#. 1 passed; 0 failed; 0 ignored; 0 measured#\n";
        assert_eq!(read(passes, 0).0, Outcome::Pass);
        let fails = FAILED.replace("FAILED", "#FAILED#");
        assert_eq!(read(&format!("{passes}{fails}"), 101 << 8).0, Outcome::Fail);
    }

    #[test]
    fn each_way_to_fail_is_told_apart() {
        for (printed, status, outcome, message) in [
            (&format!("hi\nError: 1\n{FAILED}")[..], 101 << 8, Outcome::Fail, "Error: 1"),
            ("", 0, Outcome::Crash, EXITED_EARLY),
            ("", 11, Outcome::Crash, "signal: 11 (SIGSEGV)"),
            ("thread 'a' (9) has overflowed its stack\n", 6, Outcome::Crash, STACK_OVERFLOW),
            ("memory allocation of 8 bytes failed\n", 6, Outcome::OutOfMemory, "out of memory"),
        ] {
            let (read_outcome, failure, _) = read(printed, status);
            assert_eq!((read_outcome, failure), (outcome, format!(":0:0 {message}")));
        }
    }
}
