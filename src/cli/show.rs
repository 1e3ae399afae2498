//! `cargo mbt show`.

use super::Global;
use crate::{Error, Exit, Result};

#[derive(clap::Args)]
pub struct Args {}

pub fn run(_: Args, _: &Global) -> Result<Exit> {
    Err(Error::bug("`show` is not built yet"))
}
