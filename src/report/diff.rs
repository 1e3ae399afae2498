//! A mutant as a patch.

use std::fmt::Write;

use crate::record::{MutantId, Record};

const CONTEXT_LINES: usize = 3;

/// A unified diff that `git apply` takes in the workspace root or any folder above it in the
/// repository. `None` if the record lacks the mutant's source, as an imported one may.
pub fn patch(record: &Record, mutant: MutantId) -> Option<String> {
    let (source, span) = record.span(mutant)?;
    let mut mutated = source.to_owned();
    source.get(span.clone())?;
    mutated.replace_range(span, &record[mutant].replacement);
    // Git reads the paths under a `diff --git` line from the repository's root, wherever it runs.
    let path = format!("{}{}", record.run.repository_prefix, record[mutant].file);
    let (old, new) = (quoted(&format!("a/{path}")), quoted(&format!("b/{path}")));
    // A tab ends a name that holds a space.
    let end = if path.contains(' ') { "\t" } else { "" };
    let hunk = hunk(source, &mutated)?;
    Some(format!("diff --git {old} {new}\n--- {old}{end}\n+++ {new}{end}\n{hunk}"))
}

/// The one hunk between two texts. As in git, only `\n` ends a line: `\r` and a BOM are content.
fn hunk(old: &str, new: &str) -> Option<String> {
    if old == new {
        return None;
    }
    let old: Vec<&str> = old.split_inclusive('\n').collect();
    let new: Vec<&str> = new.split_inclusive('\n').collect();
    let head = old.iter().zip(&new).take_while(|(a, b)| a == b).count();
    let ends = old[head..].iter().rev().zip(new[head..].iter().rev());
    let tail = ends.take_while(|(a, b)| a == b).count();
    let before = &old[head.saturating_sub(CONTEXT_LINES)..head];
    let after = &old[old.len() - tail..][..tail.min(CONTEXT_LINES)];
    let (removed, added) = (&old[head..old.len() - tail], &new[head..new.len() - tail]);

    let range = |changed: &[&str]| {
        let length = before.len() + changed.len() + after.len();
        format!("{},{length}", head - before.len() + usize::from(length > 0))
    };
    let mut text = format!("@@ -{} +{} @@\n", range(removed), range(added));
    for (sign, lines) in [(' ', before), ('-', removed), ('+', added), (' ', after)] {
        for line in lines {
            let end = if line.ends_with('\n') { "" } else { "\n\\ No newline at end of file\n" };
            let _ = write!(text, "{sign}{line}{end}");
        }
    }
    Some(text)
}

/// A path as git writes it: in C's quotes if it holds a quote, backslash or control character.
fn quoted(path: &str) -> String {
    let mut escaped = String::new();
    for character in path.chars() {
        match character {
            '"' | '\\' => escaped.extend(['\\', character]),
            _ if character.is_ascii_control() => escaped += &format!("\\{:03o}", character as u8),
            _ => escaped.push(character),
        }
    }
    if escaped == path { escaped } else { format!("\"{escaped}\"") }
}

#[cfg(test)]
mod tests {
    use std::fs;
    use std::process::Command;

    use super::*;
    use crate::record::Mutant;
    use crate::text::Lines;

    /// Replaces `old` by `new` in a workspace at `prefix`, through git run in `folder`.
    #[track_caller]
    fn applies(prefix: &str, folder: &str, file: &str, source: &str, old: &str, new: &str) {
        let (lines, at) = (Lines::new(source), source.find(old).unwrap());
        let mut record = Record::default();
        record.run.repository_prefix = prefix.to_owned();
        record.sources.insert(file.to_owned(), source.to_owned());
        record.mutants.push(Mutant {
            file: file.to_owned(),
            start: lines.locate(at),
            end: lines.locate(at + old.len()),
            replacement: new.to_owned(),
            ..Mutant::default()
        });
        let root = tempfile::tempdir().unwrap();
        let (path, patch_file) = (root.path().join(prefix).join(file), root.path().join("patch"));
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(&path, source).unwrap();
        fs::write(&patch_file, patch(&record, MutantId(0)).unwrap()).unwrap();
        let git = |folder: &str, arguments: &[&str]| {
            let mut git = Command::new("git");
            git.args(["-c", "core.autocrlf=false"]).current_dir(root.path().join(folder));
            let output = git.args(arguments).output().unwrap();
            assert!(output.status.success(), "{output:?}");
        };
        git("", &["init", "-q"]);
        git(folder, &["apply", patch_file.to_str().unwrap()]);
        assert_eq!(fs::read_to_string(path).unwrap(), source.replacen(old, new, 1));
    }

    #[test]
    fn git_takes_every_kind_of_file() {
        for source in [
            "1\n2\n3\n4\na < b\n5\n6\n7\n8\n",
            "1\r\na < b\r\n2\r\n",
            "\u{feff}é < b\n",
            "\u{feff}1\na < b",
            "a < b\nlone \r return",
        ] {
            applies("", "", "src/lib.rs", source, "<", "<=");
        }
        applies("", "", "lib.rs", "fn f() {\n    a;\n    a;\n}\n", "{\n    a;\n    a;\n}", "{}");
        applies("", "", "lib.rs", "a\na\na\n", "a\n", "");
        applies("", "", "lib.rs", "a", "a", "");
    }

    #[test]
    fn git_takes_it_in_the_workspace_and_above() {
        for folder in ["", "rust", "rust/core"] {
            applies("rust/core/", folder, "src/lib.rs", "a < b\n", "<", ">");
        }
    }

    #[test]
    fn git_takes_odd_paths() {
        applies("my code/", "", "src/größe b/x.rs", "a < b\n", "<", ">");
        if cfg!(unix) {
            applies("", "", "src/a\"b\\c\td e.rs", "a < b\n", "<", ">");
        }
    }
}
