//! What `/proc` says of the threads of a process and of its descendants.

use std::fs;
use std::path::{Path, PathBuf};

/// Processes whose threads are all asleep. Two are equal only if no thread has run between them.
#[derive(Debug, PartialEq)]
pub(super) struct Family {
    /// The ancestor is first.
    pub processes: Vec<Process>,
    /// Those that have ended, and wait to be reaped.
    zombies: Vec<u32>,
}

#[derive(Debug, PartialEq)]
pub(super) struct Process {
    pub id: u32,
    pub threads: Vec<Thread>,
    /// A bit for each signal that has a handler.
    pub caught_signals: u64,
}

#[derive(Debug, PartialEq)]
pub(super) struct Thread {
    folder: PathBuf,
    pub call: Call,
    /// How often it has left a processor, of its own accord and not.
    switches: [u64; 2],
}

/// The system call that a thread sleeps in.
#[derive(Debug, PartialEq)]
pub(super) struct Call {
    pub number: libc::c_long,
    pub arguments: [u64; 6],
}

pub(super) fn process_of(thread: u32) -> Option<u32> {
    field(&text(Path::new(&format!("/proc/{thread}/status")))?, "Tgid")?.parse().ok()
}

pub(super) fn thread_folders(process: u32) -> Option<Vec<PathBuf>> {
    let entries = fs::read_dir(format!("/proc/{process}/task")).ok()?;
    entries.map(|entry| Some(entry.ok()?.path())).collect()
}

pub(super) fn children_of(thread: &Path) -> Option<Vec<u32>> {
    text(&thread.join("children"))?.split_ascii_whitespace().map(|it| it.parse().ok()).collect()
}

impl Family {
    /// `None` if a thread is awake, or the kernel does not tell.
    pub fn asleep(ancestor: u32) -> Option<Family> {
        let mut family = Family { processes: Vec::new(), zombies: Vec::new() };
        let mut left = vec![ancestor];
        while let Some(id) = left.pop() {
            let status = text(Path::new(&format!("/proc/{id}/status")))?;
            let count: usize = field(&status, "Threads")?.parse().ok()?;
            if field(&status, "State")?.starts_with('Z') && count == 1 {
                family.zombies.push(id);
                continue;
            }
            let threads: Vec<_> =
                thread_folders(id)?.into_iter().map(Thread::asleep).collect::<Option<_>>()?;
            for thread in &threads {
                left.extend(children_of(&thread.folder)?);
            }
            (threads.len() == count).then_some(())?;
            let caught_signals = u64::from_str_radix(field(&status, "SigCgt")?, 16).ok()?;
            family.processes.push(Process { id, threads, caught_signals });
        }
        Some(family)
    }
}

impl Thread {
    fn asleep(folder: PathBuf) -> Option<Thread> {
        // The kernel names the call only of a thread that is off the processor and not due for it.
        // The switches are read after that, so they count the one that took it off.
        let call = Call::parse(&text(&folder.join("syscall"))?)?;
        let status = text(&folder.join("status"))?;
        let count = |name| field(&status, name)?.parse().ok();
        let switches = [count("voluntary_ctxt_switches")?, count("nonvoluntary_ctxt_switches")?];
        field(&status, "State")?.starts_with('S').then_some(Thread { folder, call, switches })
    }
}

impl Call {
    pub fn parse(text: &str) -> Option<Call> {
        let mut words = text.split_ascii_whitespace();
        let (number, mut arguments) = (words.next()?.parse().ok()?, [0; 6]);
        for argument in &mut arguments {
            *argument = u64::from_str_radix(words.next()?.strip_prefix("0x")?, 16).ok()?;
        }
        Some(Call { number, arguments })
    }
}

/// A thread's name is cut to a length, even inside a character, and a socket's may be any bytes.
pub(super) fn text(path: &Path) -> Option<String> {
    Some(String::from_utf8_lossy(&fs::read(path).ok()?).into_owned())
}

fn field<'a>(status: &'a str, name: &str) -> Option<&'a str> {
    status.lines().find_map(|line| Some(line.strip_prefix(name)?.strip_prefix(':')?.trim()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_thread_that_runs_is_in_no_call() {
        let call = Call { number: 202, arguments: [0x7f10, 0x89, 1, 0, 0, 0xffff_ffff] };
        assert_eq!(
            Call::parse("202 0x7f10 0x89 0x1 0x0 0x0 0xffffffff 0x7ffc 0x7fec\n"),
            Some(call)
        );
        assert_eq!(Call::parse("running\n"), None);
        assert_eq!(Call::parse("-1 0x7ffc 0x7fec\n"), None);
        assert_eq!(Family::asleep(std::process::id()), None);
    }
}
