//! The default engine against plain edits, on generated crates. See docs/net.md.
#![cfg(unix)]

mod generate;
mod judge;

use std::path::Path;
use std::time::Duration;

use generate::Crate;
use judge::compare::{Agreement, Fault, compare};
use judge::engine::{Mutant, Test};
use judge::plain::{Program, Truth};
use judge::sources::Recorded;
use judge::{Net, Tools};

fn tools() -> Tools {
    Tools { program: env!("CARGO_BIN_EXE_cargo-mbt").into(), toolchain: None }
}

#[test]
fn a_fixed_sample_shows_no_difference() {
    let findings = Path::new(env!("CARGO_TARGET_TMPDIR")).join("net");
    let net = Net { tools: tools(), findings, shrink_for: Duration::ZERO, jobs: 2 };
    let total = net.run(0..8);
    assert_eq!(total.differences, 0, "{total}");
    let spared = total.verdicts - total.killed - total.unviable;
    assert!(
        total.cells > 1000 && total.killed > 100 && total.unviable > 0 && spared > 100,
        "{total}"
    );
}

#[test]
fn nearly_all_generated_units_compile() {
    let tools = tools();
    let minor = tools.minor_version();
    let crates = Vec::from_iter((100..115).map(|seed| Crate::new(seed, minor)));
    let newest = crates.iter().max_by_key(|it| it.language.edition).unwrap();
    let all = newest.with_units(crates.iter().flat_map(|it| it.units.clone()).collect());
    let rejected = Recorded::new(&tools, &all).rejected;
    assert!(rejected.len() * 20 < all.units.len(), "{}", rejected.concat());
}

#[test]
fn only_limits_and_presumed_hangs_are_excused() {
    let tests = ["unit0::tests::t0", "unit0::tests::t1", "unit1::tests::t0"]
        .map(|name| Test { target: "lib".into(), name: name.into() });
    let judged =
        |status: &str, kills: &[usize], presumed: &[usize], limit: &str, failing: &[&str]| {
            let mutant = Mutant {
                file: "src/unit0.rs".into(),
                status: status.into(),
                killed_by: kills.to_vec(),
                presumed: presumed.to_vec(),
                limit: (!limit.is_empty()).then(|| limit.into()),
                ..Mutant::default()
            };
            let truth = Truth::Fails(failing.iter().map(|&name| name.into()).collect());
            match compare(&mutant, &tests, &truth, false) {
                Agreement::Same { excused } => Ok(excused),
                Agreement::Differs { fault, .. } => Err(fault),
            }
        };
    assert_eq!(judged("killed", &[0], &[], "", &["t0"]), Ok(0));
    assert_eq!(judged("killed", &[0, 1], &[1], "", &["t0"]), Ok(1));
    assert_eq!(judged("killed", &[0, 1], &[1], "time", &[]), Ok(2));
    assert_eq!(judged("killed", &[1], &[1], "", &[]), Err(Fault::FalseKill));
    assert_eq!(judged("killed", &[0, 2], &[], "", &["t0"]), Err(Fault::FalseKill));
    assert_eq!(judged("killed", &[0], &[], "steps", &["t0"]), Err(Fault::DecidedBySteps));
    assert_eq!(judged("killed", &[0], &[], "time", &["t1"]), Err(Fault::MissedKill));
    assert_eq!(judged("survived", &[], &[], "", &["t0"]), Err(Fault::MissedKill));
    assert_eq!(judged("unviable", &[], &[], "", &[]), Err(Fault::WronglyUnviable));
    assert_eq!(judged("pending", &[], &[], "", &[]), Err(Fault::Undecided));
}

#[test]
fn the_reference_ends_on_an_endless_constant_and_allows_other_lints() {
    let tools = tools();
    let texts = ["const N: u8 = loop {};", "pub fn f() -> u8 { 255 + 1 }"];
    let program = Program::build(&tools, &Crate::new(0, tools.minor_version()), &texts);
    assert_eq!(Vec::from_iter(program.errors.keys()), [&0]);
}
