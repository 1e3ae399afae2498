//! Builds a copy of the workspace with the user's own cargo, and learns from it how each test
//! program is to be started.

mod configured;
mod dependencies;
mod lightened;
mod runtime;
mod seed;
mod shim;
mod tools;
mod unused;
mod workshop;

pub(super) use dependencies::Dependencies;
pub(super) use lightened::Lightened;
pub use shim::act_as_shim;
pub(super) use shim::{Call, Capture, Flavour};
pub(super) use tools::{Finished, Tools};
pub(super) use workshop::{Built, Workshop, errors_in};
