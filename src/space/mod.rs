//! The program space: bits derived from a record's behaviours. No I/O.
//!
//! A [`Differentiator`] says whether two programs differ on a test. With an [`Origin`] it makes a
//! [`ProgramSpace`], which gives each program a [`Position`]. Seen from the original, positions are
//! [`Verdicts`]; they order the killed mutants into a [`SubsumptionGraph`], and an [`Analysis`]
//! draws the conclusions.
//!
//! ```
//! use cargo_mbt::record::import::Matrix;
//! use cargo_mbt::space::{Analysis, ByOutcome, Origin, ProgramSpace, Verdicts};
//!
//! let record = Matrix::from_bits(&["100", "011", "101", "111"]);
//! let (m1, m2, m3) = (record.find_mutant("m1")?, record.find_mutant("m2")?, record.find_mutant("m3")?);
//!
//! let space = ProgramSpace::new(&record, Origin::Original, &ByOutcome)?;
//! assert_eq!(space.position(m3).norm(), 2);
//! assert!(space.position(m1).deviance_to(&space.position(m3)).is_some());
//!
//! let analysis = Analysis::new(&record, &Verdicts::new(&record, &ByOutcome))?;
//! assert_eq!(analysis.minimal_mutants, [m1, m2]);
//! # Ok::<(), cargo_mbt::Error>(())
//! ```

mod analysis;
mod containment;
mod cover;
mod differentiator;
mod estimate;
mod gaps;
mod graph;
mod growth;
mod lattice;
mod narrowing;
mod position;
mod program_space;
mod sperner;
mod suite;
mod verdicts;

pub use analysis::{Analysis, Figures};
pub use differentiator::{
    ByFailure, ByInfection, ByMemory, ByOutcome, ByOutput, BySteps, Differentiator, Kind, Program,
};
pub use estimate::Estimate;
pub use gaps::{Unasserted, UncheckedBody};
pub use graph::{Node, NodeId, SubsumptionGraph};
pub use growth::growth;
pub use lattice::{Lattice, Point};
pub(crate) use narrowing::Narrowing;
pub use position::Position;
pub use program_space::{Origin, ProgramSpace};
pub use sperner::sperner_bound;
pub use suite::{Redundant, Suite};
pub use verdicts::{Status, Tally, Verdicts};

#[cfg(test)]
mod tests;
