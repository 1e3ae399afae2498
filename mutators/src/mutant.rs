//! One small change, and how it can be put behind a run-time switch.

use crate::Span;

/// One small change to a source text.
#[derive(Clone, Debug, PartialEq)]
pub struct Mutant {
    /// 16 hex digits that survive reformatting, and edits elsewhere in the file.
    pub id: String,
    /// One of [`crate::operator_names`].
    pub operator: &'static str,
    /// The replaced text.
    pub span: Span,
    /// What takes its place, with any parentheses that precedence needs.
    pub replacement: String,
    /// One short line, such as "replace `<` with `<=`".
    pub description: String,
    /// An index into [`crate::Outline::functions`].
    pub function: Option<usize>,
    /// An index into [`crate::Outline::regions`]: code that must run for the change to matter.
    pub region: Option<usize>,
    /// An index into [`crate::Outline::cfgs`].
    pub cfg: usize,
    /// An index into [`crate::Outline::constants`], if it changes the value of one.
    pub constant: Option<usize>,
    /// The user's reason, if it is to be skipped.
    pub skipped: Option<String>,
    /// How to switch it where it stands. `None` in a constant or a static, but for a literal in a
    /// closure there.
    pub switch: Option<Switch>,
    /// Whether it may change types, inference or captures beyond its switch, so that only a copy
    /// of the whole function body is sure to compile and behave as the plain edit does.
    pub reaches_further: bool,
    /// Whether it could also change a call of its function that never comes to its region: it takes
    /// away what may give a number its type, or make a closure own a value.
    pub matters_unreached: bool,
}

impl Mutant {
    /// The source with this change made.
    pub fn apply(&self, source: &str) -> String {
        [&source[..self.span.start], &self.replacement, &source[self.span.end..]].concat()
    }
}

/// The shape of a switch.
#[derive(Clone, Debug, PartialEq)]
pub enum Switch {
    /// Return the replacement at the start of the function.
    Return,
    /// Choose between two literals.
    Literal,
    /// Choose between an expression and a changed copy of it. The expression fills a whole
    /// position, such as a statement, so that its temporaries live as long as they did.
    Copy(Span),
    /// Evaluate two operands once, and choose the operator.
    Binary {
        /// The expression.
        whole: Span,
        /// Its operator.
        operator: Span,
        /// Where a panic of the operator is reported: at any parentheses around the expression.
        place: usize,
        /// The other operator.
        to: &'static str,
    },
    /// Turn `&&` into `||`, or the reverse.
    Logical {
        /// The expression.
        whole: Span,
        /// Its operator.
        operator: Span,
    },
    /// Force or negate the condition that the mutant replaces.
    Condition {
        /// What becomes of it.
        to: Forced,
        /// Whether it has no effect, unless through a method, an operator or a `Deref` that is not std's.
        pure: bool,
    },
    /// Pass over the statement that the mutant deletes.
    Statement,
    /// Add a guard to the arm whose pattern ends at this offset.
    Arm(usize),
}

/// What becomes of a condition.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Forced {
    /// It is this value, and is not evaluated.
    To(bool),
    /// It is evaluated, and negated.
    Negated,
}
