//! The slow reference: the edit in the crate itself, under `cargo test`. It has the last word.

use super::plain::Truth;
use super::sources::{self, Sources};
use super::tools::{Tools, finish};
use crate::generate::{DOCTEST, Unit};

pub fn truth(tools: &Tools, sources: &Sources, (at, unit): (usize, &Unit), edited: &str) -> Truth {
    let (folder, mut sources) = (tempfile::tempdir().unwrap(), sources.clone());
    sources.units.insert(at, edited.to_owned());
    sources.write(folder.path());
    let test = |arguments: &[&str]| {
        let mut cargo = tools.bounded("cargo", folder.path(), 10);
        cargo.env("RUSTFLAGS", "--cap-lints=allow -Cdebuginfo=0");
        finish(cargo.args(["test", "--offline", "-j1"]).args(arguments))
    };
    let built = test(&["--no-run"]);
    if built.code != Some(0) {
        return Truth::Unviable(built.stderr);
    }
    let fails = |name: &&str| {
        let ran = match *name {
            DOCTEST => test(&["--doc", "--", &sources::file(at)]),
            _ => test(&[
                "--lib",
                "--",
                "--exact",
                &format!("{}::tests::{name}", sources::module(at)),
            ]),
        };
        ran.code != Some(0)
    };
    Truth::Fails(unit.test_names().filter(fails).map(str::to_owned).collect())
}
