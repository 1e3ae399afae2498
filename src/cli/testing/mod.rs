//! The flags that say how a project runs its tests, in the words of cargo-mutants and nextest.

mod arguments;

use super::output;
use crate::Result;
use crate::job::Project;
use crate::select::TestChoice;
use crate::workspace::{Selection, Workspace};
use arguments::Arguments;

#[derive(clap::Args, Clone, Debug, Default)]
#[command(next_help_heading = "As in cargo-mutants and nextest")]
pub struct Testing {
    /// Override cargo's configuration, as with `cargo --config`; may be repeated
    #[arg(long, value_name = "KEY=VALUE|PATH", value_parser = for_cargo, help_heading = "As in cargo test")]
    config: Vec<String>,
    /// One more argument for cargo, such as --all-features; may be repeated
    #[arg(short = 'C', long, value_name = "ARG", allow_hyphen_values = true)]
    cargo_arg: Vec<String>,
    /// One more argument for `cargo test` or `cargo nextest run`; may be repeated
    #[arg(long, value_name = "ARG", allow_hyphen_values = true)]
    cargo_test_arg: Vec<String>,
    /// Run the tests that this tool would [default: cargo]
    #[arg(long, value_enum, value_name = "TOOL")]
    test_tool: Option<TestTool>,
    /// Run only the tests in this nextest filterset, such as 'not test(slow)'; may be repeated
    #[arg(long, value_name = "EXPR")]
    filterset: Vec<String>,
    /// Run the tests of every package, whichever are mutated
    #[arg(long, value_name = "BOOL", num_args = 0..=1, default_missing_value = "true")]
    test_workspace: Option<bool>,
    /// Run the tests of this package, and not those of the mutated ones; may be repeated
    #[arg(long, value_name = "SPEC", value_delimiter = ',')]
    test_only: Vec<String>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, clap::ValueEnum)]
enum TestTool {
    /// As `cargo test`
    #[default]
    Cargo,
    /// As `cargo nextest run`: no doctests, and what .config/nextest.toml chooses
    Nextest,
}

/// In cargo-mutants the flag names that tool's own file, whose keys cargo would pass over in silence.
fn for_cargo(setting: &str) -> std::result::Result<String, &'static str> {
    let text = crate::text::decode(&std::fs::read(setting).unwrap_or_default());
    let table: toml::Table = text.parse().unwrap_or_default();
    let is_cargos = |(key, value): (&String, &toml::Value)| {
        value.is_table() || key == "include" || key == "paths"
    };
    match table.iter().all(is_cargos) {
        true => Ok(setting.to_owned()),
        false => Err(
            "this is no configuration of cargo's. That of cargo-mutants is read from .cargo/mutants.toml",
        ),
    }
}

impl Testing {
    /// The project with these flags followed. It warns of what cannot be.
    pub fn apply(&self, mut project: Project) -> Result<Project> {
        let (workspace, selection) = (project.workspace()?, &mut project.selection.clone());
        let tool = self.test_tool.unwrap_or_default();
        let words = self.cargo_arg.iter().chain(&self.cargo_test_arg).cloned();
        let words = self.config.iter().map(|setting| format!("--config={setting}")).chain(words);
        let Arguments { selection: further, for_cargo, mut nextest, mut filtersets, warnings } =
            Arguments::read(words, tool)?;
        warnings.iter().for_each(|warning| output::warning(warning));
        let only = self.choose_packages(workspace, selection, &further)?;
        add(selection, further);

        let is_nextest = tool == TestTool::Nextest && !selection.doc;
        selection.tests |= is_nextest && !chooses_targets(selection);
        nextest.profile = nextest.profile.or_else(|| std::env::var("NEXTEST_PROFILE").ok());
        filtersets.extend_from_slice(&self.filterset);
        let nextest = is_nextest.then_some(&nextest);
        let (mut tests, left_out) =
            TestChoice::new(workspace.root(), workspace.members(), nextest, &filtersets)?;
        left_out.iter().for_each(|warning| output::warning(warning));
        only.into_iter().for_each(|packages| tests.keep_only(packages));

        project.selection = selection.clone();
        (project.options.cargo_arguments, project.options.tests) = (for_cargo, tests);
        Ok(project)
    }

    /// Adds the packages that are tested, and names them if the mutated ones need not be among them.
    fn choose_packages(
        &self,
        workspace: &Workspace,
        selection: &mut Selection,
        further: &Selection,
    ) -> Result<Option<Vec<String>>> {
        let names = |chosen: &Selection| -> Result<Vec<String>> {
            Ok(workspace.selected(chosen)?.iter().map(|it| it.name.to_string()).collect())
        };
        let mutated = names(selection)?;
        let everything = self.test_workspace == Some(true) || further.workspace;
        let is_exact = everything || !self.test_only.is_empty();
        let tested = match is_exact || !further.package.is_empty() {
            true => names(&Selection {
                workspace: everything,
                package: [&self.test_only[..], &further.package, &selection.test_package].concat(),
                exclude: [&further.exclude[..], &selection.exclude].concat(),
                ..Selection::default()
            })?,
            false => Vec::new(),
        };
        if self.test_workspace == Some(false) && !is_exact && mutated.len() > 1 {
            output::warning(
                "`test-workspace = false` is not followed: the tests of each mutated package run \
                 on the mutants of all. Give one `-p` at a time",
            );
        }
        let is_new =
            |name: &&String| !mutated.contains(name) && !selection.test_package.contains(name);
        let added = Vec::from_iter(tested.iter().filter(is_new).cloned());
        selection.test_package.extend(added);
        Ok((is_exact && !mutated.iter().all(|name| tested.contains(name))).then_some(tested))
    }
}

/// Adds the features, targets and filters of `further`. Where the two disagree, `selection` wins.
fn add(selection: &mut Selection, further: Selection) {
    if !chooses_targets(selection) {
        let Selection { lib, bins, tests, examples, benches, all_targets, doc, .. } = further;
        let Selection { bin, test, example, .. } = further.clone();
        let own = std::mem::take(selection);
        *selection = Selection {
            lib,
            bins,
            bin,
            tests,
            test,
            examples,
            example,
            benches,
            all_targets,
            doc,
            ..own
        };
    }
    if !selection.release && selection.profile.is_none() {
        selection.release = further.release && further.profile.is_none();
        selection.profile = further.profile;
    }
    selection.target = selection.target.take().or(further.target);
    selection.all_features |= further.all_features;
    selection.no_default_features |= further.no_default_features;
    selection.locked |= further.locked;
    selection.offline |= further.offline;
    selection.frozen |= further.frozen;
    // A command that repeats a run has these already, and libtest refuses a flag that comes twice.
    for (own, more) in
        [(&mut selection.features, further.features), (&mut selection.test_args, further.test_args)]
    {
        if !more.is_empty() && !own.windows(more.len()).any(|part| part == more) {
            own.extend(more);
        }
    }
}

fn chooses_targets(selection: &Selection) -> bool {
    let Selection { lib, bins, tests, examples, benches, all_targets, doc, .. } = *selection;
    [lib, bins, tests, examples, benches, all_targets, doc].contains(&true)
        || [&selection.bin, &selection.test, &selection.example].iter().any(|it| !it.is_empty())
}
