//! Chooses tests as nextest would, from its filtersets and its configuration. Nextest is not run.

mod filterset;
mod members;
mod profile;

use std::path::{Path, PathBuf};

use cargo_metadata::Package;

use crate::error::IoContext;
use crate::record::Test;
use crate::text::decode;
use crate::{Error, Result};
use filterset::{Context, Filterset};
use members::Members;
use profile::Profile;

/// Which of the tests that cargo builds are run, and which of those one at a time.
#[derive(Clone, Debug, Default)]
pub(crate) struct TestChoice {
    /// A test must be in each.
    kept: Vec<Filterset>,
    alone: Vec<Filterset>,
}

/// What nextest's command line says of the tests.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct NextestArguments {
    pub profile: Option<String>,
    /// From the workspace root.
    pub config_file: Option<PathBuf>,
    pub ignores_default_filter: bool,
    pub is_serial: bool,
}

impl TestChoice {
    /// The tests in any of `filtersets`, within what `nextest` and its configuration choose; and a
    /// sentence for each thing in that configuration that is not followed.
    pub fn new(
        root: &Path,
        packages: &[Package],
        nextest: Option<&NextestArguments>,
        filtersets: &[String],
    ) -> Result<(TestChoice, Vec<String>)> {
        let members = Members::of(packages);
        let profile = nextest.map(|it| it.read_profile(root, &members)).transpose()?;
        let Profile { default_filter, groups, mut alone, left_out } = profile.unwrap_or_default();
        let context = Context { members: &members, default: &default_filter, groups: &groups };
        let parse = |text: &String| {
            Filterset::parse(text, context)
                .map_err(|why| Error::usage(format!("cannot read the filterset `{text}`: {why}")))
        };
        let mut kept = Vec::new();
        if !filtersets.is_empty() {
            kept.push(Filterset::Any(filtersets.iter().map(parse).collect::<Result<_>>()?));
        }
        if let Some(nextest) = nextest {
            kept.extend((!nextest.ignores_default_filter).then_some(default_filter));
            alone.extend(nextest.is_serial.then_some(Filterset::EVERYTHING));
        }
        Ok((TestChoice { kept, alone }, left_out))
    }

    /// Leaves out the tests of all other packages.
    pub fn keep_only(&mut self, packages: impl IntoIterator<Item = String>) {
        self.kept.push(Filterset::Packages(packages.into_iter().collect()));
    }

    pub fn leaves_some_out(&self) -> bool {
        self.kept.iter().any(|set| !matches!(set, Filterset::All(sets) if sets.is_empty()))
    }

    pub fn keeps(&self, test: &Test) -> bool {
        self.kept.iter().all(|set| set.holds(test))
    }

    pub fn runs_alone(&self, test: &Test) -> bool {
        self.alone.iter().any(|set| set.holds(test))
    }

    /// Equal for equal choices, on any machine; `None` if nothing was chosen.
    pub fn digest(&self) -> Option<String> {
        let digest = blake3::hash(format!("{self:?}").as_bytes()).to_hex()[..16].to_owned();
        (!self.kept.is_empty() || !self.alone.is_empty()).then_some(digest)
    }
}

impl NextestArguments {
    fn read_profile(&self, root: &Path, members: &Members) -> Result<Profile> {
        let usual = Path::new(".config/nextest.toml");
        let name = self.config_file.as_deref().unwrap_or(usual);
        let file = root.join(name);
        let bytes = match self.config_file.is_some() || file.exists() {
            true => std::fs::read(&file).cannot("read", &file)?,
            false => Vec::new(),
        };
        let config = decode(&bytes).parse().map_err(|error: toml::de::Error| error.to_string());
        let mut profile = config
            .and_then(|it| {
                Profile::read(&it, self.profile.as_deref().unwrap_or("default"), members)
            })
            .map_err(|why| {
                Error::usage(format!("cannot use {}: {}", file.display(), why.trim_end()))
            })?;
        profile.left_out.iter_mut().for_each(|it| *it = format!("{}: {it}", name.display()));
        Ok(profile)
    }
}

#[cfg(test)]
mod tests;
