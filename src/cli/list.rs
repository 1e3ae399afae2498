//! `cargo mbt list`.

use super::Global;
use crate::{Error, Exit, Result};

#[derive(clap::Args)]
pub struct Args {}

pub fn run(_: Args, _: &Global) -> Result<Exit> {
    Err(Error::bug("`list` is not built yet"))
}
