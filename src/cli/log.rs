//! The log of a job: a bounded file for bug reports, and more on standard error if that is asked for.

use std::collections::VecDeque;
use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::sync::{Mutex, OnceLock, PoisonError};
use std::time::SystemTime;

use tracing::Level;
use tracing_subscriber::filter::Targets;
use tracing_subscriber::prelude::*;
use tracing_subscriber::{fmt, registry};

use super::output;
use crate::workspace::Workspace;

/// A filter such as `debug` or `cargo_mbt::run=trace`, for what is logged to standard error.
const FILTER_VARIABLE: &str = "CARGO_MBT_LOG";
/// The start and the end of a log are kept, each up to this many bytes.
const PART: usize = 512 << 10;
const MOST_LOGS: usize = 10;
/// A shorter value of the environment would be found in any text.
const SHORTEST_HIDDEN: usize = 8;

static LOG: OnceLock<(PathBuf, Mutex<Log<File>>)> = OnceLock::new();

/// From now on, logs to a new file in `target/mbt/logs`. A job can do without one.
pub fn begin(workspace: Option<&Workspace>) {
    let filter = std::env::var(FILTER_VARIABLE).ok().and_then(|text| {
        let warn = |error: &_| {
            output::warning(&format!("{FILTER_VARIABLE} is ignored: {error}. Try `debug`"))
        };
        text.parse::<Targets>().inspect_err(warn).ok()
    });
    let layer = || fmt::layer().with_timer(fmt::time::uptime());
    let to_stderr = filter.map(|filter| layer().with_writer(io::stderr).with_filter(filter));
    let to_file =
        workspace.and_then(|it| create(&it.own_folder().join("logs")).ok()).map(|(path, file)| {
            let variables = std::env::vars_os()
                .filter_map(|(name, value)| name.into_string().ok().zip(value.into_string().ok()));
            LOG.get_or_init(|| (path, Mutex::new(Log::new(file, variables))));
            let filter = Targets::new().with_default(Level::INFO);
            fmt::layer()
                .with_timer(fmt::time::uptime())
                .with_target(false)
                .with_writer(|| ToLog)
                .with_filter(filter)
        });
    let _ = tracing::subscriber::set_global_default(registry().with(to_stderr).with(to_file));
    let arguments = Vec::from_iter(std::env::args_os().skip(1));
    tracing::info!(version = env!("CARGO_PKG_VERSION"), system = std::env::consts::OS, ?arguments);
    let usual = std::panic::take_hook();
    std::panic::set_hook(Box::new(move |panic| {
        tracing::error!("{panic}");
        usual(panic);
    }));
}

/// Writes what has been held back. Returns the path of the log, if there is one.
pub fn end() -> Option<&'static Path> {
    let (path, log) = LOG.get()?;
    log.lock().unwrap_or_else(PoisonError::into_inner).end();
    Some(path)
}

/// Removes the oldest logs.
fn create(folder: &Path) -> io::Result<(PathBuf, File)> {
    fs::create_dir_all(folder)?;
    let mut old = Vec::from_iter(fs::read_dir(folder)?.flatten().map(|entry| entry.path()));
    old.retain(|path| path.extension().is_some_and(|ending| ending == "log"));
    old.sort();
    old.iter().rev().skip(MOST_LOGS - 1).for_each(|path| _ = fs::remove_file(path));
    let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_millis();
    let path = folder.join(format!("{now}-{}.log", std::process::id()));
    File::create(&path).map(|file| (path, file))
}

/// Each write is one whole entry.
struct ToLog;

impl Write for ToLog {
    fn write(&mut self, entry: &[u8]) -> io::Result<usize> {
        if let Some((_, log)) = LOG.get() {
            log.lock().unwrap_or_else(PoisonError::into_inner).add(&String::from_utf8_lossy(entry));
        }
        Ok(entry.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// We log no variable, but cargo copies some into commands, and rustc into errors. So their values
/// are replaced by their names.
struct Log<W> {
    file: W,
    /// Each value and what stands for it, the longest first.
    hidden: Vec<(String, String)>,
    written: usize,
    /// The latest entries once the start is full, their length, and how many were dropped.
    latest: VecDeque<String>,
    held: usize,
    dropped: usize,
}

impl<W: Write> Log<W> {
    fn new(file: W, variables: impl Iterator<Item = (String, String)>) -> Log<W> {
        let mut hidden = Vec::new();
        for (name, value) in variables {
            // Flags are passed on word by word.
            let words = value.split([' ', '\x1f']).filter(|_| name.ends_with("FLAGS"));
            for text in words.chain([&*value]).filter(|text| text.len() >= SHORTEST_HIDDEN) {
                let quoted = format!("{text:?}");
                hidden.extend(
                    [text, &quoted[1..quoted.len() - 1]]
                        .map(|it| (it.to_owned(), format!("${name}"))),
                );
            }
        }
        hidden.sort_by_key(|(value, name)| (std::cmp::Reverse(value.len()), name.len()));
        hidden.dedup_by(|a, b| a.0 == b.0);
        Log { file, hidden, written: 0, latest: VecDeque::new(), held: 0, dropped: 0 }
    }

    fn add(&mut self, entry: &str) {
        let mut entry = self
            .hidden
            .iter()
            .fold(entry.to_owned(), |text, (value, name)| text.replace(value, name));
        if entry.len() > PART / 8 {
            entry.truncate(entry.floor_char_boundary(PART / 8));
            entry += "…\n";
        }
        if self.written < PART {
            self.written += entry.len();
            let _ = self.file.write_all(entry.as_bytes());
            return;
        }
        self.held += entry.len();
        self.latest.push_back(entry);
        while self.held > PART {
            self.held -= self.latest.pop_front().map_or(0, |oldest| oldest.len());
            self.dropped += 1;
        }
    }

    fn end(&mut self) {
        let gap = (self.dropped > 0).then(|| format!("[{} entries are left out]\n", self.dropped));
        gap.into_iter()
            .chain(self.latest.drain(..))
            .for_each(|it| _ = self.file.write_all(it.as_bytes()));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn logged(variables: &[(&str, &str)], entries: impl IntoIterator<Item = String>) -> String {
        let mut log = Log::new(
            Vec::new(),
            variables.iter().map(|&(name, value)| (name.into(), value.into())),
        );
        entries.into_iter().for_each(|entry| log.add(&entry));
        log.end();
        String::from_utf8(log.file).unwrap()
    }

    #[test]
    fn values_of_the_environment_are_replaced_by_their_names() {
        let variables = [
            ("TOKEN", "s3cr3t-value"),
            ("HOME", "/home/someone"),
            ("RUSTFLAGS", "--cfg key=\"hidden\""),
            ("CI", "1"),
        ];
        let entry = format!("1 /home/someone/x s3cr3t-value --cfg {:?}", "key=\"hidden\"");
        assert_eq!(logged(&variables, [entry]), "1 $HOME/x $TOKEN --cfg \"$RUSTFLAGS\"");
    }

    #[test]
    fn a_long_log_keeps_its_start_and_its_end() {
        let text = logged(&[], (0..100_000).map(|number| format!("entry {number:020}\n")));
        assert!(text.len() < 2 * PART + 100);
        assert!(text.starts_with(&format!("entry {:020}\n", 0)) && text.ends_with("99999\n"));
        let gap =
            text.lines().find_map(|line| line.strip_prefix('[')?.split(' ').next()?.parse().ok());
        assert_eq!(gap, Some(100_001 - text.lines().count()));
    }
}
