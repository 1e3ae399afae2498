//! Tells the planner what the build and the baseline have shown.

use crate::baseline::Observed;
use crate::build::Linked;
use crate::plan::{Facts, Means, Optimiser};
use crate::record::TestId;
use crate::run::Home;
use crate::schema::Equal;
use crate::settings::Optimise;

pub(super) fn of(Observed { record, runner, candidates }: &Observed) -> Facts {
    let (build, site) = (&runner.build, &runner.build.site);
    let means = |mutant| match runner.measures.equalities.get(&mutant) {
        _ if build.is_switched(mutant) => Means::Switch,
        Some(&Equal::Mutant(first)) => Means::BuildOf(first),
        _ => Means::Build,
    };
    let is_plain = |test: &TestId| runner.columns[test.index()].home == Home::PlainBuild;
    let heavy_seconds = runner.columns.iter().map(|column| column.load.heavy_time);
    let heavy_seconds = Vec::from_iter(heavy_seconds.map(|time| Some(time?.as_secs_f64())));
    let has_heavy_tests = heavy_seconds.iter().any(Option::is_some);
    Facts {
        candidates: candidates.clone(),
        means: record.mutant_ids().map(means).collect(),
        plain_tests: record.test_ids().filter(is_plain).collect(),
        unswitched_in_doctests: (record.mutant_ids())
            .filter(|&it| build.schema.is_unswitched_in_doctests(it))
            .collect(),
        workers: runner.workers(),
        build_seconds: runner.measures.build_time.as_secs_f64(),
        optimiser: match site.options.settings.optimise {
            _ if site.tools.selection.is_release() => Optimiser::Never,
            Optimise::Auto => Optimiser::IfItPays,
            Optimise::Always => Optimiser::Always,
            Optimise::Never => Optimiser::Never,
        },
        heavy_seconds,
        seconds_for_dependencies: match has_heavy_tests {
            true => Linked::into_binaries(&runner.measures.libraries, site.workspace).seconds,
            false => 0.0,
        },
        has_dynamic_libraries: runner.measures.has_dynamic_libraries,
        unsafe_files: build.schema.unsafe_files(),
    }
}
