//! Tells whether a test leaves its core to others: it sleeps, or wakes only to poll.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::filter::WATCHED;
use super::threads::{Call, Family, children_of, text, thread_folders};

/// The kernel adds up a running thread's time only every few milliseconds.
const LEAST_SPAN: Duration = Duration::from_millis(40);
/// A test that polls runs for less than this share of the time.
const RUNNING: f64 = 0.1;
/// A thread that waits for a core for more than this share would use it.
const QUEUED: f64 = 0.5;

/// Of the descendants of one process, from look to look.
#[derive(Default)]
pub(super) struct Sleep {
    last: Option<(Instant, Threads)>,
    polls: bool,
    /// How long it has waited for a core while it polled.
    pub queued: Duration,
}

/// By their folders in `/proc`.
type Threads = BTreeMap<PathBuf, Times>;

#[derive(Clone, Copy)]
struct Times {
    running: Duration,
    queued: Duration,
    is_asleep: bool,
}

impl Sleep {
    pub fn is_asleep(&mut self, ancestor: u32) -> bool {
        if self.last.as_ref().is_none_or(|(at, _)| at.elapsed() >= LEAST_SPAN) {
            let now = threads_of(ancestor).map(|threads| (Instant::now(), threads));
            let both = self.last.as_ref().zip(now.as_ref());
            let queued = both.and_then(|(last, now)| polling(&last.1, &now.1, now.0 - last.0));
            self.queued += queued.unwrap_or_default();
            (self.last, self.polls) = (now, queued.is_some());
        }
        self.polls || are_all_asleep(ancestor)
    }
}

/// Whether at one moment none was awake.
fn are_all_asleep(ancestor: u32) -> bool {
    Family::asleep(ancestor).is_some_and(|family| {
        let mut threads = family.processes.iter().flat_map(|process| &process.threads);
        !threads.any(|it| is_paused(&it.call)) && Family::asleep(ancestor) == Some(family)
    })
}

/// It waits for our own filter.
fn is_paused(call: &Call) -> bool {
    WATCHED.iter().any(|(number, _)| *number == call.number)
}

/// If they have only polled, the longest that one has waited for a core.
fn polling(before: &Threads, after: &Threads, span: Duration) -> Option<Duration> {
    let (mut running, mut queued) = (Duration::ZERO, Duration::ZERO);
    before.keys().eq(after.keys()).then_some(())?;
    for (before, after) in before.values().zip(after.values()) {
        // A wait for a core is counted only once it has ended.
        (after.is_asleep || after.running > before.running).then_some(())?;
        running += after.running.checked_sub(before.running)?;
        queued = queued.max(after.queued.checked_sub(before.queued)?);
    }
    (running < span.mul_f64(RUNNING) && queued <= span.mul_f64(QUEUED)).then_some(queued)
}

/// `None` if one waits for a disk or for us, or the kernel does not tell.
fn threads_of(ancestor: u32) -> Option<Threads> {
    let (mut threads, mut left) = (Threads::new(), vec![ancestor]);
    while let Some(id) = left.pop() {
        for folder in thread_folders(id)? {
            left.extend(children_of(&folder)?);
            let times = times_of(&folder)?;
            threads.insert(folder, times);
        }
    }
    Some(threads)
}

fn times_of(thread: &Path) -> Option<Times> {
    let is_asleep = match text(&thread.join("stat"))?.rsplit_once(") ")?.1.chars().next()? {
        'R' => false,
        'Z' => true,
        'S' if !Call::parse(&text(&thread.join("syscall"))?).is_some_and(|it| is_paused(&it)) => {
            true
        }
        _ => return None,
    };
    let statistics = text(&thread.join("schedstat"))?;
    let mut times = statistics.split(' ').map(|nanos| nanos.parse().ok().map(Duration::from_nanos));
    Some(Times { running: times.next()??, queued: times.next()??, is_asleep })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each thread has run and has waited for a core for so many of 100 ms, and is asleep now or not.
    fn queued(threads: &[(u64, u64, bool)]) -> Option<u128> {
        let at = |part: u64| {
            let millis = |it: u64| Duration::from_millis(500 + it * part);
            Threads::from_iter(threads.iter().enumerate().map(|(id, &(ran, queued, is_asleep))| {
                let times = Times { running: millis(ran), queued: millis(queued), is_asleep };
                (id.to_string().into(), times)
            }))
        };
        polling(&at(0), &at(1), Duration::from_millis(100)).map(|it| it.as_millis())
    }

    #[test]
    fn a_test_polls_if_it_runs_little_and_no_thread_is_kept_from_running() {
        assert_eq!(queued(&[(0, 0, true), (3, 20, false), (3, 10, true)]), Some(20));
        assert_eq!(queued(&[(6, 0, true), (6, 0, true)]), None);
        assert_eq!(queued(&[(3, 90, true)]), None);
        assert_eq!(queued(&[(0, 0, false)]), None);
    }

    #[test]
    fn a_thread_that_has_come_or_gone_may_have_run() {
        let idle = Times { running: Duration::ZERO, queued: Duration::ZERO, is_asleep: true };
        let [a, b] = ["a", "b"].map(|id| Threads::from([(id.into(), idle)]));
        assert_eq!([&a, &b].map(|it| polling(&a, it, LEAST_SPAN)), [Some(Duration::ZERO), None]);
    }

    #[test]
    fn the_thread_that_asks_is_awake() {
        assert!(!times_of(Path::new("/proc/thread-self")).unwrap().is_asleep);
    }
}
