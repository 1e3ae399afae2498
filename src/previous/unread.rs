//! Finds the files that neither a build nor a test can have read, such as a README.
//!
//! It goes by the text of the code. Wherever that could come by a file without spelling out its
//! path, every file counts.

use std::borrow::Cow;
use std::collections::{BTreeSet, HashSet};
use std::path::Path;
use std::sync::LazyLock;

use regex::Regex;

use crate::doctest;

/// Prose, which no library looks for of its own accord.
const PROSE_EXTENSIONS: [&str; 4] = ["md", "markdown", "rst", "adoc"];
const PROSE_NAMES: [&str; 7] =
    ["readme", "license", "licence", "copying", "changelog", "notice", "authors"];
/// What cargo, rustc and the linker never look for, though a library might.
const DATA_EXTENSIONS: [&str; 16] = [
    "txt", "html", "css", "js", "json", "sarif", "csv", "log", "diff", "png", "svg", "jpg", "yml",
    "yaml", "sh", "py",
];
/// With more other files than this, searching them would cost more than it saves.
const MOST_FILES: usize = 2000;

/// Whether the workspace has dependencies whose code is not seen here.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Dependencies {
    None,
    Unseen,
}

/// Those of `files` that cannot have been read. `code` is the text of the Rust files, and `read`
/// gives that of any other, or nothing if it is too large.
pub(super) fn unread<'a>(
    files: impl Iterator<Item = &'a Path>,
    code: impl Iterator<Item = &'a str>,
    dependencies: Dependencies,
    read: impl Fn(&Path) -> Option<String>,
) -> BTreeSet<&'a Path> {
    let (mut unread, mut counted): (BTreeSet<_>, BTreeSet<_>) =
        files.partition(|path| is_inert(path, dependencies));
    let mut names = Names::default();
    let learn = |text: &str, names: &mut Names| {
        names.learn(text);
        !reads_unnamed_files(text, dependencies)
    };
    let mut code = code.map(without_comments);
    if unread.is_empty() || counted.len() > MOST_FILES || !code.all(|it| learn(&it, &mut names)) {
        return BTreeSet::new();
    }
    // A file that is read may name others, or be code itself.
    loop {
        for path in std::mem::take(&mut counted) {
            let Some(text) = read(path) else { return BTreeSet::new() };
            // A manifest names the README and the licence, but cargo does not read them for a build.
            let is_manifest =
                path.file_name().is_some_and(|it| it.as_encoded_bytes().starts_with(b"Cargo."));
            if !is_manifest && !learn(&text, &mut names) {
                return BTreeSet::new();
            }
        }
        (counted, unread) = unread.into_iter().partition(|path| names.may_mean(path));
        if counted.is_empty() {
            return unread;
        }
    }
}

/// Whether a file matters only if the workspace's own code asks for it.
fn is_inert(path: &Path, dependencies: Dependencies) -> bool {
    let (stem, extension) = (lowercase(path.file_stem()), lowercase(path.extension()));
    let is_prose = PROSE_EXTENSIONS.contains(&&*extension)
        || ["", "txt"].contains(&&*extension)
            && PROSE_NAMES.iter().any(|name| stem.starts_with(name))
        || path.starts_with(".github") && ["yml", "yaml"].contains(&&*extension);
    let is_data = dependencies == Dependencies::None && DATA_EXTENSIONS.contains(&&*extension);
    path.is_relative() && !path.starts_with(".cargo") && (is_prose || is_data)
}

fn lowercase(name: Option<&std::ffi::OsStr>) -> String {
    name.unwrap_or_default().to_string_lossy().to_lowercase()
}

/// Doc comments stay, since they may hold tests.
fn without_comments(code: &str) -> Cow<'_, str> {
    static COMMENT: LazyLock<Regex> = LazyLock::new(|| regex(r"(?m)^[ \t]*// .*"));
    COMMENT.replace_all(code, "")
}

/// Whether code may get at a file without a literal path.
fn reads_unnamed_files(code: &str, dependencies: Dependencies) -> bool {
    static UNBOUNDED: LazyLock<Regex> = LazyLock::new(|| {
        regex(
            r#"(?x) OpenOptions | read_dir | \blibc\b | asm! | \bextern \s* ("[^"]*")? \s* \{
            | \bprocess \s* :: \s* (Command | \{ | \*) | \b(fs|File|process) \s+ as\b | File \s* > \s* ::
            | \btype\b [^;]* File \s* ;
            | \b(exists|try_exists|is_file|is_dir|metadata|symlink_metadata|canonicalize|read_link) \s* \(
            | CARGO_PKG_README | CARGO_PKG_LICENSE_FILE | \brunner \s* ="#,
        )
    });
    static THROUGH_A_LIBRARY: LazyLock<Regex> = LazyLock::new(|| {
        regex(
            r"(?ix) _dir\b | walk | \bglob(\b|_|set) | embed | \bCommand \s* :: | \bcmd! | \bPath(Buf)? \s* ::",
        )
    });
    static ACCESS: LazyLock<Regex> = LazyLock::new(|| {
        regex(
            r"(?x) (\bfs \s* :: \s*)? \bFile \s* :: \s* (open\w*|options) | \bfs \s* :: \s* (\w+|\{[^}]*\}|\*) | \binclude(_str|_bytes)? \s* !",
        )
    });
    static LITERAL: LazyLock<Regex> = LazyLock::new(|| {
        regex(
            r#"(?x) \A \s* \( \s* &? ( "[^"\\]*"
            | concat!\( \s* env!\("\w+"\), \s* "[^"\\]*" ,? \s* \) ) \s* ,? \s* \)"#,
        )
    });
    const NOT_READING: [&str; 9] = [
        "fs",
        "self",
        "File",
        "write",
        "create_dir",
        "create_dir_all",
        "remove_file",
        "remove_dir",
        "remove_dir_all",
    ];
    let is_bounded = |access: regex::Match| {
        let is_harmless = !access.as_str().contains('*')
            && words(access.as_str()).all(|it| NOT_READING.contains(&it));
        is_harmless || LITERAL.is_match(&code[access.end()..])
    };
    UNBOUNDED.is_match(code)
        || dependencies == Dependencies::Unseen && THROUGH_A_LIBRARY.is_match(code)
        || !ACCESS.find_iter(code).all(is_bounded)
}

fn regex(pattern: &str) -> Regex {
    // ASCII is enough, and much faster to compile.
    Regex::new(&pattern.replace(r"\b", r"(?-u:\b)").replace(r"\w", "[0-9A-Za-z_]"))
        .expect("the pattern is valid")
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|it: char| !it.is_alphanumeric() && !"_-".contains(it)).filter(|it| !it.is_empty())
}

/// All that some texts could call a file, in lower case.
#[derive(Default)]
struct Names {
    words: HashSet<String>,
    /// What stands between quotes and slashes.
    parts: HashSet<String>,
    /// The extensions that stand without a name, as in `*.md`.
    extensions: HashSet<String>,
}

impl Names {
    fn learn(&mut self, text: &str) {
        // A doc comment names a file to the compiler only in a string.
        let is_prose = |line: &&str| doctest::content(line).is_some_and(|it| !it.contains('"'));
        for line in text.lines().filter(|line| !is_prose(line)).map(str::to_lowercase) {
            self.words.extend(words(&line).map(str::to_owned));
            for part in line.split(['"', '/', '\\']).filter(|_| line.contains(['"', '/'])) {
                let (name, extension) = part.rsplit_once('.').unwrap_or(("", part));
                if !name.ends_with(char::is_alphanumeric) {
                    self.extensions.insert(extension.to_owned());
                }
                self.parts.insert(part.to_owned());
            }
        }
    }

    /// Whether they hold a file's name, a folder above it, or its bare extension.
    fn may_mean(&self, path: &Path) -> bool {
        let (stem, extension) = (lowercase(path.file_stem()), lowercase(path.extension()));
        let mut folders = path.parent().into_iter().flatten();
        words(&stem).all(|word| self.words.contains(word))
            || folders.any(|folder| self.parts.contains(&lowercase(Some(folder))))
            || !extension.is_empty() && self.extensions.contains(&extension)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const FILES: [(&str, &str); 6] = [
        ("Cargo.toml", "readme = \"README.md\""),
        ("LICENSE-MIT", ""),
        ("README.md", "Hello."),
        ("data.bin", ""),
        ("docs/guide.md", "```\nstd::fs::read(path);\n```"),
        ("list.txt", "README.md"),
    ];

    /// The files that do not count, with this code.
    fn unread_with(code: &str, dependencies: Dependencies) -> String {
        let files = FILES.iter().map(|(path, _)| Path::new(path));
        let read =
            |path: &Path| Some(FILES.iter().find(|it| Path::new(it.0) == path)?.1.to_owned());
        let found = unread(files, [code].into_iter(), dependencies, read);
        Vec::from_iter(found.iter().map(|path| path.to_str().unwrap())).join(" ")
    }

    #[test]
    fn a_file_counts_only_if_something_names_it() {
        let all = "LICENSE-MIT README.md docs/guide.md list.txt";
        for (code, expected) in [
            ("// Under LICENSE-MIT.\n/// See the README.\nfn f() {}", all),
            ("use std::fs::{self, File}; fs::write(out, x); File::open(\"data.bin\");", all),
            ("#![doc = include_str!(\"../README.md\")]", "LICENSE-MIT docs/guide.md list.txt"),
            ("/// fs::read(\"readme.md\")", "LICENSE-MIT docs/guide.md list.txt"),
            (
                "fs::read(concat!(env!(\"CARGO_MANIFEST_DIR\"), \"/list.txt\"))",
                "LICENSE-MIT docs/guide.md",
            ),
        ] {
            assert_eq!(unread_with(code, Dependencies::None), expected, "{code}");
        }
    }

    #[test]
    fn every_file_counts_where_a_path_may_be_worked_out() {
        for code in [
            "std::fs::read(path)",
            "fs::read(\"READ\".to_owned() + rest)",
            "fs::read(\"READ\\x4dE.md\")",
            "std::fs::File::open(path)",
            "use std::fs::read;",
            "use std::fs::{File, read};",
            "use std::fs::*;",
            "use std::fs as disk;",
            "type Handle = std::fs::File;",
            "Path::new(\".\").read_dir()",
            "File::options()",
            "include_str!(concat!(\"READ\", \"ME.md\"))",
            "env!(\"CARGO_PKG_README\")",
            "use std::process::Command;",
            "unsafe extern \"C\" { fn fopen(); }",
            // That file holds code which reads others.
            "#![doc = include_str!(\"../docs/guide.md\")]",
        ] {
            assert_eq!(unread_with(code, Dependencies::None), "", "{code}");
        }
    }

    #[test]
    fn a_library_may_read_any_data_but_prose_only_if_it_is_led_there() {
        for (code, expected) in [
            ("fn f() {}", "LICENSE-MIT docs/guide.md"),
            ("check(\"*.md\")", ""),
            ("load(\"docs\")", ""),
            ("WalkDir::new(\".\")", ""),
            ("load(env!(\"CARGO_MANIFEST_DIR\"))", ""),
        ] {
            assert_eq!(unread_with(code, Dependencies::Unseen), expected, "{code}");
        }
    }
}
