//! Whether the type in `Type::NAME` can be one of ours under another name.

use std::collections::{HashMap, HashSet};
use std::sync::LazyLock;

use regex::Regex;

use super::super::words::{self, pattern};
use super::definitions::Owner;
use super::name::Name;

/// What may give a type or a module another name.
static RENAMED: LazyLock<Regex> = LazyLock::new(|| {
    pattern(r"\b(?:type|as|mod)\s+([A-Z]\w*)|\b(?:type|mod|use\b[^;]*\bas)\s+(?:[$#]\w|\[<)")
});
static IMPORT: LazyLock<Regex> = LazyLock::new(|| pattern(r"\buse\s+(?:::)?(\w+)::([^;]*);"));
static CALL: LazyLock<Regex> = LazyLock::new(|| pattern(r"(\w+)!\s*(\([^)]*|\[[^\]]*|\{[^}]*)"));
static MACRO: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"(?:macro_rules!|#\[proc_macro\]\s*pub fn)\s*(\w+)"));
static MODULE: LazyLock<Regex> = LazyLock::new(|| pattern(r"\bmod\s+(\w+)"));

#[derive(Default)]
pub(super) struct Aliases {
    /// The aliases, modules and crates that may be spelt like a type.
    names: HashSet<String>,
    /// Whether a macro makes one, which could have any name.
    are_made: bool,
    /// The workspace's macros.
    macros: HashSet<String>,
    /// For each name, the macros that are given it on its own, and so could make an alias of it.
    given: HashMap<String, HashSet<String>>,
    /// For each type that is imported, the first words of its paths.
    imported: HashMap<String, HashSet<String>>,
    /// The first words of paths that may lead into the workspace.
    own_roots: HashSet<String>,
}

impl Aliases {
    /// `crates` are the names by which one member may know another.
    pub fn new(crates: &HashSet<String>) -> Aliases {
        let own_roots = crates.iter().cloned().chain(["crate", "self", "super"].map(String::from));
        Aliases { names: crates.clone(), own_roots: own_roots.collect(), ..Aliases::default() }
    }

    pub fn note(&mut self, text: &str) {
        for alias in RENAMED.captures_iter(text) {
            self.are_made |= alias.get(1).is_none();
            self.names.extend(alias.get(1).map(|name| name.as_str().to_owned()));
        }
        self.macros.extend(macros_of(text));
        for (_, [name, arguments]) in CALL.captures_iter(text).map(|call| call.extract()) {
            let is_alone = |&(at, word): &(usize, &str)| {
                word.starts_with(char::is_uppercase)
                    && !arguments[at + word.len()..].starts_with("::")
            };
            for (_, word) in words::with_offsets(arguments).filter(is_alone) {
                self.given.entry(word.to_owned()).or_default().insert(name.to_owned());
            }
        }
        for import in IMPORT.captures_iter(text) {
            for word in words::of(&import[2]).filter(|it| it.starts_with(char::is_uppercase)) {
                self.imported.entry(word.to_owned()).or_default().insert(import[1].to_owned());
            }
        }
        self.own_roots.extend(MODULE.captures_iter(text).map(|it| it[1].to_owned()));
    }

    pub fn is_own_macro(&self, name: &str) -> bool {
        self.macros.contains(name)
    }

    /// Whether `written::NAME` is sure to mean none of a name's definitions.
    pub fn is_another_type(&self, written: &str, name: &Name) -> bool {
        let mut roots = self.imported.get(written).into_iter().flatten();
        let is_foreign = roots.any(|root| !self.own_roots.contains(root));
        let is_given = self.given.get(written).is_some_and(|to| !to.is_disjoint(&self.macros));
        (!self.are_made || is_foreign && !is_given) && self.seems_another_type(written, name)
    }

    /// The same, but for the aliases that macros make.
    pub fn seems_another_type(&self, written: &str, name: &Name) -> bool {
        let is_a_type = |word: &str| {
            word.starts_with(char::is_uppercase) && word != "Self" && !self.names.contains(word)
        };
        is_a_type(written)
            && !name.is_any(|definition| match &definition.owner {
                Owner::Scope => false,
                Owner::Type(own) => own == written || !is_a_type(own),
                Owner::Unknown => true,
            })
    }
}

/// The names of the macros that a text defines.
pub(super) fn macros_of(text: &str) -> impl Iterator<Item = String> {
    MACRO.captures_iter(text).map(|it| it[1].to_owned())
}
