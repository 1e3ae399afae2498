//! The code that a `compile_fail` doctest may depend on.
//!
//! Such a test runs nothing, so it reaches no probe and sees no switch. What the compiler evaluates
//! or expands for it is left alone, so that its mutants are rebuilt and meet every test.

use std::collections::HashSet;
use std::path::Path;
use std::sync::LazyLock;

use cargo_mbt_mutators::{Function, Span};
use regex::Regex;

use super::words::{self, pattern};
use crate::doctest;
use crate::workspace::{SourceFile, normalise, with_slashes};

static EXAMPLE: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"(?s)(?:```|~~~)[^\n`]*compile_fail(.*?)(?:```|~~~)"));
static INCLUDED: LazyLock<Regex> =
    LazyLock::new(|| pattern(r#"doc\s*=\s*include_str!\s*\(\s*"([^"]+)""#));
/// A constant, a static, a constant argument or the length of an array.
static EVALUATES: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"\bconst\b|[^']\bstatic\b|E0080|[<,]\s*\{|;[^;\n\[]*\]"));
/// A constant that can only be there to fail.
static CHECK: LazyLock<Regex> = LazyLock::new(|| pattern(r"const\s+(\w+)\s*:\s*\(\)\s*=([^;]*)"));

/// Empty in a workspace without such tests.
#[derive(Default)]
pub(super) struct Needed {
    /// The names of constants, `const fn`s and macros.
    pub names: HashSet<String>,
    /// The constants that may fail for some generic arguments, once a function names them.
    checks: HashSet<String>,
    has_tests: bool,
}

impl Needed {
    /// `root` is the folder that the paths of `sources` start from.
    pub fn of<'a>(sources: impl Iterator<Item = &'a SourceFile> + Clone, root: &Path) -> Needed {
        let examples: Vec<_> = sources.clone().flat_map(|it| examples_of(it, root)).collect();
        let mut needed = Needed { has_tests: !examples.is_empty(), ..Needed::default() };
        if !needed.has_tests {
            return needed;
        }
        let mut waiting: Vec<_> = examples.iter().map(|it| (it.as_str(), false)).collect();
        let mut definitions = Vec::new();
        let functions = sources.clone().flat_map(|source| &source.outline.functions);
        let own = functions.filter(|it| it.may_be_const).map(|it| words::name_of(it).to_owned());
        let own = HashSet::from_iter(own);
        let may_fail = |code: &str| {
            words::names_any(code, &own)
                || words::macros_in(code).any(|it| it.contains("assert") || it == "panic")
        };
        for source @ SourceFile { text, outline, .. } in sources {
            for check in CHECK.captures_iter(text).filter(|check| &check[1] != "_") {
                needed.checks.insert(check[1].to_owned());
                waiting.push((check.get_match().as_str(), true));
            }
            let generic = super::constants::generic_constants(source).into_iter();
            for (name, code) in generic.filter(|(_, code)| may_fail(code)) {
                needed.checks.insert(name.to_owned());
                waiting.push((code, true));
            }
            waiting.extend(checking_blocks(source).map(|block| (&text[block.clone()], true)));
            let functions = outline.functions.iter().filter(|function| function.may_be_const);
            definitions.extend(functions.map(|it| (words::name_of(it), &text[it.body.clone()])));
            let constants = outline.constants.iter();
            definitions
                .extend(constants.map(|it| (&text[it.name.clone()], &text[it.span.clone()])));
        }
        let mut seen = HashSet::new();
        while let Some((code, is_evaluated)) = waiting.pop() {
            let is_evaluated = is_evaluated || EVALUATES.is_match(code);
            let names: Vec<_> = match is_evaluated {
                true => words::of(code).collect(),
                false => words::macros_in(code).collect(),
            };
            for name in names.into_iter().filter(|&name| seen.insert((name, is_evaluated))) {
                let bodies = definitions.iter().filter(|(defined, _)| *defined == name);
                waiting.extend(bodies.map(|(_, body)| (*body, is_evaluated)));
                needed.names.insert(name.to_owned());
            }
        }
        needed
    }

    /// Whether a change of this function could make such a test compile.
    pub fn covers(&self, source: &SourceFile, function: &Function) -> bool {
        self.has_tests
            && (function.may_be_const && self.names.contains(words::name_of(function))
                || words::names_any(&source.text[function.body.clone()], &self.checks)
                || checking_blocks(source).any(|block| function.body.contains(&block.start)))
    }
}

/// The `const` blocks that are there to fail: those with an assertion, and whole statements.
fn checking_blocks(source: &SourceFile) -> impl Iterator<Item = &Span> {
    source.outline.evaluated.iter().filter(|&span| {
        let (before, code) = (&source.text[..span.start], &source.text[span.clone()]);
        words::of(code).next() == Some("const")
            && (words::macros_in(code).next().is_some()
                || before.trim_end().ends_with([';', '{', '}']))
    })
}

/// The paths and texts of the files that `source` includes as documentation.
pub(super) fn included_docs(
    source: &SourceFile,
    root: &Path,
) -> impl Iterator<Item = (String, String)> {
    INCLUDED.captures_iter(&source.text).filter_map(|path| {
        let path = Path::new(&source.path).parent()?.join(&path[1]);
        Some((with_slashes(&normalise(&path)), std::fs::read_to_string(root.join(path)).ok()?))
    })
}

fn examples_of(source: &SourceFile, root: &Path) -> Vec<String> {
    let examples = |text: &str| {
        Vec::from_iter(EXAMPLE.captures_iter(text).map(|example| without_comments(&example[1])))
    };
    included_docs(source, root)
        .flat_map(|(_, text)| examples(&text))
        .chain(examples(&source.text))
        .collect()
}

/// The words of prose could be taken for names. Where a string may hold the slashes, all is kept.
fn without_comments(example: &str) -> String {
    if example.contains("/*") || example.lines().any(|it| it.matches('"').count() % 2 == 1) {
        return example.to_owned();
    }
    let lines = example.lines().map(|line| {
        let line = doctest::content(line).unwrap_or(line.trim_start());
        line.split_once("//").map(|it| it.0).filter(|code| !code.contains('"')).unwrap_or(line)
    });
    Vec::from_iter(lines).join("\n")
}

#[cfg(test)]
mod tests {
    #[test]
    fn only_a_sure_comment_is_left_out_of_an_example() {
        let code = super::without_comments("/// a(); // b\n  //! // c\nd(\"//\", e)");
        assert_eq!(code, " a(); \n \nd(\"//\", e)");
        assert_eq!(super::without_comments("a(\"\n// \", b)"), "a(\"\n// \", b)");
    }
}
