//! The first stage: from chosen mutants to one build that holds them, and its tests.

use std::collections::HashMap;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use super::{BuildLimit, Built, SchemaBuild, Script, Site, Start, scripts};
use crate::event::Phase;
use crate::job_error::JobError;
use crate::record::{Engine, Mutant, MutantId, Record, Row, State, Test};
use crate::runtime::memory::CAPACITY;
use crate::schema::{Equal, Plan, Schema, Strategy};
use crate::text::count;
use crate::workspace::{Catalog, OtherCode};

/// A workspace that is built with its mutants behind switches.
pub(crate) struct Compiled<'a> {
    /// Its inactive and unviable mutants are marked. It has no tests yet.
    pub record: Record,
    pub build: SchemaBuild<'a>,
    pub measures: Measures,
    /// In cargo's order.
    pub tests: Vec<(Test, Start)>,
}

/// What the build has shown beside its tests.
pub(crate) struct Measures {
    /// About how long the workspace takes to build, without its dependencies.
    pub build_time: Duration,
    pub limit: BuildLimit,
    /// The programs that are not tests.
    pub binaries: Vec<PathBuf>,
    /// The dependencies that could be optimised.
    pub libraries: Vec<PathBuf>,
    pub has_dynamic_libraries: bool,
    /// The mutants of constants whose value is known.
    pub equalities: HashMap<MutantId, Equal>,
    /// Those with mutants in them; `None` if one cannot be run again.
    pub scripts: Option<Vec<Script>>,
}

/// Builds the pending mutants of `catalog`. `lessons` are what earlier builds have taught.
pub(crate) fn compile<'a>(
    site: Site<'a>,
    catalog: Catalog,
    lessons: &Plan,
) -> Result<Compiled<'a>, JobError> {
    let _span = tracing::info_span!("build").entered();
    let (began, Catalog { mut record, files, .. }) = (Instant::now(), catalog);
    note_options(&mut record, &site);
    let other = OtherCode::of(site.workspace, &site.tools.selection)?;
    let mut schema = Schema::new(files, &record, &other);
    schema.follow(lessons);
    if record.mutants.len().max(schema.probe_count()) >= CAPACITY {
        return Err(JobError::Input(format!(
            "one build holds fewer than {CAPACITY} mutants and probes. Choose fewer packages with `-p`"
        )));
    }
    if record.run.engine == Engine::Rebuild {
        schema.drop_switches();
    }
    if !site.tools.toolchain.lets_const_fn_read_statics()
        && let rebuilt @ 1.. = schema.leave_const_functions_untouched()
        && record.run.engine == Engine::Schema
    {
        let mutants = count(rebuilt, "mutant");
        site.events.warn(format!("before Rust 1.83 the mutants of a `const fn` cannot share a build, so {mutants} will each need a build"));
    }
    let mut build = SchemaBuild::new(site, schema, record.run.purpose)?;
    record.run.timings.preparation += began.elapsed().as_secs_f64();

    let began = Instant::now();
    let mutants = record.mutants.iter().filter(|it| it.row.state == State::Pending).count();
    build.site.events.begin(Phase::Building { mutants });
    let (built, mut tests, build_time) = build.build_first()?;
    tests.retain(|(test, _)| build.site.options.tests.keeps(test));
    record.run.timings.builds += began.elapsed().as_secs_f64();
    record.run.timings.build_rounds = build.rounds;
    if tests.is_empty() {
        return Err(no_tests(&build.site));
    }
    if record.run.engine == Engine::Schema {
        warn_of_files_without_switches(&build);
    }
    let equalities = build.schema.equalities(&built.markers);
    mark_settled(&mut record, &build.schema, &built, &equalities);
    log_unswitched(&record, &build);
    let limit = BuildLimit {
        time: Duration::from_secs(30) + began.elapsed() * 5,
        bars_slow_constants: !built.has_slow_constant,
    };
    let scripts = scripts::with_mutants(&built, build.target(), (build.site.workspace, &other));
    let Built { binaries, libraries, has_dynamic_libraries, .. } = built;
    let measures = Measures {
        build_time,
        limit,
        binaries,
        libraries,
        has_dynamic_libraries,
        equalities,
        scripts,
    };
    Ok(Compiled { record, build, measures, tests })
}

fn note_options(record: &mut Record, site: &Site) {
    let (run, toolchain) = (&mut record.run, site.tools.toolchain.name());
    run.engine = site.options.settings.engine;
    run.first_kill = site.options.settings.first_kill;
    run.options.extend(site.options.that_change_cells());
    run.options.insert("toolchain".to_owned(), toolchain.to_owned());
    run.options.insert("cargo".to_owned(), run.cargo_args.join(" "));
}

fn no_tests(site: &Site) -> JobError {
    let cure = match site.tools.selection.test_args[..] {
        _ if site.options.tests.leaves_some_out() => "Check the filters that choose tests",
        [] => "Write one",
        _ => "Check the filter after `--`",
    };
    JobError::NoTests(format!(
        "there are no tests to run, so no mutant could be killed. {cure}, or choose other packages, targets or features"
    ))
}

/// Fills in the rows for which no test needs to run.
fn mark_settled(
    record: &mut Record,
    schema: &Schema,
    built: &Built,
    equalities: &HashMap<MutantId, Equal>,
) {
    for mutant in record.mutant_ids() {
        record.mutants[mutant.index()].row = match schema.strategy(mutant) {
            Some(_) if !schema.is_active(mutant, &built.markers) => Row::new(State::Inactive),
            _ if record.run.engine == Engine::Rebuild => continue,
            Some(Strategy::Unviable(error)) => {
                Row { reason: Some(error.clone()), ..Row::new(State::Unviable) }
            }
            Some(_) if equalities.get(&mutant) == Some(&Equal::Original) => {
                Row { infected_by: Some(Vec::new()), ..Row::new(State::Complete) }
            }
            _ => continue,
        };
    }
}

fn log_unswitched(record: &Record, build: &SchemaBuild) {
    for id in record.mutant_ids().filter(|&id| record[id].row.state == State::Pending) {
        let Mutant { file, start, description, .. } = &record[id];
        if !build.is_switched(id) {
            tracing::debug!("no switch: {file}:{}: {description}", start.line);
        } else if build.schema.is_unswitched_in_doctests(id) {
            tracing::debug!("no switch in doctests: {file}:{}: {description}", start.line);
        }
    }
}

fn warn_of_files_without_switches(build: &SchemaBuild) {
    let (files, mutants): (Vec<_>, Vec<_>) = build.schema.abandoned().unzip();
    let place = match files[..] {
        [] => return,
        [file] => file.to_owned(),
        [first, ref others @ ..] => format!("{first} and {}", count(others.len(), "other file")),
    };
    build.site.events.warn(format!(
        "the mutants of {place} do not compile together, so {} there will each need a build. \
         `-v` shows its errors, and `--exclude-file` leaves a file out",
        count(mutants.iter().sum(), "mutant")
    ));
}
