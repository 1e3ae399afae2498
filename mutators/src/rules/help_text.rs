//! The help of a command-line program.
//!
//! ```text
//! Arg::new("jobs").help("How many to run at once")      a test could only repeat the words
//! ```

use super::site::{Site, has_word};
use super::{Certainty, Rule};

pub(super) const RULE: Rule =
    Rule { name: "help-text", reason: "it only changes the words of the help", judge };

/// The methods of clap's builders, and of its relatives', that take nothing but text to show.
const SHOWING: [&str; 17] = [
    "help",
    "long_help",
    "about",
    "long_about",
    "before_help",
    "after_help",
    "before_long_help",
    "after_long_help",
    "author",
    "value_name",
    "value_names",
    "help_heading",
    "next_help_heading",
    "help_template",
    "override_usage",
    "override_help",
    "usage",
];
/// With any other word, "usage" may be that of a disk.
const AROUND_HELP: [&str; 10] =
    ["print", "show", "text", "message", "msg", "long", "short", "before", "after", "template"];

fn judge(site: &Site) -> Option<Certainty> {
    let text = site.string()?;
    let is_prose = text.trim().contains(' ');
    if let Some(call) = site.calls().find(|call| call.path.is_none()) {
        // Such names are common, so the file must have to do with arguments.
        let parses = ["clap", "Arg::", "getopts", "bpaf", "structopt"];
        let parses = parses.iter().any(|word| site.file.source.0.contains(word));
        // getopts takes the two names of an option, and then its help.
        let describes =
            ["optflag", "optopt", "optmulti", "reqopt"].iter().any(|it| call.name.starts_with(it))
                && call.arguments.iter().skip(2).any(|argument| site.is_in(argument));
        if parses && (call.is(&SHOWING) || describes) {
            return Some(Certainty::Sure);
        }
    }
    let is_help = |name: &str| has_word(name, &["help", "usage"]);
    let name = site.constant().map(|it| it.0).or_else(|| site.function().map(|it| it.0))?;
    let only_shows = name.split('_').all(|it| is_help(it) || has_word(it, &AROUND_HELP));
    (is_prose && is_help(&name)).then_some(Certainty::sure_if(only_shows))
}

#[cfg(test)]
mod tests {
    use super::super::examples::{doubts, keeps, skips};
    use super::RULE;

    #[test]
    fn help_is_only_read_by_people() {
        skips(
            &RULE,
            &[
                ("Arg::new(\"jobs\").help(«\"How many\"»)", "\"\""),
                ("clap::Command::new(\"x\").about(«\"Counts\"»)", "\"\""),
                ("getopts::Options::new().optflag(\"q\", \"quiet\", «\"Say less\"»)", "\"\""),
                ("const USAGE: &str = «\"Usage: x FILE\"»;", "\"\""),
                ("fn print_usage() { println!(«\"Usage: x FILE\"»); }", "\"\""),
            ],
        );
        for word in ["TEXT", "MESSAGE", "MSG", "LONG", "SHORT", "BEFORE", "AFTER", "TEMPLATE"] {
            skips(&RULE, &[(&format!("const HELP_{word}: &str = «\"Counts lines\"»;"), "\"\"")]);
        }
        doubts(&RULE, &[("const DISK_USAGE_QUERY: &str = «\"SELECT size\"»;", "\"\"")]);
        doubts(&RULE, &[("fn disk_usage() { println!(«\"no disk\"»); }", "\"\"")]);
    }

    #[test]
    fn names_and_defaults_are_behaviour() {
        keeps(&[
            ("Arg::new(\"jobs\").long(«\"jobs\"»).help(\"How many\")", "\"\""),
            ("Arg::new(\"jobs\").help(\"How many\").default_value(«\"1\"»)", "\"\""),
            ("getopts::Options::new().optflag(\"q\", «\"quiet\"», \"Say less\")", "\"\""),
            ("const HELP_FLAG: &str = «\"--help\"»;", "\"\""),
            ("book.author(«\"Anonymous\"»)", "\"\""),
        ]);
    }

    #[test]
    fn help_has_many_names() {
        skips(
            &RULE,
            &[
                ("clap::App::new(\"x\").usage(«\"x FILE\"»)", "\"\""),
                (
                    "getopts::Options::new().optopt(\"o\", \"out\", «\"Where to\"», \"FILE\")",
                    "\"\"",
                ),
                (
                    "getopts::Options::new().optmulti(\"I\", \"\", «\"Where from\"», \"DIR\")",
                    "\"\"",
                ),
                (
                    "getopts::Options::new().reqopt(\"o\", \"out\", «\"Where to\"», \"FILE\")",
                    "\"\"",
                ),
                (
                    "getopts::Options::new().optflagopt(\"c\", \"\", «\"Use colour\"», \"WHEN\")",
                    "\"\"",
                ),
                ("const HELP: &str = «\"Counts lines\"»;", "\"\""),
                ("fn show_help() { println!(«\"Counts lines\"»); }", "\"\""),
            ],
        );
        keeps(&[
            ("Arg::new(\"out\").default_value_if(\"format\", \"json\", «\"out.json\"»)", "\"\""),
            ("const HELP_COMMAND: &str = «\"help \"»;", "\"\""),
        ]);
    }
}
