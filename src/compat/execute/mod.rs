//! Deprecated: [`crate::job`] does all of this in a few lines.

mod event;
mod session;

use std::sync::LazyLock;

pub use event::{Event, Events, Phase};
pub use session::Session;

use crate::Result;
use crate::cancel::Cancel;
pub use crate::job::{Comparison, Difference, Optimise, Settings, act_as_shim};
pub use crate::plan::Request;
use crate::record::Purpose;
use crate::workspace::{Catalog, Selection, Workspace};

/// Stops every session.
static CANCEL: LazyLock<Cancel> = LazyLock::new(Cancel::new);

/// From now on a signal makes sessions stop with [`crate::Error::interrupted`], not the process end.
#[deprecated = "give a job `job::Cancel::on_signals()`"]
pub fn catch_interrupts() {
    CANCEL.follow_signals();
}

impl Catalog {
    /// Reads the sources. For [`Purpose::Localize`], likely repairs are among the mutants.
    #[deprecated = "use `job::Project::list`, or a job"]
    pub fn new(
        workspace: &Workspace,
        selection: &Selection,
        purpose: Purpose,
        events: Events,
    ) -> Result<Catalog> {
        Catalog::read(workspace, selection, &Default::default(), purpose, &event::adapt(events))
    }
}
