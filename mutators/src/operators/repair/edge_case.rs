//! Returns early where a parameter is zero or empty.
//!
//! ```text
//! fn mean(sum: u32, count: u32) -> u32 { sum / count }
//! ```
//! becomes
//! ```text
//! fn mean(sum: u32, count: u32) -> u32 { if count == 0 { return 0; } sum / count }
//! ```

use syn::{FnArg, Pat, ReturnType, Stmt, Type};

use super::scopes::INTEGERS;
use crate::operators::{Change, Site, Target, values};
use crate::source::{quoted, span};
use crate::tokens::mentions;

/// Each change is compiled as a copy of the body, so these bound its cost.
const MOST_BYTES: usize = 1000;
const MOST_PARAMETERS: usize = 2;
const MOST_VALUES: usize = 2;

pub(super) fn changes(site: &Site) -> Vec<Change> {
    let Target::Function { signature, body, .. } = site.target else { return Vec::new() };
    let Some(first) = body.stmts.iter().find(|it| !matches!(it, Stmt::Item(_))) else {
        return Vec::new();
    };
    let statement = site.source.of(first);
    // What a change replaces loses its probes, which a function inside it needs.
    if span(body).len() > MOST_BYTES
        || signature.constness.is_some()
        || mentions(statement, &["fn"])
    {
        return Vec::new();
    }
    let mut returns = match &signature.output {
        ReturnType::Default => vec![String::new()],
        ReturnType::Type(_, returned) if matches!(**returned, Type::ImplTrait(_)) => Vec::new(),
        ReturnType::Type(_, returned) => values::of(returned),
    };
    returns.retain(|value| !mentions(value, &["Default", "leak"]) && !value.contains("xyzzy"));
    returns.truncate(MOST_VALUES);
    let gap = gap_before(&site.source.0[..span(first).start]);
    let mut changes = Vec::new();
    for case in signature.inputs.iter().rev().filter_map(edge_case).take(MOST_PARAMETERS) {
        for value in &returns {
            let exit = format!("return {value}");
            let guarded = format!("if {case} {{ {}; }}{gap}{statement}", exit.trim_end());
            let value = if value.is_empty() { String::new() } else { quoted(value) + " " };
            let description = format!("return {value}early if {}", quoted(&case));
            changes.push(site.replace(span(first), guarded).described(description));
        }
    }
    changes
}

/// The line break and indentation that `before` ends with, or a space.
fn gap_before(before: &str) -> &str {
    let code = before.trim_end_matches([' ', '\t']);
    code.strip_suffix("\r\n").or(code.strip_suffix('\n')).map_or(" ", |it| &before[it.len()..])
}

fn edge_case(input: &FnArg) -> Option<String> {
    let FnArg::Typed(parameter) = input else { return None };
    let Pat::Ident(syn::PatIdent { ident: name, by_ref: None, .. }) = &*parameter.pat else {
        return None;
    };
    let is = |ty: &Type, name: &str| matches!(ty, Type::Path(it) if it.path.is_ident(name));
    match &*parameter.ty {
        _ if !parameter.attrs.is_empty() => None,
        Type::Reference(it) if is(&it.elem, "str") || matches!(*it.elem, Type::Slice(_)) => {
            Some(format!("{name}.is_empty()"))
        }
        other => INTEGERS.iter().any(|it| is(other, it)).then(|| format!("{name} == 0")),
    }
}

#[cfg(test)]
mod tests {
    use crate::operators::check;

    #[test]
    fn zero_and_empty_parameters_return_plain_values() {
        let guards = ["if n == 0 { return 0; } 8 / n", "if n == 0 { return 1; } 8 / n"];
        check("edge-case", "fn f(a: A, n: u8) -> u8 { «8 / n» }", &guards);
        check(
            "edge-case",
            "fn f(s: &[u8]) {\r\n  «g(s);» h() }",
            &["if s.is_empty() { return; }\r\n  g(s);"],
        );
    }

    #[test]
    fn what_might_not_compile_or_is_dear_to_copy_stays() {
        check("edge-case", "fn f(n: u8) -> A { g(n) } const fn g(n: u8) -> u8 { n }", &[]);
        check("edge-case", &format!("fn f(n: u8) {{ {} }}", "g(n); ".repeat(200)), &[]);
    }
}
