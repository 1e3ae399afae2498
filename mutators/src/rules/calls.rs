//! The calls and macros that the user names with `--skip-calls`.
//!
//! ```text
//! if n > 0 { metrics.add("sent", n * 2); }     with `--skip-calls add`: nothing here is mutated
//! ```

use super::descent::Node;
use super::site::{Call, Site};
use super::{Certainty, Rule};
use crate::source::span;

pub(super) const RULE: Rule =
    Rule { name: "calls", reason: "`--skip-calls` names this call", judge };

fn judge(site: &Site) -> Option<Certainty> {
    let names = &site.file.rules.calls;
    let is_named = |call: &Call| names.iter().any(|name| is_called(call, name));
    let is_noise = !names.is_empty()
        && (site.calls().any(|call| is_named(&call))
            || site.only_decides(&is_named)
            || site.only_feeds(&is_named));
    (is_noise || is_in_a_whole_call(site)).then_some(Certainty::Sure)
}

fn is_in_a_whole_call(site: &Site) -> bool {
    // These replace what the call stands in, even where that is the call alone.
    let is_around = ["guard", "condition"].contains(&site.edit.operator);
    let around = site.expressions().filter(|expr| !is_around || span(expr) != site.edit.span);
    let mut calls = around.filter_map(|expr| Call::at(Node::Expression(expr)));
    calls.any(|call| site.file.rules.whole_calls.contains(&call.name))
}

/// `name` is the end of the call's path.
fn is_called(call: &Call, name: &str) -> bool {
    let mut words = name.rsplit("::");
    let mut owners = call.path.into_iter().flat_map(|path| path.segments.iter().rev().skip(1));
    words.next() == Some(&call.name)
        && words.all(|word| owners.next().is_some_and(|owner| owner.ident == word))
}

#[cfg(test)]
mod tests {
    use super::super::Rules;
    use super::super::examples::judged;

    fn is_skipped(name: &str, code: &str, replacement: &str) -> bool {
        let rules = Rules { calls: vec![name.into()], ..Rules::default() };
        judged(&rules, code, replacement).is_some()
    }

    #[test]
    fn a_named_call_is_left_alone_with_all_that_only_serves_it() {
        for (name, code, replacement) in [
            ("add", "metrics.add(n «*» 2);", "+"),
            ("add", "stats::add(g(«true»));", "false"),
            ("stats::add", "crate::stats::add(n «*» 2);", "+"),
            ("add", "g(); «metrics.add(n).await?;»", ""),
            ("add", "if n «>» 0 { metrics.add(n); } g();", "<"),
            ("add", "let twice = n «*» 2; metrics.add(twice);", "+"),
            ("println!", "println!(\"{}\", n «*» 2);", "+"),
            ("audit!", "let twice = n «*» 2; audit!(\"{twice}\");", "+"),
        ] {
            assert!(is_skipped(name, code, replacement), "{code}");
        }
    }

    #[test]
    fn a_call_named_for_cargo_mutants_is_skipped_with_its_receiver_and_no_more() {
        let rules = Rules { whole_calls: vec!["add".into()], ..Rules::default() };
        for (code, replacement, is_skipped) in [
            ("g(n «*» 2).add(1);", "+", true),
            ("m::add::<T>(|| { if «a» { b } });", "true", true),
            ("if «s.add(n)» { g(); }", "true", false),
            ("let twice = n «*» 2; metrics.add(twice);", "+", false),
        ] {
            assert_eq!(judged(&rules, code, replacement).is_some(), is_skipped, "{code}");
        }
    }

    #[test]
    fn other_code_is_mutated() {
        for (name, code, replacement) in [
            ("add", "g(n «*» 2).add(1);", "+"),
            ("add", "add_all(n «*» 2);", "+"),
            ("stats::add", "money::add(n «*» 2);", "+"),
            ("println", "println!(\"{}\", n «*» 2);", "+"),
            ("add", "if n «>» 0 { metrics.add(n); g(); }", "<"),
            ("add", "let twice = n «*» 2; metrics.add(twice); g(twice);", "+"),
            ("add", "let sent = send(n «*» 2); metrics.add(sent);", "+"),
        ] {
            assert!(!is_skipped(name, code, replacement), "{code}");
        }
    }

    #[test]
    fn a_name_with_a_path_needs_all_of_that_path() {
        for (name, code, expected) in [
            ("stats::add", "stats::add(n «*» 2);", true),
            ("app::stats::add", "app::stats::add(n «*» 2);", true),
            ("app::stats::add", "stats::add(n «*» 2);", false),
            ("stats::add", "add(n «*» 2);", false),
            ("stats::add", "stats.add(n «*» 2);", false),
        ] {
            assert_eq!(is_skipped(name, code, "+"), expected, "{name} in {code}");
        }
    }

    #[test]
    fn any_of_several_names_will_do() {
        let rules = Rules { calls: vec!["add".into(), "count".into()], ..Rules::default() };
        assert!(judged(&rules, "metrics.count(n «*» 2);", "+").is_some());
        assert!(judged(&rules, "metrics.reset(n «*» 2);", "+").is_none());
    }

    #[test]
    fn a_body_of_nothing_but_named_calls_is_left_alone() {
        assert!(is_skipped("add", "fn f() { «metrics.add(1);» }", "()"));
        assert!(is_skipped("add", "fn f() { «sent.add(1); bytes.add(n);» }", "()"));
        assert!(!is_skipped("add", "fn f() { «metrics.add(1); g();» }", "()"));
    }

    #[test]
    fn a_guard_that_is_a_call_named_for_cargo_mutants_is_still_forced() {
        let rules = Rules { whole_calls: vec!["add".into()], ..Rules::default() };
        assert_eq!(judged(&rules, "match x { A if «s.add(n)» => g(), _ => h() }", "true"), None);
    }
}
