//! `--open`: write a run as a web page, and show it in a browser.

use std::ffi::OsString;
use std::path::Path;
use std::process::{Command, Stdio};
use std::thread;
use std::time::Duration;

use super::output;
use crate::Result;
use crate::error::IoContext;
use crate::record::Record;
use crate::report::html;
use crate::space::Verdicts;

/// Writes the page to `file` and opens it. Having no browser is no error.
pub fn show(record: &Record, verdicts: &Verdicts, file: &Path) -> Result<()> {
    show_page(&html::render(record, verdicts)?, file)
}

/// The same, for a page that is already rendered.
pub fn show_page(page: &str, file: &Path) -> Result<()> {
    output::document(page, Some(file))?;
    // An absolute path cannot be taken for an option or an address.
    let file = std::path::absolute(file).cannot("find", file)?;
    let outcome = match browsers().iter().any(|browser| starts(browser, &file)) {
        true => "opened the report",
        false => "found no browser to open (set BROWSER to name one). The report is",
    };
    output::note(&format!("{outcome} {}", file.display()));
    Ok(())
}

/// `BROWSER` first, as for `cargo doc --open`; else the system's own openers.
fn browsers() -> Vec<OsString> {
    if let Some(chosen) = std::env::var_os("BROWSER").filter(|chosen| !chosen.is_empty()) {
        return std::env::split_paths(&chosen).map(Into::into).collect();
    }
    let has_display = ["DISPLAY", "WAYLAND_DISPLAY"].iter().any(|v| std::env::var_os(v).is_some());
    let openers: &[&str] = match std::env::consts::OS {
        "macos" => &["open"],
        "windows" => &["rundll32 url.dll,FileProtocolHandler"],
        // Without a display, xdg-open would start a text browser, which cannot show the page.
        _ if has_display => &["wslview", "xdg-open"],
        _ => &["wslview"],
    };
    openers.iter().map(Into::into).collect()
}

/// Whether the browser started and did not fail at once. It may outlive this program.
fn starts(browser: &OsString, file: &Path) -> bool {
    let line = browser.to_string_lossy();
    let mut words = line.split_whitespace().filter(|word| *word != "%s");
    let mut command = Command::new(browser);
    if !Path::new(browser).is_file() {
        command = Command::new(words.next().unwrap_or_default());
        command.args(words);
    }
    command.arg(file).stdin(Stdio::null()).stdout(Stdio::null()).stderr(Stdio::null());
    let Ok(mut child) = command.spawn() else { return false };
    for _ in 0..25 {
        if let Ok(Some(status)) = child.try_wait() {
            return status.success();
        }
        thread::sleep(Duration::from_millis(20));
    }
    true
}
