//! `cargo mbt analyze`.

use super::Global;
use crate::{Error, Exit, Result};

#[derive(clap::Args)]
pub struct Args {}

pub fn run(_: Args, _: &Global) -> Result<Exit> {
    Err(Error::bug("`analyze` is not built yet"))
}
