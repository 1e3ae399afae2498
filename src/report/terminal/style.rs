//! The colours, and users' text made safe for a terminal.

use anstyle::{AnsiColor, Style};

use crate::record::Mutant;

pub const BOLD: Style = Style::new().bold();
pub const DIM: Style = Style::new().dimmed();
pub const GUTTER: Style = AnsiColor::BrightBlue.on_default().bold();
pub const KILLED: Style = AnsiColor::Green.on_default().bold();
pub const SURVIVED: Style = AnsiColor::Yellow.on_default().bold();
pub const UNREACHED: Style = AnsiColor::Magenta.on_default().bold();
pub const COMMAND: Style = AnsiColor::Cyan.on_default();

/// `text` on one line, with nothing in it that a terminal would obey.
pub fn printable(text: &str) -> String {
    let visible = |character: char| match character {
        '\n' | '\r' | '\t' => ' ',
        // Controls, and the marks that reverse the direction of text.
        '\0'..='\x1f' | '\x7f'..='\u{9f}' | '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' => {
            char::REPLACEMENT_CHARACTER
        }
        other => other,
    };
    text.chars().map(visible).collect()
}

/// `file:line:column`, which editors and terminals make a link.
pub fn place(mutant: &Mutant) -> String {
    format!("{}:{}:{}", printable(&mutant.file), mutant.start.line, mutant.start.column)
}

/// What was changed, in which function, and the id.
pub fn headline(mutant: &Mutant) -> String {
    let function = mutant.function.as_ref().map(|name| format!("`{name}`"));
    let within = match function {
        Some(name) if !mutant.description.contains(&name) => format!(" in {name}"),
        _ => String::new(),
    };
    printable(&format!("{}{within}  [{}]", mutant.description, mutant.short_key()))
}

/// The width of a column that holds `cells`.
pub fn widest(cells: &[String]) -> usize {
    cells.iter().map(|cell| cell.chars().count()).max().unwrap_or(0)
}

/// `word` as a POSIX shell must be given it.
pub fn shell_word(word: &str) -> String {
    let is_plain = |c: char| c.is_ascii_alphanumeric() || "-_./:,=+@".contains(c);
    match !word.is_empty() && word.chars().all(is_plain) {
        true => word.to_owned(),
        false => format!("'{}'", word.replace('\'', r"'\''")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn arguments_stay_words_in_a_shell() {
        let words = ["--features=a,b", "a b", "$(x)", "it's", ""].map(shell_word);
        assert_eq!(words, ["--features=a,b", "'a b'", "'$(x)'", r"'it'\''s'", "''"]);
    }
}
