//! Finds out which tests can be trusted among others, where no watch keeps them apart.

use std::time::Duration;

use super::{Company, Observed, Trial, Worker};
use crate::Result;
use crate::build::{Checkout, Start};
use crate::record::Behaviour;
use crate::runtime::memory::SEAL_VARIABLE;

/// Beyond a few times its usual time, for a sealed test that tries again and again.
const PATIENCE: Duration = Duration::from_millis(250);

impl Worker {
    /// The company for a test's cells. `usual` is what it did on the original, in that trial.
    pub fn company_for(
        &mut self,
        start: &Start,
        trial: Trial,
        usual: &Behaviour,
        checkout: &dyn Checkout,
    ) -> Result<Company> {
        let Start::Run { program, argument, protocol } = start else { return Ok(trial.company) };
        if self.is_watchful() || trial.company == Company::Alone {
            return Ok(trial.company);
        }
        if !usual.outcome.passed() {
            return Ok(Company::Alone);
        }
        // Only a program that can be a server is known to obey the variable.
        if !program.usual.forks_itself {
            return Ok(Company::Checked);
        }
        let trial = Trial { time: PATIENCE + Duration::from_micros(4 * usual.micros), ..trial };
        let Observed { behaviour: sealed, company, .. } = self.run_program(
            &program.with(&SEAL_VARIABLE.to_string_lossy(), "1"),
            argument,
            *protocol,
            trial,
            checkout,
        )?;
        let is_same = (sealed.outcome, sealed.steps, &sealed.output, &sealed.failure)
            == (usual.outcome, usual.steps, &usual.output, &usual.failure);
        Ok(match company {
            Company::Alone => Company::Alone,
            _ if is_same => Company::Quiet,
            _ => Company::Checked,
        })
    }
}

/// Whether a run among others may have failed because of them, so that only one alone can tell.
pub(super) fn may_have_collided(company: Company, observed: &Observed) -> bool {
    let names_os_error =
        || ["Os { code: ", "(os error "].iter().any(|it| observed.printed.contains(it));
    !observed.behaviour.outcome.passed()
        && match company {
            Company::Checked => true,
            // The mutant may have led it to a file or a port.
            Company::Quiet => names_os_error(),
            Company::AmongOthers | Company::Apart | Company::Alone => false,
        }
}
