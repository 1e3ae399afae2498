//! Noise rules: they find the mutants for which nobody would write a test.
//!
//! A rule looks at syntax alone. A new one is a file here and a line in [`RULES`].
//!
//! ```
//! use cargo_mbt_mutators::rules::{Certainty, Edit, Rules};
//!
//! let source = "fn f(a: u8, b: u8) -> bool { a != b && a < b }";
//! let at = source.find('<').unwrap();
//! let edit = Edit { span: at..at + 1, replacement: "<=", operator: "comparison" };
//! let finding = Rules::default().judge(source, &[edit])[0].unwrap();
//! assert_eq!((finding.rule.name(), finding.certainty), ("boundary", Certainty::Sure));
//! ```

mod bits;
mod boundary;
mod buffer;
mod calls;
mod deallocation;
mod descent;
mod error_text;
#[cfg(test)]
mod examples;
mod fast_path;
mod hash;
mod help_text;
mod platform;
mod quantity;
mod site;
mod tracing;
mod tuning;
mod uses;

use crate::Span;
use site::Site;

/// Of two rules that are equally sure, the earlier one names the mutant.
const RULES: [&Rule; 12] = [
    &calls::RULE,
    &boundary::RULE,
    &platform::RULE,
    &buffer::RULE,
    &tuning::RULE,
    &fast_path::RULE,
    &hash::RULE,
    &deallocation::RULE,
    &bits::RULE,
    &tracing::RULE,
    &help_text::RULE,
    &error_text::RULE,
];

/// One kind of noise.
#[derive(Debug)]
pub struct Rule {
    name: &'static str,
    reason: &'static str,
    judge: fn(&Site) -> Option<Certainty>,
}

impl Rule {
    /// Every rule.
    pub fn all() -> impl Iterator<Item = &'static Rule> + Clone {
        RULES.into_iter()
    }

    /// As flags and reports have it.
    pub fn name(&self) -> &'static str {
        self.name
    }

    /// Why its mutants are not worth a test, as a clause.
    pub fn reason(&self) -> &'static str {
        self.reason
    }
}

/// How sure a rule is that a mutant is noise.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Certainty {
    /// It may be a real gap, so it must be run and shown.
    Unsure,
    /// It can be left out.
    Sure,
}

impl Certainty {
    fn sure_if(is_sure: bool) -> Certainty {
        if is_sure { Certainty::Sure } else { Certainty::Unsure }
    }
}

/// What a rule says of a mutant.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Finding {
    /// The rule.
    pub rule: &'static Rule,
    /// How sure it is.
    pub certainty: Certainty,
}

/// As much of a mutant as the rules need, and a stored run keeps.
#[derive(Clone, Debug)]
pub struct Edit<'a> {
    /// The replaced text.
    pub span: Span,
    /// What takes its place.
    pub replacement: &'a str,
    /// One of [`crate::operator_names`].
    pub operator: &'a str,
}

/// The rules that apply. By default, all do.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Rules {
    /// The names of the rules that are switched off.
    pub off: Vec<String>,
    /// The user's own functions, methods and macros whose calls are noise: `name`, `path::name` or `name!`.
    pub calls: Vec<String>,
    /// Functions and methods to skip as cargo-mutants does: all of the call, its receiver included,
    /// and nothing outside it.
    pub whole_calls: Vec<String>,
}

impl Rules {
    /// For each edit of `source`, the surest finding. A file that cannot be parsed has none.
    pub fn judge(&self, source: &str, edits: &[Edit]) -> Vec<Option<Finding>> {
        let is_on = |rule: &&Rule| !self.off.iter().any(|name| name == rule.name);
        let rules: Vec<_> = Rule::all().filter(is_on).collect();
        let mut findings = vec![None; edits.len()];
        descent::to_each_edit(source, edits, self, &mut |index, site| {
            let found = rules
                .iter()
                .rev()
                .filter_map(|&rule| Some(Finding { rule, certainty: (rule.judge)(site)? }));
            findings[index] = found.max_by_key(|finding| finding.certainty);
        });
        findings
    }
}
