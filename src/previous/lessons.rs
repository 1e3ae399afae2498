//! Keeps what rustc's errors have taught the schema between runs, so that a rerun builds once.

use std::collections::BTreeSet;
use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::PreviousRuns;
use crate::record::Purpose;
use crate::record::inputs::Digest;
use crate::schema::{Plan, Schema};

#[derive(Serialize, Deserialize)]
struct Stored {
    context: Digest,
    bodies: Vec<Digest>,
    tests: BTreeSet<Digest>,
    plan: Plan,
}

impl PreviousRuns<'_> {
    /// What still holds of them.
    pub fn lessons(&self) -> Plan {
        self.earlier_plan().unwrap_or_default()
    }

    /// Without the file the next run only takes longer, so a failure to write it is no error.
    pub(super) fn remember_lessons(&self, schema: &Schema) {
        let mut plan = self.earlier_plan().unwrap_or_default();
        schema.add_to(&mut plan);
        let bodies = self.snapshot.inputs.bodies.iter().map(|body| body.digest.clone()).collect();
        let (context, tests) = (self.plan_context(), self.snapshot.code.test_pieces());
        let stored = serde_json::to_vec(&Stored { context, bodies, tests, plan });
        let _ = std::fs::write(self.plan_file(), stored.unwrap_or_default());
    }

    fn earlier_plan(&self) -> Option<Plan> {
        let Stored { context, bodies, tests, mut plan } =
            serde_json::from_slice(&std::fs::read(self.plan_file()).ok()?).ok()?;
        let now = &self.snapshot.inputs.bodies;
        // A new test can only add errors, which the build shows.
        if !(now.iter().map(|body| &body.digest).eq(&bodies)
            && tests.is_subset(&self.snapshot.code.test_pieces()))
        {
            plan.forget_errors_at_uses();
        }
        plan.retain(|function| {
            now.get(function).is_some_and(|body| Some(&body.digest) == bodies.get(function))
        });
        (context == self.plan_context()).then_some(plan)
    }

    /// All that can change whether a mutant compiles, but for its own function.
    fn plan_context(&self) -> Digest {
        let inputs = &self.snapshot.inputs;
        Digest::of((&inputs.conditions, &inputs.viability))
    }

    fn plan_file(&self) -> PathBuf {
        // `localize` has further mutants and probes, and so other errors.
        let name =
            if self.purpose == Purpose::Localize { "plan-localize.json" } else { "plan.json" };
        self.workspace.own_folder().join(name)
    }
}
