//! Tests that write in `CARGO_TARGET_TMPDIR` run side by side, where that can be made safe.

use super::{can_set_apart, runs_alone};
use crate::project::Project;

/// Its test makes a folder that must be new, does `more`, and dawdles. It notices `*` but not `%`.
fn project(more: &str) -> Project {
    let project = Project::empty();
    project.write("Cargo.toml", "[package]\nname = \"files\"\nedition = \"2021\"");
    project.write("src/lib.rs", "pub fn share(n: u32) -> u32 { n / 2 }");
    project.write(
        "tests/all.rs",
        format!(
            r#"#[test] fn serves() {{
                use std::fs::*;
                let folder = std::path::Path::new(env!("CARGO_TARGET_TMPDIR")).join("work");
                create_dir(&folder).unwrap();
                write(folder.join("file"), "").unwrap();
                {more}
                std::thread::sleep(std::time::Duration::from_millis(40));
                assert!(files::share(9) < 5);
            }}"#
        ),
    );
    project
}

#[test]
fn they_run_side_by_side_where_the_system_gives_them_a_folder_of_their_own() {
    let inside =
        "std::env::set_current_dir(&folder).unwrap(); write(\"../work/other\", \"\").unwrap();";
    assert_eq!(runs_alone(&project(inside)), !can_set_apart());
}

#[test]
fn a_way_out_of_that_folder_keeps_a_test_alone() {
    let link = "std::os::unix::fs::symlink(env!(\"CARGO_MANIFEST_DIR\"), folder.join(\"out\"))";
    for way_out in [
        "write(folder.join(\"../../log\"), \"\")".to_owned(),
        format!("{link}.and_then(|()| write(folder.join(\"out/log\"), \"\"))"),
        "write(\"/proc/self/cwd/log\", \"\")".to_owned(),
        "rename(folder.join(\"file\"), std::env::temp_dir().join(\"log\"))".to_owned(),
        "remove_dir_all(folder.parent().unwrap())".to_owned(),
    ] {
        assert!(runs_alone(&project(&format!("let _ = {way_out};"))), "{way_out}");
    }
}
