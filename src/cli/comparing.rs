//! The flags that choose a differentiator and an origin.

use super::output;
use crate::record::{Engine, Record, Run};
use crate::space::{Differentiator, Kind, Origin, ProgramSpace, Verdicts};
use crate::{Error, Result};

#[derive(clap::Args, Clone, Debug, Default)]
#[command(next_help_heading = "Comparing")]
pub struct Comparing {
    /// When two programs count as different on a test [default: outcome]
    #[arg(long, value_name = "NAME")]
    differentiator: Option<Kind>,
    /// How far printed numbers (output) or costs (steps, memory) may differ, as 0.05 or 5%
    #[arg(long, value_name = "X", value_parser = parse_tolerance, allow_negative_numbers = true)]
    tolerance: Option<f64>,
    /// Measure positions from `original`, `spec` (a program that passes every test) or a mutant's
    /// id. It changes no status or score
    #[arg(long, value_name = "PROGRAM")]
    origin: Option<String>,
}

impl Comparing {
    /// Judges `record`, or says why it cannot answer under this differentiator. What the
    /// differentiator could not see is noted on standard error.
    pub fn verdicts(&self, record: &Record) -> Result<Verdicts> {
        let differentiator = self.differentiator()?;
        self.space(record, &*differentiator)?;
        self.note_caveats(record, &*differentiator);
        Ok(Verdicts::new(record, &*differentiator))
    }

    /// The space from the chosen origin.
    pub fn space<'a>(
        &self,
        record: &'a Record,
        differentiator: &'a dyn Differentiator,
    ) -> Result<ProgramSpace<'a>> {
        ProgramSpace::new(record, self.origin(record)?, differentiator)
    }

    /// Says on standard error what `differentiator` cannot see in `record`.
    pub fn note_caveats(&self, record: &Record, differentiator: &dyn Differentiator) {
        differentiator.caveats(record).iter().for_each(|caveat| output::note(caveat));
        if self.origin(record) == Ok(Origin::Specification) && differentiator.name() != "outcome" {
            output::note(
                "the specification is known only to pass, so positions from it go by `outcome`",
            );
        }
    }

    /// Refuses, before a long run with `engine`, flags that its record could not answer.
    pub fn check(&self, engine: Engine) -> Result<()> {
        let empty = Record { run: Run { engine, ..Run::default() }, ..Record::default() };
        self.differentiator()?.check(&empty, Origin::Original)
    }

    /// The chosen differentiator, or else `outcome`.
    pub fn differentiator(&self) -> Result<Box<dyn Differentiator>> {
        self.differentiator_or(Kind::Outcome)
    }

    /// The chosen differentiator, or else `default`.
    pub fn differentiator_or(&self, default: Kind) -> Result<Box<dyn Differentiator>> {
        let kind = self.differentiator.unwrap_or(default);
        let differentiator = kind.build(self.tolerance);
        if self.tolerance.is_some() && !kind.takes_tolerance() {
            return Err(Error::usage(format!(
                "--tolerance means nothing under `{}`. Leave it out, or add --differentiator \
                 output, steps or memory",
                differentiator.name()
            )));
        }
        Ok(differentiator)
    }

    /// The chosen origin, or else the original.
    pub fn origin(&self, record: &Record) -> Result<Origin> {
        match self.origin.as_deref() {
            None | Some("original") => Ok(Origin::Original),
            Some("spec" | "specification") => Ok(Origin::Specification),
            Some(id) => record.find_mutant(id).map(Origin::Mutant).map_err(|error| {
                Error::usage(format!("--origin takes `original`, `spec` or a mutant: {error}"))
            }),
        }
    }
}

fn parse_tolerance(text: &str) -> std::result::Result<f64, &'static str> {
    let (number, unit) =
        text.trim().strip_suffix('%').map_or((text, 1.0), |number| (number, 100.0));
    match number.trim().parse::<f64>() {
        Ok(number) if number.is_finite() && number >= 0.0 => Ok(number / unit),
        _ => Err("give a number that is not negative, such as 0.05 or 5%"),
    }
}
