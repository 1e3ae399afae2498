//! The two sides of a comparison whose boundary a mutant moves.

use syn::spanned::Spanned;
use syn::visit::{self, Visit};

use crate::record::{Mutant, MutantId, Record};
use crate::text::Lines;

/// Longer operands make a label harder to read than "both sides" does.
const LONGEST_OPERAND: usize = 36;

/// Whether the mutant differs from the original only when both sides are equal.
pub fn is_moved_by(mutant: &Mutant) -> bool {
    let change = (mutant.original.as_str(), mutant.replacement.as_str());
    matches!(change, ("<", "<=") | ("<=", "<") | (">", ">=") | (">=", ">"))
}

/// The text on either side of the mutated operator. `None` inside a macro call.
pub fn operands(record: &Record, id: MutantId) -> Option<(&str, &str)> {
    let mutant = &record[id];
    let function = record.functions.iter().find(|function| {
        (function.first_line..=function.last_line).contains(&mutant.start.line)
            && function.file == mutant.file
    })?;
    let source = record.sources.get(&mutant.file)?;
    let lines = Lines::new(source);
    let start = lines.range(function.first_line)?.start;
    let text = source.get(start..lines.range(function.last_line)?.end)?;

    let file: syn::File = syn::parse_str(text).ok()?;
    let mut finder = Finder { operator: lines.offset(mutant.start)? - start, found: None };
    finder.visit_file(&file);
    let side = |side: &syn::Expr| {
        text.get(side.span().byte_range())
            .filter(|text| text.len() <= LONGEST_OPERAND && !text.contains('\n'))
    };
    let comparison = finder.found?;
    Some((side(&comparison.left)?, side(&comparison.right)?))
}

struct Finder<'ast> {
    operator: usize,
    found: Option<&'ast syn::ExprBinary>,
}

impl<'ast> Visit<'ast> for Finder<'ast> {
    fn visit_expr_binary(&mut self, binary: &'ast syn::ExprBinary) {
        if binary.op.span().byte_range().start == self.operator {
            self.found = Some(binary);
        }
        visit::visit_expr_binary(self, binary);
    }
}
