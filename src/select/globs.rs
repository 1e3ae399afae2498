//! Globs over paths from the workspace root.

use std::fmt;
use std::str::FromStr;

use globset::{GlobBuilder, GlobMatcher};

/// A glob with a `/` matches a path from the workspace root; one without, a name at any depth.
/// A glob that matches a folder matches everything in it, and `*` stops at a `/`.
#[derive(Clone, Debug)]
pub struct FileGlob {
    text: String,
    matcher: GlobMatcher,
    is_anchored: bool,
}

impl FileGlob {
    /// Whether it matches `file`, a path from the workspace root with `/`.
    pub fn matches(&self, file: &str) -> bool {
        if !self.is_anchored {
            return file.split('/').any(|name| self.matcher.is_match(name));
        }
        let folders = file.match_indices('/').map(|(end, _)| &file[..end]);
        folders.chain([file]).any(|path| self.matcher.is_match(path))
    }
}

impl FromStr for FileGlob {
    type Err = String;

    fn from_str(text: &str) -> Result<FileGlob, String> {
        // A configuration is shared between systems, so `\` separates folders on all of them.
        let slashed = text.replace('\\', "/");
        let pattern = match slashed.trim_start_matches("./").trim_matches('/') {
            "" if text.is_empty() => return Err("the glob is empty".to_owned()),
            "" | "." => "**",
            pattern => pattern,
        };
        let glob = GlobBuilder::new(pattern).literal_separator(true).build();
        Ok(FileGlob {
            text: text.to_owned(),
            matcher: glob.map_err(|error| error.kind().to_string())?.compile_matcher(),
            is_anchored: slashed.trim_end_matches('/').contains('/'),
        })
    }
}

impl fmt::Display for FileGlob {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.text)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const FILES: [&str; 4] = ["src/lib.rs", "src/db.rs", "src/db/mod.rs", "cli/src/lib.rs"];

    #[track_caller]
    fn check(glob: &str, expected: &[&str]) {
        let glob: FileGlob = glob.parse().unwrap();
        assert_eq!(FILES.into_iter().filter(|f| glob.matches(f)).collect::<Vec<_>>(), expected);
    }

    #[test]
    fn a_name_matches_at_any_depth() {
        check("lib.rs", &["src/lib.rs", "cli/src/lib.rs"]);
        check("db", &["src/db/mod.rs"]);
        check("db/", &["src/db/mod.rs"]);
        check("d*", &["src/db.rs", "src/db/mod.rs"]);
        check("ib.rs", &[]);
        check(".", &FILES);
    }

    #[test]
    fn a_path_matches_from_the_root() {
        check("src/*.rs", &["src/lib.rs", "src/db.rs"]);
        check("./src/lib.rs", &["src/lib.rs"]);
        check("src\\lib.rs", &["src/lib.rs"]);
        check("src/db", &["src/db/mod.rs"]);
        check("src/**/mod.rs", &["src/db/mod.rs"]);
        check("**/src/{lib,main}.rs", &["src/lib.rs", "cli/src/lib.rs"]);
    }

    #[test]
    fn a_broken_glob_is_refused() {
        assert!("src/[a".parse::<FileGlob>().unwrap_err().contains("unclosed"));
        assert!("".parse::<FileGlob>().is_err());
    }
}
