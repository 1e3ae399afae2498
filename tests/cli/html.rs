//! The HTML report. What it shows is tested in a browser, by the scripts in `tests/page`.

use std::io::Write;
use std::path::Path;
use std::process::Command;

use cargo_mbt::record::Record;
use cargo_mbt::record::import::Matrix;

use crate::project::{Finished, Project};

fn stored_matrix() -> Project {
    let project = Project::empty();
    let mut record = Matrix::from_bits(&["100", "011", "000"]);
    record.tests[0].name = "</script><img src=x onerror=alert(1)>".into();
    record.save(&project.path("run")).unwrap();
    project
}

#[test]
fn the_page_is_one_file_in_which_names_are_no_markup() {
    let page = stored_matrix().mbt(&["report", "run", "--format", "html"]).exits(0).stdout;
    assert!(page.starts_with("<!doctype html>"));
    assert_eq!(page.matches("</script>").count(), 2);
    assert!(!page.contains("<img") && !page.contains("\nimport "));
    assert!(page.contains("default-src 'none'"));
}

#[cfg(unix)]
#[test]
fn open_hands_the_page_to_the_chosen_browser() {
    let project = stored_matrix();
    project.write("browser.sh", "cp \"$1\" seen.html");
    let mut command = project.command(&["report", "run", "--open", "--file", "a b/page.html"]);
    Finished::of(command.env("BROWSER", "sh browser.sh")).exits(0).says("opened the report");
    assert_eq!(project.read("seen.html"), project.read("a b/page.html"));
}

#[test]
fn without_a_browser_open_says_where_the_page_is() {
    let project = stored_matrix();
    let mut command = project.command(&["report", "run", "--open", "--file", "page.html"]);
    Finished::of(command.env("BROWSER", "no-such-browser"))
        .exits(0)
        .says("found no browser")
        .says("page.html");
    assert!(project.read("page.html").starts_with("<!doctype html>"));
}

#[test]
fn every_view_shows_in_a_browser_what_the_json_says() {
    let scripts = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/page");
    if let Some(lack) = lack(&scripts) {
        assert!(std::env::var_os("MBT_REQUIRE_BROWSER").is_none(), "{lack}");
        // Straight to the stream, which the test harness does not capture.
        let _ = writeln!(std::io::stderr(), "skipped the browser tests of the report: {lack}");
        return;
    }
    let project = Project::copy("markup_in_text");
    project.mbt(&["mutate", "-o", "run"]).exits(0);

    // No Rust function can have such a name, but a doctest's holds the path of its file.
    let mut record = Record::open(&project.path("run")).unwrap();
    let test = record.tests.iter_mut().find(|test| test.name.ends_with("greets_by_name")).unwrap();
    test.name = r#"</script><img src=x onerror="alert('name')"> & 100% #1?"#.into();
    record.save(&project.path("run")).unwrap();

    record.run.first_kill = true;
    for source in record.sources.values_mut() {
        *source = format!("\u{feff}{}", source.replace('\n', "\r\n"));
    }
    record.save(&project.path("first-kill")).unwrap();
    Record::default().save(&project.path("empty")).unwrap();

    let faulty = project.read("src/pages.rs").replace("per_page > 0", "per_page >= 0");
    project.write("src/pages.rs", faulty);
    project.mbt(&["localize", "--method", "muse", "-o", "faulty"]).exits(0);

    let mut node = Command::new("node");
    node.arg("all.js").current_dir(scripts);
    node.env("MBT", env!("CARGO_BIN_EXE_cargo-mbt")).env("MBT_PROJECT", project.path(""));
    Finished::of(&mut node).exits(0);
}

/// What the browser tests need and this machine does not have.
fn lack(scripts: &Path) -> Option<&'static str> {
    let runs = |program: &str| Command::new(program).arg("--version").output().is_ok();
    if !runs(&std::env::var("CHROMIUM").unwrap_or("chromium".into())) {
        return Some("there is no `chromium` (CHROMIUM may name one)");
    }
    if !runs("node") {
        return Some("there is no `node`");
    }
    let has_packages = scripts.join("node_modules/playwright-core").is_dir();
    (!has_packages).then_some("run `npm ci` in tests/page")
}
