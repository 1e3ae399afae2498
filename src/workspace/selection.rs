//! Which packages, features and tests to use, in the words of `cargo test`.

/// The arguments that mean what they mean to `cargo test`.
#[derive(clap::Args, Clone, Debug, Default)]
#[command(next_help_heading = "As in cargo test")]
pub struct Selection {
    /// Package to mutate and test
    #[arg(short, long, value_name = "SPEC")]
    pub package: Vec<String>,
    /// Mutate and test every package of the workspace
    #[arg(long)]
    pub workspace: bool,
    /// Leave this package out of --workspace
    #[arg(long, value_name = "SPEC", requires = "workspace")]
    pub exclude: Vec<String>,
    /// Also run the tests of this package, without mutating it
    #[arg(long, value_name = "SPEC")]
    pub test_package: Vec<String>,
    /// Features to activate, between spaces or commas
    #[arg(long)]
    pub features: Vec<String>,
    /// Activate all features
    #[arg(long)]
    pub all_features: bool,
    /// Do not activate the `default` feature
    #[arg(long)]
    pub no_default_features: bool,
    /// Run the library's unit tests
    #[arg(long)]
    pub lib: bool,
    /// Run the tests of all binaries
    #[arg(long)]
    pub bins: bool,
    /// Run the tests of this binary
    #[arg(long, value_name = "NAME")]
    pub bin: Vec<String>,
    /// Run all unit and integration tests
    #[arg(long)]
    pub tests: bool,
    /// Run this integration test
    #[arg(long, value_name = "NAME")]
    pub test: Vec<String>,
    /// Run the tests of all examples
    #[arg(long)]
    pub examples: bool,
    /// Run the tests of this example
    #[arg(long, value_name = "NAME")]
    pub example: Vec<String>,
    /// Run all benchmarks as tests
    #[arg(long)]
    pub benches: bool,
    /// Run the tests of all targets, but no doctests
    #[arg(long)]
    pub all_targets: bool,
    /// Run only the doctests
    #[arg(long, conflicts_with_all = ["lib", "bins", "bin", "tests", "test", "examples", "example", "benches", "all_targets"])]
    pub doc: bool,
    /// Build with the release profile
    #[arg(short, long, conflicts_with = "profile")]
    pub release: bool,
    /// Build with this profile
    #[arg(long, value_name = "NAME")]
    pub profile: Option<String>,
    /// Build for this target
    #[arg(long, value_name = "TRIPLE")]
    pub target: Option<String>,
    /// Fail if Cargo.lock would have to change
    #[arg(long)]
    pub locked: bool,
    /// Do not use the network
    #[arg(long)]
    pub offline: bool,
    /// Both --locked and --offline
    #[arg(long)]
    pub frozen: bool,
    /// Test filters, and other arguments for the test harness
    #[arg(last = true, value_name = "TEST_ARGS")]
    pub test_args: Vec<String>,
}

impl Selection {
    /// The arguments again, as this tool takes them.
    pub fn arguments(&self) -> Vec<String> {
        let mut arguments = self.cargo_flags();
        arguments.extend(valued("--test-package", &self.test_package));
        if !self.test_args.is_empty() {
            arguments.push("--".to_owned());
            arguments.extend(self.test_args.iter().cloned());
        }
        arguments
    }

    /// The flags that `cargo test` takes before `--`.
    pub(crate) fn cargo_flags(&self) -> Vec<String> {
        let switches = [
            ("--workspace", self.workspace),
            ("--all-features", self.all_features),
            ("--no-default-features", self.no_default_features),
            ("--lib", self.lib),
            ("--bins", self.bins),
            ("--tests", self.tests),
            ("--examples", self.examples),
            ("--benches", self.benches),
            ("--all-targets", self.all_targets),
            ("--doc", self.doc),
            ("--release", self.release),
            ("--locked", self.locked),
            ("--offline", self.offline),
            ("--frozen", self.frozen),
        ];
        let values = [
            ("--package", &self.package[..]),
            ("--exclude", &self.exclude),
            ("--features", &self.features),
            ("--bin", &self.bin),
            ("--test", &self.test),
            ("--example", &self.example),
            ("--profile", self.profile.as_slice()),
            ("--target", self.target.as_slice()),
        ];
        let switches = switches.into_iter().filter(|(_, on)| *on).map(|(flag, _)| flag.to_owned());
        switches.chain(values.into_iter().flat_map(|(flag, values)| valued(flag, values))).collect()
    }

    /// The folder under `target` that the profile builds in.
    pub(crate) fn profile_folder(&self) -> &str {
        match self.profile.as_deref() {
            Some("bench") => "release",
            None if self.release => "release",
            None | Some("dev" | "test") => "debug",
            Some(custom) => custom,
        }
    }

    /// Whether the profile is one of cargo's own that optimise.
    pub(crate) fn is_release(&self) -> bool {
        self.profile_folder() == "release"
    }
}

fn valued(flag: &str, values: &[String]) -> impl Iterator<Item = String> {
    values.iter().map(move |value| format!("{flag}={value}"))
}
