//! What a run is doing, on standard error: a bar on a terminal, sparse plain lines elsewhere.

use std::io::{self, IsTerminal, Write};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};

use anstyle::{AnsiColor, Style};
use indicatif::{ProgressBar, ProgressStyle};

use super::{Global, output};
use crate::job::{Event, Lead, Phase};
use crate::record::Mutant;
use crate::report::terminal::{self, printable};
use crate::text::count;

const VERB: Style = AnsiColor::Green.on_default().bold();

/// Often enough that a CI job does not look dead, seldom enough that its log stays short.
const BETWEEN_LINES: Duration = Duration::from_secs(15);

/// Survivors are shown as they are found: this many at once, and then one a second. The report at
/// the end has them all.
const SURVIVORS_AT_ONCE: Duration = Duration::from_secs(10);

/// Shows the events of a run.
pub struct Progress {
    display: Display,
    verbose: bool,
    stage: Mutex<Option<Stage>>,
    /// If survivors are shown, the time until which those so far have used up their share of lines.
    survivors: Option<Mutex<Instant>>,
    slow_paths: Mutex<Vec<String>>,
}

#[derive(Clone, Copy, PartialEq)]
enum Display {
    Nothing,
    Lines,
    Bar,
}

impl Progress {
    pub fn new(global: &Global) -> Progress {
        let is_dumb = std::env::var_os("TERM").is_none_or(|term| term == "dumb") && cfg!(unix);
        let display = match global.quiet {
            true => Display::Nothing,
            false if io::stderr().is_terminal() && !is_dumb => Display::Bar,
            false => Display::Lines,
        };
        Progress {
            display,
            verbose: global.verbose > 0,
            stage: Mutex::new(None),
            survivors: None,
            slow_paths: Mutex::default(),
        }
    }

    pub fn with_survivors(self, shows_them: bool) -> Progress {
        Progress { survivors: shows_them.then(|| Mutex::new(Instant::now())), ..self }
    }

    /// For `--timings`. A stored run does not hold them.
    pub fn slow_paths(&self) -> String {
        terminal::slow_paths(&self.slow_paths.lock().unwrap_or_else(PoisonError::into_inner))
    }

    fn has_line_for_survivor(&self) -> bool {
        let Some(used_until) = &self.survivors else { return false };
        let (mut used_until, now) =
            (used_until.lock().unwrap_or_else(PoisonError::into_inner), Instant::now());
        let has_line = *used_until < now + SURVIVORS_AT_ONCE;
        if has_line {
            *used_until = now.max(*used_until) + Duration::from_secs(1);
        }
        has_line
    }

    pub fn handle(&self, event: Event) {
        let mut stage = self.stage.lock().unwrap_or_else(PoisonError::into_inner);
        let above_bar = |print: &dyn Fn()| match stage.as_ref().and_then(|it| it.bar.as_ref()) {
            Some(bar) => bar.suspend(print),
            None => print(),
        };
        match event {
            Event::Warning(message) => above_bar(&|| output::warning(&message)),
            Event::Detail(message) if self.verbose => above_bar(&|| output::note(&message)),
            Event::Detail(_) => {}
            Event::SlowPath(sentence) => {
                self.slow_paths.lock().unwrap_or_else(PoisonError::into_inner).push(sentence);
            }
            _ if self.display == Display::Nothing => {}
            Event::Unreached { mutants: 0 } => {}
            Event::Unreached { mutants } => {
                above_bar(&|| {
                    status(
                        "Unreached",
                        &format!("{} in code that no test runs", count(mutants, "mutant")),
                    )
                });
            }
            Event::Survived(mutant) if self.has_line_for_survivor() => {
                above_bar(&|| status("Survived", &survivor(&mutant)));
            }
            Event::Survived(_) => {}
            Event::VerdictsKnown { rest } => {
                *stage = None;
                let what = format!(
                    "every mutant. The remaining tests, which `analyze` needs, take about {}; Ctrl-C now keeps the score and the survivors",
                    roughly(rest.as_secs_f64())
                );
                status("Judged", &what);
            }
            Event::Ranked { leads, uses_mutants } => {
                above_bar(&|| show_leads(&leads, uses_mutants))
            }
            Event::Phase(phase) => {
                // The old bar must be gone before the new line is printed.
                *stage = None;
                *stage = Stage::begin(phase, self.display);
            }
            Event::Advanced { work, missed } => {
                if let Some(stage) = stage.as_mut() {
                    stage.advance(work, missed);
                }
            }
        }
    }
}

/// The phase that is under way.
struct Stage {
    counts: Counts,
    began: Instant,
    last_line: Instant,
    bar: Option<ProgressBar>,
}

impl Stage {
    fn begin(phase: Phase, display: Display) -> Option<Stage> {
        let (verb, what, items, work) = match phase {
            Phase::Building { mutants: 0 } => ("Building", "the tests".into(), 0, 0),
            Phase::Building { mutants } => ("Building", count(mutants, "mutant"), 0, 0),
            Phase::Optimising => ("Optimising", "the build, as the tests are slow".into(), 0, 0),
            Phase::Baseline { tests } => {
                ("Running", format!("{} on the original", count(tests, "test")), tests, 0)
            }
            Phase::Testing { mutants: 0, .. } | Phase::Rebuilding { mutants: 0, .. } => {
                return None;
            }
            Phase::Testing { mutants, work } => {
                ("Testing", count(mutants, "mutant"), mutants, work)
            }
            Phase::Finishing { mutants, work } => (
                "Finishing",
                format!("the long tests of {}", count(mutants, "mutant")),
                mutants,
                work,
            ),
            Phase::Confirming { mutants } => (
                "Checking",
                format!("whether the tests really hang on {}", count(mutants, "mutant")),
                mutants,
                0,
            ),
            Phase::Filling { mutants, work } => (
                "Filling in",
                format!("the other tests of {}", count(mutants, "mutant")),
                mutants,
                work,
            ),
            Phase::Rebuilding { mutants } => {
                ("Rebuilding", format!("{}, one by one", count(mutants, "mutant")), mutants, 0)
            }
            Phase::Done => return None,
        };
        status(verb, &what);
        let counts = Counts { items, work, ..Counts::default() };
        let bar = (display == Display::Bar).then(|| bar(&counts));
        Some(Stage { counts, began: Instant::now(), last_line: Instant::now(), bar })
    }

    fn advance(&mut self, work: u64, missed: bool) {
        let counts = &mut self.counts;
        counts.items_done += 1;
        counts.work_done += work;
        counts.missed += usize::from(missed);
        if let Some(bar) = &self.bar {
            bar.set_position((counts.share_done() * f64::from(BAR_STEPS)) as u64);
            bar.set_message(counts.describe(self.began.elapsed()));
        } else if self.last_line.elapsed() >= BETWEEN_LINES {
            self.last_line = Instant::now();
            status("", &counts.describe(self.began.elapsed()));
        }
    }
}

impl Drop for Stage {
    fn drop(&mut self) {
        if let Some(bar) = &self.bar {
            bar.finish_and_clear();
        }
    }
}

fn survivor(mutant: &Mutant) -> String {
    let Mutant { file, start, description, .. } = mutant;
    printable(&format!(
        "{file}:{}:{}: {description}  [{}]",
        start.line,
        start.column,
        mutant.short_key()
    ))
}

/// The first ranking has its reasons. A later one is a line, as the report will follow.
fn show_leads(leads: &[Lead], uses_mutants: bool) {
    let place = |lead: &Lead| printable(&format!("{}:{}", lead.file, lead.line));
    if uses_mutants {
        return status("Refined", &Vec::from_iter(leads.iter().take(3).map(place)).join(", "));
    }
    status("Suspects", "so far, by coverage and the panic");
    for lead in leads.iter().take(5) {
        status("", &format!("{}: {}", place(lead), printable(&lead.evidence)));
    }
}

fn roughly(seconds: f64) -> String {
    match seconds.ceil() as u64 {
        seconds @ ..100 => format!("{seconds} s"),
        seconds => format!("{} min", (seconds + 30) / 60),
    }
}

/// A line in the manner of cargo's own.
fn status(verb: &str, what: &str) {
    let _ = writeln!(anstream::stderr(), "{VERB}{verb:>12}{VERB:#} {what}");
}

const BAR_STEPS: u32 = 1000;

fn bar(counts: &Counts) -> ProgressBar {
    let template = match counts.items {
        0 => "{elapsed:>12} {spinner}",
        _ => "{elapsed:>12} [{bar:24}] {wide_msg}",
    };
    let style = ProgressStyle::with_template(template).expect("the templates are well formed");
    let bar = ProgressBar::new(BAR_STEPS.into()).with_style(style.progress_chars("=> "));
    bar.set_message(counts.describe(Duration::ZERO));
    bar.enable_steady_tick(Duration::from_millis(200));
    bar
}

#[derive(Default)]
struct Counts {
    items: usize,
    items_done: usize,
    work: u64,
    work_done: u64,
    missed: usize,
}

impl Counts {
    /// By the estimate of work where there is one: mutants differ in cost a thousandfold.
    fn share_done(&self) -> f64 {
        let share = match self.work {
            0 => self.items_done as f64 / self.items.max(1) as f64,
            work => self.work_done as f64 / work as f64,
        };
        share.min(1.0)
    }

    fn describe(&self, elapsed: Duration) -> String {
        let mut text = format!("{}/{}", self.items_done, self.items);
        if self.missed > 0 {
            text += &format!(", {} missed", self.missed);
        }
        let share = self.share_done();
        // An earlier guess would be noise.
        if elapsed >= Duration::from_secs(1) && (0.005..1.0).contains(&share) {
            text += &format!(", {} left", roughly(elapsed.as_secs_f64() * (1.0 - share) / share));
        }
        text
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn time_left_follows_the_work_and_not_the_number_of_mutants() {
        let counts = Counts { items: 10, items_done: 9, work: 100, work_done: 25, missed: 2 };
        assert_eq!(counts.describe(Duration::from_secs(10)), "9/10, 2 missed, 30 s left");
        assert_eq!(counts.describe(Duration::from_secs(100)), "9/10, 2 missed, 5 min left");
    }

    #[test]
    fn no_time_is_guessed_before_anything_is_done() {
        let counts = Counts { items: 10, ..Counts::default() };
        assert_eq!(counts.describe(Duration::from_secs(10)), "0/10");
    }
}
