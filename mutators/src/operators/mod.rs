//! The operator families. A new one is a file here and a line in [`FAMILIES`].

mod arguments;
mod arithmetic;
mod arm;
mod assignment;
mod bitwise;
mod body;
mod chain;
mod comparison;
mod condition;
mod early_return;
mod field;
mod logical;
mod loop_control;
mod method;
#[cfg(test)]
mod name_tests;
mod number;
mod range;
pub(crate) mod repair;
mod statement;
mod text;
mod unary;
mod values;

use syn::{Expr, Stmt};

use crate::locals::Locals;
use crate::source::{Source, quoted, span};
use crate::tokens::essence;
use crate::walk::statements::Owner;
use crate::{Options, Span, Switch, precedence, purity};

type Family = (&'static str, fn(&Site) -> Vec<Change>);

const FAMILIES: [Family; 23] = [
    ("body", body::changes),
    ("arithmetic", arithmetic::changes),
    ("comparison", comparison::changes),
    ("logical", logical::changes),
    ("bitwise", bitwise::changes),
    ("shift", bitwise::shifts),
    ("assignment", assignment::changes),
    ("unary", unary::changes),
    ("condition", condition::changes),
    ("guard", condition::guards),
    ("number", number::changes),
    ("bool", text::bools),
    ("char", text::chars),
    ("string", text::strings),
    ("range", range::changes),
    ("statement", statement::changes),
    ("arm", arm::changes),
    ("field", field::changes),
    ("loop-control", loop_control::changes),
    ("return", early_return::changes),
    ("method", method::changes),
    ("chain", chain::changes),
    ("arguments", arguments::changes),
];

/// The name that any family's change takes in a constant or a static.
pub(crate) const CONSTANT: &str = "constant";

/// The names of the operator families, without those that only make repairs.
pub fn operator_names() -> Vec<&'static str> {
    FAMILIES.iter().map(|(name, _)| *name).chain([CONSTANT]).collect()
}

pub(crate) fn changes(site: &Site, options: &Options) -> Vec<(&'static str, Change)> {
    let repairs = if options.repairs { repair::FAMILIES } else { &[] };
    let families = FAMILIES.iter().chain(repairs);
    families
        .flat_map(|(name, family)| family(site).into_iter().map(|change| (*name, change)))
        .collect()
}

/// A place that operators are shown.
pub(crate) struct Site<'a> {
    pub target: Target<'a>,
    pub source: Source<'a>,
    pub locals: &'a Locals,
    /// [`crate::Settings::errors`].
    pub errors: &'a [String],
    pub declarations: &'a repair::Declarations,
    pub in_closure: bool,
}

#[derive(Clone, Copy)]
pub(crate) enum Target<'a> {
    Function { signature: &'a syn::Signature, body: &'a syn::Block, trait_name: Option<&'a str> },
    Statement { statements: &'a [Stmt], index: usize, owner: Owner<'a> },
    Arm { arms: &'a [syn::Arm], index: usize },
    Condition { condition: &'a Expr, decides: Decides<'a> },
    Expression { expr: &'a Expr, parent: Option<&'a Expr> },
}

#[derive(Clone, Copy)]
pub(crate) enum Decides<'a> {
    Branch(&'a syn::ExprIf),
    Loop,
    Arm,
}

/// What an operator proposes.
pub(crate) struct Change {
    pub span: Span,
    pub replacement: String,
    pub description: String,
    /// Tells it from the function's other changes, without a position.
    pub identity: String,
    /// `None` for a changed copy of the expression around it.
    pub switch: Option<Switch>,
    pub reaches_further: bool,
}

impl Change {
    fn switched(self, switch: Switch) -> Change {
        Change { switch: Some(switch), ..self }
    }

    fn reaching_further(self, reaches_further: bool) -> Change {
        Change { reaches_further, ..self }
    }

    fn described(self, description: String) -> Change {
        Change { description, ..self }
    }
}

impl<'a> Site<'a> {
    fn expression(&self) -> Option<&'a Expr> {
        if let Target::Expression { expr, .. } = self.target { Some(expr) } else { None }
    }

    fn parent(&self) -> Option<&'a Expr> {
        if let Target::Expression { parent, .. } = self.target { parent } else { None }
    }

    /// Puts `replacement` in place of `replaced`; an empty one deletes it.
    fn replace(&self, replaced: Span, replacement: impl Into<String>) -> Change {
        let (original, replacement) = (self.source.at(replaced.clone()), replacement.into());
        let description = match replacement.as_str() {
            "" => format!("delete {}", quoted(original)),
            _ => format!("replace {} with {}", quoted(original), quoted(&replacement)),
        };
        let identity = format!("{}\0{}", essence(self.surroundings()), essence(&replacement));
        Change {
            span: replaced,
            replacement,
            description,
            identity,
            switch: None,
            reaches_further: false,
        }
    }

    /// The code that a change here is known by.
    fn surroundings(&self) -> &'a str {
        match self.target {
            Target::Function { .. } => "",
            Target::Statement { statements, index, .. } => self.source.of(&statements[index]),
            Target::Arm { arms, index } => self.source.of(&arms[index].pat),
            Target::Condition { condition, .. } => self.source.of(condition),
            Target::Expression {
                expr: Expr::Lit(_),
                parent:
                    Some(
                        parent @ (Expr::Binary(_)
                        | Expr::Index(_)
                        | Expr::Assign(_)
                        | Expr::Range(_)),
                    ),
            } => self.source.of(parent),
            Target::Expression { expr: Expr::Lit(_), parent: Some(Expr::Call(call)) } => {
                self.source.of(&call.func)
            }
            Target::Expression { expr: Expr::Lit(_), parent: Some(Expr::MethodCall(call)) } => {
                self.source.of(&call.method)
            }
            Target::Expression { expr, .. } => self.source.of(expr),
        }
    }

    /// Swaps the operator of a binary expression for each one that `others` gives for it.
    fn swap_operator(&self, others: fn(&str) -> &'static [&'static str]) -> Vec<Change> {
        let Some(Expr::Binary(binary)) = self.expression() else { return Vec::new() };
        let from = precedence::spelling(&binary.op);
        let swap = |&to: &&'static str| {
            let (replaced, replacement) = precedence::swap(self.source, binary, self.parent(), to);
            let change =
                Change { span: replaced, replacement, ..self.replace(span(&binary.op), to) };
            let (whole, operator) = (span(binary), span(&binary.op));
            let parentheses = self.parent().filter(|parent| matches!(parent, Expr::Paren(_)));
            let place = parentheses.map_or(whole.start, |outer| span(outer).start);
            match to {
                "&&" | "||" => change.switched(Switch::Logical { whole, operator }),
                // An operand held across `await` could make the future lose `Send`.
                _ if precedence::assigns(&binary.op)
                    || self.source.of(&binary.right).contains("await") =>
                {
                    change
                }
                _ if self.may_overwrite_its_left(binary) => change,
                _ => change.switched(Switch::Binary { whole, operator, place, to }),
            }
        };
        others(&from)
            .iter()
            .filter(|to| !is_pointless(&from, to, &binary.right))
            .map(swap)
            .collect()
    }

    /// A switch only borrows the left side of a comparison, where Rust copies a number. Only unsafe
    /// code can then write to it.
    fn may_overwrite_its_left(&self, binary: &syn::ExprBinary) -> bool {
        let is_beyond_borrows = |c: char| c == '*' || c.is_uppercase();
        purity::is_comparison(&binary.op)
            && purity::is_place(&binary.left)
            && self.source.of(&binary.left).contains(is_beyond_borrows)
            && !matches!(*binary.right, Expr::Lit(_) | Expr::Path(_))
            && self.source.0.contains("unsafe")
    }
}

/// Whether a swap is equivalent (`x * 1`), equals another mutant (`x + 1` to `x * 1` is `x + 0`),
/// or cannot compile (`x / 0`, `s - "text"`).
fn is_pointless(from: &str, to: &str, right: &Expr) -> bool {
    let [from, to] = [from, to].map(|operator| operator.strip_suffix('=').unwrap_or(operator));
    let is_text = matches!(right, Expr::Lit(syn::ExprLit { lit: syn::Lit::Str(_), .. }));
    match crate::source::number(right) {
        Some(0.0) => {
            ["-", "+", "/", "%", "<<", ">>"].contains(&to)
                || ["|", "^"].contains(&from) && to != "&"
        }
        Some(1.0) => ["*", "/"].contains(&to),
        _ => is_text && from == "+",
    }
}

/// Asserts what one family makes of the code between `«` and `»`, and that it changes nothing else.
#[cfg(test)]
#[track_caller]
pub(crate) fn check(operator: &str, marked: &str, expected: &[&str]) {
    let source = marked.replace(['«', '»'], "");
    let before = marked.split_once('«').map_or("", |(before, _)| before);
    let after = marked.split_once('»').map_or("", |(_, after)| after);
    let outline = crate::outline("a.rs", &source, &Options { repairs: true }).unwrap();
    let mutants = outline.mutants.iter().filter(|mutant| mutant.operator == operator);
    let changed = mutants.map(|mutant| {
        let mutated = mutant.apply(&source);
        assert!(crate::parse::file(&mutated).is_ok(), "{mutated}");
        mutated
            .strip_prefix(before)
            .and_then(|rest| rest.strip_suffix(after))
            .expect(&mutated)
            .to_owned()
    });
    assert_eq!(changed.collect::<Vec<_>>(), expected, "{source}");
}

/// The mutants of one family in a function body.
#[cfg(test)]
pub(crate) fn mutants_in(operator: &str, body: &str) -> Vec<crate::Mutant> {
    let outline =
        crate::outline("a.rs", &format!("fn f() {{ {body} }}"), &Options { repairs: true })
            .unwrap();
    outline.mutants.into_iter().filter(|mutant| mutant.operator == operator).collect()
}
