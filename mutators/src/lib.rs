//! Rust source text in, mutants out. This crate knows nothing of cargo, processes or files.
//!
//! ```
//! use cargo_mbt_mutators::{Options, outline};
//!
//! let source = "fn is_small(n: u8) -> bool { n < 3 }";
//! let outline = outline("src/lib.rs", source, &Options::default())?;
//! let boundary = outline.mutants.iter().find(|mutant| mutant.replacement == "<=").unwrap();
//! assert_eq!(boundary.apply(source), "fn is_small(n: u8) -> bool { n <= 3 }");
//! # Ok::<(), cargo_mbt_mutators::ParseError>(())
//! ```

mod attributes;
mod deferred;
mod identity;
mod locals;
mod mutant;
mod needs;
mod noise;
mod operators;
mod outline;
mod parse;
mod precedence;
mod purity;
pub mod rules;
mod skip;
mod source;
pub mod tokens;
mod transcriber;
mod values;
mod walk;

pub use mutant::{Forced, Mutant, Switch};
pub use operators::operator_names;
pub use outline::{Call, Constant, Function, Module, Outline, Region, Returns, Slot};
pub use parse::ParseError;

/// A range of bytes in a source text.
pub type Span = std::ops::Range<usize>;

/// Which mutants to make.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// Also make changes that are likely repairs rather than likely faults.
    pub repairs: bool,
}

/// Finds the mutants of one file, and the structure around them. `path` only goes into their ids.
pub fn outline(path: &str, source: &str, options: &Options) -> Result<Outline, ParseError> {
    let file = parse::file(source)?;
    let leaves = tokens::leaves(source).unwrap_or_default();
    let mut found = walk::file(&file, source, options);
    identity::finish(&mut found, path, source);
    skip::apply_comments(&mut found, source, &leaves);
    found.outline.assign_lines(source, &leaves);
    found.outline.values = values::places(&file);
    Ok(found.outline)
}
