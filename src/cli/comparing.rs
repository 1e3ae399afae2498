//! The flags that choose a differentiator.

use crate::Result;
use crate::record::Record;
use crate::space::{ByOutcome, Verdicts};

#[derive(clap::Args, Clone, Debug, Default)]
#[command(next_help_heading = "Comparing")]
pub struct Comparing {}

impl Comparing {
    /// Judges `record`, or says why it cannot answer under this differentiator.
    pub fn verdicts(&self, record: &Record) -> Result<Verdicts> {
        Ok(Verdicts::new(record, &ByOutcome))
    }
}
