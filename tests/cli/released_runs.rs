//! Runs that a release has stored open whole. Each folder of `tests/released-runs/VERSION` was
//! written by that release, and `NAME.json` beside it is what its `report --format json` gave.

use std::path::{Path, PathBuf};

use cargo_mbt::record::Record;
use serde_json::Value;

use crate::project::Project;

fn stored(name: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/released-runs/1").join(name)
}

fn json_in(path: &Path) -> Value {
    serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap()
}

/// Later releases may add fields, and word a hint anew.
#[track_caller]
fn assert_holds(now: &Value, then: &Value, path: &str) {
    match (now, then) {
        (_, Value::Object(fields)) => {
            for (name, then) in fields.iter().filter(|(name, _)| *name != "why") {
                assert_holds(&now[name], then, &format!("{path}.{name}"));
            }
        }
        (Value::Array(now), Value::Array(then)) if now.len() == then.len() => {
            now.iter().zip(then).for_each(|(now, then)| assert_holds(now, then, path));
        }
        _ => assert_eq!(now, then, "{path}"),
    }
}

#[test]
fn each_gives_the_report_that_it_gave_and_loses_nothing_when_it_is_saved_again() {
    let project = Project::empty();
    for name in ["whole", "hangs", "localize"] {
        let folder = stored(name);
        let report = project.mbt(&["report", folder.to_str().unwrap(), "--format=json"]).json();
        assert_holds(&report, &json_in(&folder.with_extension("json")), name);

        let (record, copy) = (Record::open(&folder).unwrap(), project.path(name));
        record.save(&copy).unwrap();
        let [now, then] = [&copy, &folder].map(|it| json_in(&it.join("run.json"))["record"].take());
        assert_holds(&now, &then, name);
        assert_eq!(Record::open(&copy).unwrap(), record);
    }
}

#[test]
fn its_hangs_have_an_unknown_limit_and_its_localization_is_ranked_again() {
    let project = Project::empty();
    let report =
        project.mbt(&["report", stored("hangs").to_str().unwrap(), "--format=json"]).json();
    let limits =
        report["mutants"].as_array().unwrap().iter().map(|mutant| mutant["limit"].as_str());
    assert_eq!(Vec::from_iter(limits), [Some("unknown"), None]);

    let ranked = project.mbt(&[
        "localize",
        stored("localize").to_str().unwrap(),
        "--method=ochiai",
        "--format=json",
    ]);
    assert_eq!(ranked.json()["ranking"][0]["file"], "src/lib.rs");
}
