//! Results go to standard output or a file; warnings and errors to standard error.

use std::io::{self, Write};
use std::path::Path;

use anstyle::{AnsiColor, Style};

use crate::Result;
use crate::error::IoContext;

pub fn choose_colour(choice: clap::ColorChoice) {
    match choice {
        clap::ColorChoice::Auto => anstream::ColorChoice::Auto,
        clap::ColorChoice::Always => anstream::ColorChoice::Always,
        clap::ColorChoice::Never => anstream::ColorChoice::Never,
    }
    .write_global();
}

/// Prints text for people. Its colours are dropped where they are not wanted.
pub fn styled(text: &str) -> Result<()> {
    print(anstream::stdout().lock(), text)
}

/// Writes a document byte for byte, to `file` or else to standard output.
pub fn document(text: &str, file: Option<&Path>) -> Result<()> {
    let Some(file) = file.filter(|file| *file != Path::new("-")) else {
        return print(io::stdout().lock(), text);
    };
    if let Some(folder) = file.parent() {
        std::fs::create_dir_all(folder).cannot("create the folder", folder)?;
    }
    std::fs::write(file, text).cannot("write", file)
}

fn print(mut stream: impl Write, text: &str) -> Result<()> {
    match stream.write_all(text.as_bytes()).and_then(|()| stream.flush()) {
        // The reader has seen enough, as `head` does.
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        result => result.cannot("write to", "standard output"),
    }
}

pub fn note(message: &str) {
    label("note", AnsiColor::Cyan, message);
}

pub fn warning(message: &str) {
    label("warning", AnsiColor::Yellow, message);
}

pub fn error(message: &str) {
    label("error", AnsiColor::Red, message);
}

fn label(label: &str, colour: AnsiColor, message: &str) {
    let style = Style::new().bold().fg_color(Some(colour.into()));
    let _ = writeln!(anstream::stderr(), "{style}{label}{style:#}: {message}");
}

/// Prints text for people on standard error.
pub fn aside(text: &str) {
    let _ = write!(anstream::stderr(), "{text}");
}
