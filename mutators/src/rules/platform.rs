//! What the target platform decides, so that no test on this one can tell.
//!
//! ```text
//! if size_of::<usize>() < 8 {      `< 7` is the same on every machine
//! ```

use syn::{BinOp, Expr, Item};

use super::descent::Node;
use super::quantity::value;
use super::site::{Call, Site};
use super::{Certainty, Rule};
use crate::source::{bare, last_name};

pub(super) const RULE: Rule =
    Rule { name: "platform", reason: "it only matters on another platform", judge };

fn judge(site: &Site) -> Option<Certainty> {
    let asks = |expr: &Expr| asks_the_platform(site, expr);
    let has_question = |expr| {
        let mut nodes = Node::Expression(expr).descendants().into_iter();
        nodes.any(|node| matches!(node, Node::Expression(expr) if asks(expr)))
    };
    if site.expressions().any(asks) {
        return Some(Certainty::Sure);
    }
    if let Some((_, value)) = site.constant() {
        return has_question(value).then(|| Certainty::sure_if(is_fixed(site, value)));
    }
    let is_under = |expr: &Expr| matches!(expr, Expr::If(branch) if asks(bare(&branch.cond)));
    site.expressions().any(is_under).then_some(Certainty::Unsure)
}

/// A comparison of a pointer's width with a number, or a `cfg!` that is not about the crate's features.
fn asks_the_platform(site: &Site, expr: &Expr) -> bool {
    match expr {
        Expr::Macro(call) if call.mac.path.is_ident("cfg") => {
            ["unix", "windows", "target_"].iter().any(|word| site.text(call).contains(word))
        }
        Expr::Binary(syn::ExprBinary { left, op, right, .. }) => {
            matches!(
                op,
                BinOp::Lt(_)
                    | BinOp::Le(_)
                    | BinOp::Gt(_)
                    | BinOp::Ge(_)
                    | BinOp::Eq(_)
                    | BinOp::Ne(_)
            ) && (value(right).is_some() && is_width(site, left)
                || value(left).is_some() && is_width(site, right))
        }
        _ => false,
    }
}

/// The width of a pointer, or a constant of this file that is just that.
fn is_width(site: &Site, expr: &Expr) -> bool {
    let is_written_out = |expr: &Expr| {
        let text = site.text(expr);
        let pointers = ["<usize>", "<isize>", "<*const ", "<*mut ", "<NonNull<"];
        Call::of(expr).is_some_and(|call| call.is(&["size_of", "align_of"]))
            && pointers.iter().any(|pointer| text.contains(&format!("_of::{pointer}")))
            || ["usize::BITS", "isize::BITS"].contains(&text)
    };
    match bare(expr) {
        named @ Expr::Path(path) if !is_written_out(named) => {
            let name = last_name(&path.path);
            name.starts_with(char::is_uppercase)
                && site.file.syntax.items.iter().any(|item| {
                    matches!(item, Item::Const(it) if it.ident == name && is_written_out(&it.expr))
                })
        }
        other => is_written_out(other),
    }
}

/// Whether an expression is made of nothing but numbers and a pointer's width.
fn is_fixed(site: &Site, expr: &Expr) -> bool {
    match bare(expr) {
        Expr::Binary(binary) => is_fixed(site, &binary.left) && is_fixed(site, &binary.right),
        Expr::Cast(cast) => is_fixed(site, &cast.expr),
        other => value(other).is_some() || is_width(site, other),
    }
}

#[cfg(test)]
mod tests {
    use super::super::examples::{doubts, keeps, skips};
    use super::RULE;

    #[test]
    fn a_question_about_the_platform_has_one_answer_here() {
        skips(
            &RULE,
            &[
                ("if mem::size_of::<usize>() «<» 8 { g(); }", "=="),
                ("if usize::BITS == «64» { g(); }", "63"),
                (
                    "const W: usize = size_of::<*const u8>(); const PAD: usize = «4» * (W < 8) as usize;",
                    "5",
                ),
            ],
        );
    }

    #[test]
    fn the_code_under_it_may_be_this_platforms() {
        doubts(
            &RULE,
            &[("if cfg!(windows) { g(«1») }", "2"), ("if usize::BITS < 64 { g(«1») }", "2")],
        );
    }

    #[test]
    fn other_sizes_are_logic() {
        keeps(&[
            ("if size_of::<T>() «==» 0 { g(); }", "!="),
            ("if len «<» size_of::<usize>() { g(); }", "<="),
            ("const BITS: usize = size_of::<usize>() «*» 8;", "+"),
            ("if cfg!(feature = \"std\") { g(«1») }", "2"),
        ]);
    }

    #[test]
    fn the_width_of_a_pointer_has_many_spellings() {
        skips(
            &RULE,
            &[
                ("if align_of::<usize>() «<» 8 { g(); }", "=="),
                ("if isize::BITS == «64» { g(); }", "63"),
                (
                    "const WIDTH_V2: u32 = usize::BITS; fn f() { if WIDTH_V2 == «64» { g(); } }",
                    "63",
                ),
            ],
        );
        keeps(&[
            ("if len + size_of::<usize>() == «64» { g(); }", "63"),
            (
                "const W: u32 = usize::BITS; const N: u32 = 3; fn f() { if N == «64» { g(); } }",
                "63",
            ),
            ("if enabled!(windows) { g(«1») }", "2"),
        ]);
    }

    #[test]
    fn a_constant_may_depend_on_more_than_the_platform() {
        doubts(&RULE, &[("const PAD: usize = EXTRA + «4» * (usize::BITS < 64) as usize;", "5")]);
    }
}
