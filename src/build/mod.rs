//! Builds a copy of the workspace with the user's own cargo, and learns from it how each test is
//! to be started. It does not know which cells will run.

mod built;
mod compiled;
mod dependencies;
mod dir;
mod doctests;
mod linked;
mod patience;
mod plain;
mod pruned;
mod runtime;
mod schema;
mod scripts;
mod seed;
mod shim;
mod site;
mod suite;
mod times;
mod toolchain;
mod tools;
mod unused;

use std::path::Path;

pub(crate) use compiled::{Compiled, Measures, compile};
pub(crate) use dependencies::Dependencies;
pub(crate) use doctests::{FOLDER_PREFIX, Way};
pub(crate) use linked::Linked;
pub(crate) use plain::{Attempt, Edited, PlainBuild, PlainDir, PlainKind};
pub(crate) use schema::{FirstBuild, Optimisation, SchemaBuild};
pub(crate) use scripts::Script;
pub use shim::act_as_shim;
pub(crate) use site::Site;
pub(crate) use suite::{Protocol, Start};

use built::{BuildLimit, Built, errors_in};
use dir::{Bound, BuildDir};
use pruned::PrunedDevDeps;
use shim::{Call, Capture, Flavour};
use tools::{Finished, Tools};

use crate::Result;
use crate::text::LineColumn;

/// A copy of the workspace that has been built, and in which tests can run.
pub(crate) trait Checkout: Sync {
    /// What stands for the user's workspace root.
    fn root(&self) -> &Path;

    /// The folder that holds the copy and its target folder.
    fn folder(&self) -> &Path;

    /// The user's file and place for one in a file that we changed.
    fn locate(&self, file: &str, at: LineColumn) -> Option<(String, LineColumn)>;

    /// Undoes what a test did to its files.
    fn restore(&self) -> Result<()>;
}
