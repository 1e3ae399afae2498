//! What was found in one file.

use crate::{Mutant, Span};

/// The mutants of a file, and the structure that running them needs. Test code is not in it.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Outline {
    /// In source order.
    pub mutants: Vec<Mutant>,
    /// Functions and `macro_rules!` definitions; an outer one comes before those inside it.
    pub functions: Vec<Function>,
    /// Stretches of code that run as a whole; an outer one comes before those inside it.
    pub regions: Vec<Region>,
    /// The start of each loop body and closure, where a step can be counted.
    pub steps: Vec<Slot>,
    /// `const` items, but for those of traits and their implementations.
    pub constants: Vec<Constant>,
    /// The values of constants, statics and `const` blocks.
    pub evaluated: Vec<Span>,
    /// Where a name may stand for a value, in test code too: expressions, and the tokens of macros.
    pub values: Vec<Span>,
    /// The predicates under which code is compiled, such as `all(unix, feature = "std")`.
    pub cfgs: Vec<String>,
    /// The other files that this one brings in.
    pub modules: Vec<Module>,
    /// The calls of macros that may bring in more, or define functions.
    pub calls: Vec<Call>,
    /// Faulty skip comments: the line, and what is wrong.
    pub warnings: Vec<(u32, String)>,
}

/// A function with a body, or a `macro_rules!` definition.
#[derive(Clone, Debug, PartialEq)]
pub struct Function {
    /// `name`, `Type::name` or `name!`.
    pub name: String,
    /// From its name to its closing brace.
    pub span: Span,
    /// Its body, braces included.
    pub body: Span,
    /// The region that its calls enter. A macro has none.
    pub entry: Option<usize>,
    /// Whether the compiler may evaluate it: a `const fn`, or a macro.
    pub may_be_const: bool,
    /// Whether it is written inside a macro.
    pub in_macro: bool,
    /// What is known of its return type.
    pub returns: Returns,
    /// Whether a second copy of its body would mean the same: it defines nothing that is global.
    pub can_be_copied: bool,
}

/// What is known of a return type.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Returns {
    /// The signature names it.
    Named,
    /// `impl Iterator`, and only through the body's last expression.
    Iterator,
    /// Any other `impl Trait`: the body decides the type.
    Opaque,
}

/// A stretch of code that runs as a whole: a statement, an arm, the right side of `&&`.
#[derive(Clone, Debug, PartialEq)]
pub struct Region {
    /// Where a probe goes.
    pub slot: Slot,
    /// Its text.
    pub span: Span,
    /// An index into [`Outline::functions`].
    pub function: usize,
    /// The lines that hold its own code, not that of a region inside it.
    pub lines: Vec<u32>,
}

/// A place for one more statement.
#[derive(Clone, Debug, PartialEq)]
pub enum Slot {
    /// At this offset, where a statement may start.
    Before(usize),
    /// Before this expression, if both are put in braces.
    Around(Span),
    /// The same, where the braces need parentheses too.
    AroundOperand(Span),
}

/// A `const` item.
#[derive(Clone, Debug, PartialEq)]
pub struct Constant {
    /// The item, attributes included.
    pub span: Span,
    /// Its name.
    pub name: Span,
    /// Whether it stands in a module, and its type is an integer, `bool` or `char`.
    pub is_plain: bool,
    /// Whether it stands in a function, where no other code can name it.
    pub is_local: bool,
}

/// A `mod name;` or an `include!`.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Module {
    /// Its name, which in a macro may start with `$`; `None` for an `include!`.
    pub name: Option<String>,
    /// The `macro_rules!` that it is written in. Its folders then start where that is called.
    pub in_macro: Option<String>,
    /// The folders of the inline modules around it, outermost first.
    pub folders: Vec<String>,
    /// The values of its `#[path]` attributes, those under `cfg_attr` too.
    pub paths: Vec<String>,
    /// The user's reason, if it is to be skipped.
    pub skipped: Option<String>,
    /// The item.
    pub span: Span,
}

/// A call of a macro, where an item may stand.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Call {
    /// The macro.
    pub name: String,
    /// The words among its arguments that could name a module.
    pub words: Vec<String>,
    /// Where it stands, as for a module without a name.
    pub site: Module,
}

impl Outline {
    /// Gives each line that holds a word or a literal to the innermost region around it.
    pub(crate) fn assign_lines(&mut self, source: &str, leaves: &[Span]) {
        let mut owners = vec![None; leaves.len()];
        for (index, region) in self.regions.iter().enumerate() {
            let first = leaves.partition_point(|leaf| leaf.start < region.span.start);
            let last = leaves.partition_point(|leaf| leaf.start < region.span.end);
            let is_entry = self.functions[region.function].entry == Some(index);
            owners[first..last].fill((!is_entry).then_some(index));
        }
        let (mut line, mut counted) = (1, 0);
        for (leaf, owner) in leaves.iter().zip(owners) {
            line += source[counted..leaf.start].matches('\n').count() as u32;
            counted = leaf.start;
            let text = &source[leaf.clone()];
            let is_code = text.starts_with(|c: char| c.is_alphanumeric() || "_\"'".contains(c));
            if let Some(owner) = owner.filter(|_| is_code && text != "else") {
                let lines = &mut self.regions[owner].lines;
                if lines.last() != Some(&line) {
                    lines.push(line);
                }
            }
        }
    }
}

#[cfg(test)]
mod tests {

    #[test]
    fn a_line_counts_if_it_holds_a_word_or_a_literal() {
        let source = "fn f() { g(\n\"a\",\n'b',\n_c,\n1.,\n(),\n);h(\n) }";
        let regions = crate::outline("a.rs", source, &crate::Options::default()).unwrap().regions;
        let lines = Vec::from_iter(regions.iter().map(|region| &region.lines[..]));
        assert_eq!(lines, [&[][..], &[1, 2, 3, 4, 5], &[7]]);
    }
}
