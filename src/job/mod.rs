//! The front door: [`Mutate`], [`Localize`] and [`Verify`] do what the commands of those names do.
//!
//! Call [`act_as_shim`] first in `main`. A job then takes a [`Project`], tells a closure of its
//! [`Event`]s, and can be stopped from any thread with a [`Cancel`]. It never prints, exits or
//! installs a signal handler. It logs with [`tracing`], so a subscriber of yours sees its commands.
//!
//! As with cargo itself, `.cargo/config.toml` is looked for from the current folder. Only the
//! command line reads `.cargo/mbt.toml`.
//!
//! ```no_run
//! use cargo_mbt::job::{self, Cancel, Localize};
//! use cargo_mbt::localize::Method;
//!
//! job::act_as_shim();
//! let job = Localize::new("Cargo.toml");
//! match job.run(&|_| {}, &Cancel::new()) {
//!     Ok(done) => {
//!         let localization = job.read(&done.record)?;
//!         let best = &localization.ranking(Method::Combined)[0];
//!         println!("look at {}:{}", best.line.file, best.line.number);
//!     }
//!     Err(job::Error::NoTestFails(_)) => println!("all is well"),
//!     Err(other) => return Err(other),
//! }
//! # Ok::<(), job::Error>(())
//! ```

mod comparison;
mod facts;
mod localize;
mod matrix;
mod mutate;
mod project;
mod verify;

pub use cargo_mbt_mutators::rules::Rules;
pub use comparison::{Comparison, Difference};
pub use localize::{Localize, Localized};
pub use mutate::{Mutate, Mutated, Reused};
pub use project::Project;
pub use verify::{Verified, Verify};

pub(crate) use comparison::compare;
pub(crate) use matrix::Matrix;

pub use crate::build::act_as_shim;
pub use crate::cancel::Cancel;
pub use crate::event::{Event, Lead, Phase};
pub use crate::job_error::JobError as Error;
pub use crate::settings::{Optimise, Settings};

/// Receives a job's events, from any thread.
pub type OnEvent<'a> = &'a (dyn Fn(Event) + Sync);
