//! The packages and targets of a workspace, under the names that nextest has for them.

use std::collections::BTreeSet;

use cargo_metadata::Package;
use regex::bytes::Regex;

#[derive(Default)]
pub struct Members {
    targets: Vec<Target>,
    /// A member, and a member that it depends on.
    edges: Vec<[String; 2]>,
}

pub struct Target {
    package: String,
    /// As a record has it.
    recorded: String,
    pub kind: &'static str,
    pub name: String,
    pub id: String,
}

impl Members {
    pub fn of(packages: &[Package]) -> Members {
        let mut members = Members::default();
        for package in packages {
            for target in package.targets.iter().filter(|target| !target.is_custom_build()) {
                let kinds = [
                    (target.is_bin(), "bin"),
                    (target.is_test(), "test"),
                    (target.is_example(), "example"),
                    (target.is_bench(), "bench"),
                    (target.is_proc_macro(), "proc-macro"),
                ];
                let kind = kinds.into_iter().find(|(is, _)| *is).map_or("lib", |(_, kind)| kind);
                members.add_target(&package.name, kind, &target.name);
            }
            for used in package.dependencies.iter().filter(|used| used.path.is_some()) {
                members.add_edge(&package.name, &used.name);
            }
        }
        members
    }

    pub fn add_target(&mut self, package: &str, kind: &'static str, name: &str) {
        let (recorded, id) = match kind {
            "lib" | "proc-macro" => ("lib".to_owned(), package.to_owned()),
            "test" => (format!("test:{name}"), format!("{package}::{name}")),
            _ => (format!("{kind}:{name}"), format!("{package}::{kind}/{name}")),
        };
        self.targets.push(Target {
            package: package.into(),
            recorded,
            kind,
            name: name.into(),
            id,
        });
    }

    pub fn add_edge(&mut self, user: &str, used: &str) {
        self.edges.push([user.into(), used.into()]);
    }

    pub fn named(&self, pattern: &Regex) -> BTreeSet<String> {
        let names = self.targets.iter().map(|target| &target.package);
        names.filter(|name| pattern.is_match(name.as_bytes())).cloned().collect()
    }

    /// These, and all that they depend on.
    pub fn used_by(&self, packages: BTreeSet<String>) -> BTreeSet<String> {
        self.closure(packages, 0, 1)
    }

    /// These, and all that depend on them.
    pub fn using(&self, packages: BTreeSet<String>) -> BTreeSet<String> {
        self.closure(packages, 1, 0)
    }

    fn closure(&self, mut found: BTreeSet<String>, from: usize, to: usize) -> BTreeSet<String> {
        while let Some(edge) =
            self.edges.iter().find(|edge| found.contains(&edge[from]) && !found.contains(&edge[to]))
        {
            found.insert(edge[to].clone());
        }
        found
    }

    /// The package and recorded name of each target whose `property` matches.
    pub fn targets(
        &self,
        pattern: &Regex,
        property: fn(&Target) -> &str,
    ) -> BTreeSet<(String, String)> {
        let found = self.targets.iter().filter(|it| pattern.is_match(property(it).as_bytes()));
        found.map(|target| (target.package.clone(), target.recorded.clone())).collect()
    }
}
