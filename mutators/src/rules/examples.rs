//! Checks a rule on a mutant that the operators really make: its span stands between `«` and `»`.

use super::{Certainty, Edit, Rule, Rules};
use crate::{Options, outline};

/// What the rules say of that mutant. Code without an item is taken for a function's body.
#[track_caller]
pub(super) fn judged(
    rules: &Rules,
    code: &str,
    replacement: &str,
) -> Option<(&'static str, Certainty)> {
    let is_file = ["fn ", "const "].iter().any(|word| code.contains(word));
    let marked = if is_file { code.to_owned() } else { format!("fn f() {{ {code} }}") };
    let span = marked.find('«').unwrap()..marked.find('»').unwrap() - '«'.len_utf8();
    let source = marked.replace(['«', '»'], "");
    let mutants = outline("a.rs", &source, &Options::default()).unwrap().mutants;
    let mutant = mutants.iter().find(|it| it.span == span && it.replacement == replacement);
    let operator = mutant.unwrap_or_else(|| panic!("no such mutant: {code}")).operator;
    let finding = rules.judge(&source, &[Edit { span, replacement, operator }])[0]?;
    Some((finding.rule.name, finding.certainty))
}

/// The rule leaves each of these out.
#[track_caller]
pub(super) fn skips(rule: &Rule, examples: &[(&str, &str)]) {
    check(examples, Some((rule.name, Certainty::Sure)));
}

/// The rule only moves each of these down the list.
#[track_caller]
pub(super) fn doubts(rule: &Rule, examples: &[(&str, &str)]) {
    check(examples, Some((rule.name, Certainty::Unsure)));
}

/// No rule takes any of these for noise.
#[track_caller]
pub(super) fn keeps(examples: &[(&str, &str)]) {
    check(examples, None);
}

#[track_caller]
fn check(examples: &[(&str, &str)], expected: Option<(&str, Certainty)>) {
    let found = examples.iter().map(|&(code, to)| (code, to, judged(&Rules::default(), code, to)));
    let wrong: Vec<_> = found.filter(|(.., found)| *found != expected).collect();
    assert!(wrong.is_empty(), "not {expected:?}: {wrong:#?}");
}

#[test]
fn a_rule_that_is_off_finds_nothing() {
    let rules = Rules { off: vec!["boundary".into()], ..Rules::default() };
    assert_eq!(judged(&rules, "a != b && a «<» b", "<="), None);
}

#[test]
fn rules_see_into_macros_however_the_file_was_saved() {
    skips(
        &super::boundary::RULE,
        &[
            ("macro_rules! m { ($a:ident) => { fn f() -> bool { $a != 0 && $a «>» 0 } } }", ">="),
            ("cfg_if! { if #[cfg(unix)] { fn f() -> bool { a != b && a «<» b } } }", "<="),
            ("\u{feff}fn f() {\r\n    assert!(\"é\" == c && a != b && a «<» b);\r\n}\r\n", "<="),
        ],
    );
}

#[test]
fn any_span_of_any_text_is_judged_without_a_panic() {
    let source = include_str!("boundary.rs");
    let mut random = fastrand::Rng::with_seed(1);
    let operators = crate::operator_names();
    let edit = |_| {
        let start = random.usize(..source.len() + 9);
        let operator = operators[random.usize(..operators.len())];
        Edit { span: start..start + random.usize(..4), replacement: "<=", operator }
    };
    let edits: Vec<_> = (0..500).map(edit).collect();
    for text in [source, "fn f( {", ""] {
        assert_eq!(Rules::default().judge(text, &edits).len(), edits.len());
    }
}

#[test]
fn rules_have_the_names_that_flags_and_settings_use() {
    let names: Vec<_> = Rule::all().map(Rule::name).collect();
    assert_eq!(
        names,
        [
            "calls",
            "boundary",
            "platform",
            "buffer",
            "tuning",
            "fast-path",
            "hash",
            "deallocation",
            "bits",
            "tracing",
            "help-text",
            "error-text"
        ]
    );
}

#[test]
fn each_rule_gives_a_reason_of_its_own_as_a_clause() {
    let mut seen = std::collections::HashSet::new();
    for rule in Rule::all() {
        let reason = rule.reason();
        assert!(reason.contains(' ') && !reason.ends_with('.'), "{rule:?}");
        assert!(seen.insert(reason), "{rule:?}");
    }
}

#[test]
fn the_surer_rule_names_a_mutant_and_then_the_earlier_one() {
    skips(&super::boundary::RULE, &[("let less = a != b && a «<» b; debug!(less);", "<=")]);
    skips(&super::tracing::RULE, &[("let less = a % b «<» b; debug!(less);", "<=")]);
}

#[test]
fn comments_do_not_hide_code_from_the_rules() {
    skips(
        &super::boundary::RULE,
        &[
            ("/// Compares.\n///\n/// Never equal.\nfn f() -> bool { a != b && a «<» b }", "<="),
            ("fn f() -> bool { a != b && a «<» b\n// \n//  indented\n}", "<="),
        ],
    );
}

#[test]
fn rules_see_into_traits_statics_and_associated_constants() {
    skips(
        &super::help_text::RULE,
        &[("trait T { fn print_usage() { println!(«\"Usage: x FILE\"»); } }", "\"\"")],
    );
    skips(
        &super::tuning::RULE,
        &[
            ("static BUFFER_SIZE: usize = «8192»; fn f() {}", "8193"),
            ("impl T { const BUFFER_SIZE: usize = «8192»; }", "8193"),
        ],
    );
}

#[test]
fn an_inner_function_knows_nothing_of_the_checks_around_it() {
    keeps(&[("fn f() { if a != b { fn g(a: u8, b: u8) -> bool { a «>» b } } }", ">=")]);
}
