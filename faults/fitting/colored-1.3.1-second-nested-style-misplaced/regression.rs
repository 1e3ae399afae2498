extern crate colored;

use colored::Colorize;
use std::env;

#[test]
fn outer_colour_resumes_after_each_highlight() {
    env::set_var("CLICOLOR_FORCE", "1");
    let line = format!("copy {} to {} now", "a.txt".red(), "b.txt".red());
    assert_eq!(
        format!("{}", line.as_str().yellow()),
        "\x1b[33mcopy \x1b[31ma.txt\x1b[0m\x1b[33m to \x1b[31mb.txt\x1b[0m\x1b[33m now\x1b[0m"
    );
}
