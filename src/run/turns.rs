//! Which cells may run at the same time.

use std::collections::HashSet;
use std::path::PathBuf;
use std::sync::{Mutex, PoisonError, RwLock};

use super::Company;
use super::retry::Run;
use super::traces::{Depth, Traces};
use crate::Result;
use crate::build::Checkout;
use crate::platform::{Program, Touched};

/// All workers share one.
#[derive(Default)]
pub(super) struct Turns {
    /// A cell that runs alone takes it for writing.
    turn: RwLock<()>,
    traces: Traces,
    /// The tests that have failed among others and then passed alone, by program and name.
    colliding: Mutex<HashSet<(PathBuf, String)>>,
}

impl Turns {
    /// Where a watch stops a test before it touches what others can see.
    pub fn watched(
        &self,
        company: Company,
        checkout: &dyn Checkout,
        run: impl FnOnce() -> Result<Run>,
    ) -> Result<Run> {
        if company == Company::Alone {
            let _alone = self.turn.write().unwrap_or_else(PoisonError::into_inner);
            let run = run()?;
            checkout.restore().map(|()| run)
        } else {
            let _among_others = self.turn.read().unwrap_or_else(PoisonError::into_inner);
            run()
        }
    }

    /// Where nothing does. A run after which the copy is changed counts as having changed it.
    pub fn unwatched(
        &self,
        company: Company,
        checkout: &dyn Checkout,
        run: impl FnOnce() -> Result<Run>,
    ) -> Result<Run> {
        let looked_at = || {
            if company != Company::Alone {
                self.traces.prepare(checkout);
            }
            let mut run = run()?;
            let depth = if company == Company::Quiet { Depth::Folders } else { Depth::Files };
            if !self.traces.are_absent(checkout, depth) {
                run.ended.touched = Touched::SharedThings;
            }
            Ok(run)
        };
        if company.needs_no_watch() {
            let _among_others = self.turn.read().unwrap_or_else(PoisonError::into_inner);
            looked_at()
        } else {
            let _alone = self.turn.write().unwrap_or_else(PoisonError::into_inner);
            self.traces.remove(checkout)?;
            let run = looked_at()?;
            self.traces.remove(checkout).map(|()| run)
        }
    }

    pub fn note_collision(&self, program: &Program, name: &str) {
        tracing::info!(test = name, "it collides with other tests, and now runs alone");
        let mut colliding = self.colliding.lock().unwrap_or_else(PoisonError::into_inner);
        colliding.insert((program.path.clone(), name.to_owned()));
    }

    pub fn has_collided(&self, program: &Program, name: &str) -> bool {
        let colliding = self.colliding.lock().unwrap_or_else(PoisonError::into_inner);
        !colliding.is_empty() && colliding.contains(&(program.path.clone(), name.to_owned()))
    }
}
