//! Drops a link from a call chain, where what is left is likely to fit.
//!
//! ```text
//! line.trim().parse()
//! ```
//! becomes
//! ```text
//! line.parse()
//! ```

use syn::Expr;

use super::{Change, Site};
use crate::source::span;

const WITHOUT_ARGUMENTS: [&str; 20] = [
    "trim",
    "trim_start",
    "trim_end",
    "to_lowercase",
    "to_uppercase",
    "to_ascii_lowercase",
    "to_ascii_uppercase",
    "rev",
    "reverse",
    "abs",
    "sqrt",
    "floor",
    "ceil",
    "round",
    "trunc",
    "swap_bytes",
    "reverse_bits",
    "next_power_of_two",
    "sorted",
    "unique",
];

const WITH_ARGUMENTS: [&str; 29] = [
    "filter",
    "skip",
    "take",
    "skip_while",
    "take_while",
    "step_by",
    "chain",
    "min",
    "max",
    "clamp",
    "pow",
    "powi",
    "powf",
    "saturating_add",
    "saturating_sub",
    "saturating_mul",
    "wrapping_add",
    "wrapping_sub",
    "wrapping_mul",
    "rotate_left",
    "rotate_right",
    "trim_matches",
    "trim_start_matches",
    "trim_end_matches",
    "replace",
    "or",
    "or_else",
    "then_with",
    "add",
];

pub(super) fn changes(site: &Site) -> Vec<Change> {
    let Some(Expr::MethodCall(call)) = site.expression() else { return Vec::new() };
    let name = call.method.to_string();
    let is_link = match call.args.len() {
        0 => WITHOUT_ARGUMENTS.contains(&name.as_str()),
        _ => WITH_ARGUMENTS.contains(&name.as_str()) || name.starts_with("with_"),
    };
    let link = span(&call.dot_token).start..span(call).end;
    // As a statement of its own, such as `v.reverse();`, it is no link.
    let is_statement = site.parent().is_none()
        && site.source.0[link.end..].starts_with(';')
        && site.source.0[..span(call).start].trim_end().ends_with([';', '{', '}']);
    if !is_link || is_statement {
        return Vec::new();
    }
    vec![site.replace(link, "").reaching_further(true)]
}

#[cfg(test)]
mod tests {
    use crate::operators::check;

    #[test]
    fn links_are_dropped() {
        check(
            "chain",
            "fn f() { «a.trim().chars().skip(1)».take() }",
            &["a.chars().skip(1)", "a.trim().chars()"],
        );
        check("chain", "fn f() { let b = «a.with_name(n)»; }", &["a"]);
        check("chain", "fn f() { v.reverse(); }", &[]);
    }

    #[test]
    fn an_unknown_method_is_no_link() {
        check("chain", "fn f() { let b = a.lookup(n); }", &[]);
    }
}
