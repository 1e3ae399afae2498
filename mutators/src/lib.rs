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
mod repetitions;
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

/// All that decides which mutants are made.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Settings {
    /// Which kinds to make.
    pub options: Options,
    /// More macros whose arguments are plain code, by their last name and without the `!`.
    pub macros: Vec<String>,
    /// Expressions that a function which returns a `Result` may return as its error.
    pub errors: Vec<String>,
}

/// What was found in one file, and what was passed over.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Survey {
    /// What was found.
    pub outline: Outline,
    /// The calls of macros that may hold code, and get no mutants.
    pub left_alone: Vec<LeftAlone>,
}

/// A call of a macro of which nothing is known.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct LeftAlone {
    /// The macro's last name, without the `!`.
    pub name: String,
    /// Its arguments.
    pub span: Span,
}

/// Finds the mutants of one file, and the structure around them. `path` only goes into their ids.
pub fn outline(path: &str, source: &str, options: &Options) -> Result<Outline, ParseError> {
    let settings = Settings { options: options.clone(), ..Settings::default() };
    Ok(survey(path, source, &settings)?.outline)
}

/// The same with more settings, and with what was passed over.
pub fn survey(path: &str, source: &str, settings: &Settings) -> Result<Survey, ParseError> {
    let file = parse::file(source)?;
    let leaves = tokens::leaves(source).unwrap_or_default();
    let mut found = walk::file(&file, source, settings);
    identity::finish(&mut found, path, source);
    skip::apply_comments(&mut found, source, &leaves);
    found.outline.mutants.retain(|mutant| !found.for_verifiers.contains(&mutant.span.start));
    found.outline.assign_lines(source, &leaves);
    found.outline.values = values::places(&file);
    Ok(Survey { outline: found.outline, left_alone: found.left_alone })
}
