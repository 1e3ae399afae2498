use quick_xml::events::Event;
use serde_json::{Value, json};

use super::{TABLE, sample};
use crate::project::Project;

fn sizes(lattice: &Value) -> [usize; 3] {
    ["tests", "nodes", "edges"].map(|list| lattice[list].as_array().unwrap().len())
}

#[test]
fn chosen_tests_give_the_whole_cube_and_others_the_occupied_positions() {
    let project = Project::empty();
    project.write("kills.csv", format!("{TABLE}t4,0,0,0,0\nt5,0,0,0,0\nt6,0,0,0,0\n"));
    let over = |tests: usize| {
        let mut command = project.command(&["lattice", "kills.csv", "--format=json"]);
        crate::project::Finished::of(command.args((1..=tests).map(|n| format!("--test=t{n}"))))
            .json()
    };
    assert_eq!(
        [0, 3, 5, 6].map(|tests| sizes(&over(tests))),
        [[6, 5, 5], [3, 8, 12], [5, 32, 80], [6, 5, 5]]
    );
    let cube = over(3);
    let minimal = cube["nodes"].as_array().unwrap().iter().filter(|node| node["minimal"] == true);
    assert_eq!(
        Value::from_iter(minimal.map(|node| node["mutants"][0].clone())),
        json!(["m1", "m2"])
    );
    assert_eq!(cube["growth"], json!([2, 4, 5]));
    assert_eq!(over(0)["edges"][1], json!({"from": 0, "to": 2, "tests": [1, 2]}));
}

#[test]
fn it_narrows_and_moves_its_origin() {
    let project = sample::stored(|record| record.mutants[2].file = "src/other.rs".into());
    let lattice =
        |flags: &[&str]| project.mbt(&[&["lattice", "run", "--format=json"], flags].concat());
    assert_eq!(sizes(&lattice(&["--function", "price"]).json()), [3, 4, 4]);
    assert_eq!(sizes(&lattice(&["--file", "other.rs"]).json()), [1, 2, 1]);
    assert_eq!(sizes(&lattice(&["--file", "src"]).json()), [3, 4, 4]);
    lattice(&["--function", "rice"]).exits(1).says("no mutants");
    lattice(&["--test", "zebra"]).exits(1).says("no test is named");
    let moved = lattice(&["--origin", "a0"]).json();
    assert_eq!(moved["nodes"][0]["mutants"], json!([sample::key(0)]));
    assert_eq!(
        (&moved["nodes"][1]["original"], &moved["nodes"][1]["tests"]),
        (&json!(true), &json!([0]))
    );
}

#[test]
fn names_stay_text_in_every_format() {
    let name = "\"]<b>&\\|`%%{x}";
    let project = sample::stored(|record| record.tests[0].name = name.into());
    for file in ["out.svg", "out.dot", "out.mmd"] {
        project.mbt(&["lattice", "run", "-o", file]).exits(0);
    }
    assert!(project.read("out.dot").contains(r#"n0 -> n1 [label="\"]<b>&amp;\\|`%%{x}"];"#));
    assert!(
        project
            .read("out.mmd")
            .contains(r##"n0 -->|"#34;#93;#60;b#62;#38;#92;#124;#96;#37;#37;#123;x#125;"| n1"##)
    );
    let svg = project.read("out.svg");
    let (mut reader, mut elements) = (quick_xml::Reader::from_str(&svg), Vec::new());
    loop {
        match reader.read_event().unwrap() {
            Event::Start(tag) => elements.push(tag.name().as_ref().to_owned()),
            Event::Eof => break,
            _ => {}
        }
    }
    let count = |name| elements.iter().filter(|element| *element == name).count();
    assert_eq!([count("g"), count("path"), count("b")], [4, 4, 0]);
    project.mbt(&["lattice", "run", "-o", "out.png"]).exits(1).says("names no format");
}
