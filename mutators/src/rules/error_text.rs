//! The wording of an error. That it is raised, and of which kind it is, are still mutated.
//!
//! ```text
//! Err(Error::new(InvalidData, "the header is too short"))      a test could only repeat the words
//! ```

use super::site::{Call, Site};
use super::{Certainty, Rule};

pub(super) const RULE: Rule =
    Rule { name: "error-text", reason: "it only changes the wording of an error", judge };

const RAISING: [&str; 9] = [
    "Err",
    "ok_or",
    "ok_or_else",
    "map_err",
    "wrap_err",
    "wrap_err_with",
    "anyhow!",
    "bail!",
    "eyre!",
];
/// Calls that pass text on as it is.
const PASSING: [&str; 9] =
    ["format!", "format_args!", "write!", "writeln!", "write_str", "pad", "from", "new", "Some"];

fn judge(site: &Site) -> Option<Certainty> {
    let is_error = |name: &str| name.ends_with("Error") || name.ends_with("ErrorKind");
    let raises = |call: &Call| call.is(&RAISING) || is_error(&call.owner()) || is_error(&call.name);
    let describes = site.implementation().zip(site.function()).is_some_and(
        |((implemented, own), (name, _))| match implemented.as_str() {
            "Display" => is_error(&own),
            "Error" => name == "description",
            "Visitor" => name == "expecting",
            _ => false,
        },
    );
    let Some(text) = site.string() else {
        let is_formatted = site.calls().next().is_some_and(|call| call.is(&["format!"]));
        let is_wording = describes || is_formatted && site.calls().any(|call| raises(&call));
        return is_wording.then_some(Certainty::Unsure);
    };
    // A string that is compared, or that another call takes, may be more than wording.
    let is_compared = site.expressions().any(|expr| matches!(expr, syn::Expr::Binary(_)));
    let is_shown = match site.calls().find(|call| raises(call) || !call.is(&PASSING)) {
        Some(call) => raises(&call),
        None => describes,
    };
    // A single word may be a code, or the name of a field. A path or an address is data.
    let is_a_sentence =
        text.trim().contains(' ') && !text.starts_with('/') && !text.contains("://");
    (is_shown && !is_compared).then_some(Certainty::sure_if(is_a_sentence))
}

#[cfg(test)]
mod tests {
    use super::super::examples::{doubts, keeps, skips};
    use super::RULE;

    #[test]
    fn a_sentence_in_an_error_is_wording() {
        skips(
            &RULE,
            &[
                ("Err(io::Error::new(InvalidData, «\"too short\"»))", "\"\""),
                ("v.first().ok_or(«\"no items\"»)?", "\"\""),
                ("Err(String::from(«\"no items\"»))", "\"\""),
                (
                    "impl Display for MyError { fn fmt(&self, f: F) -> R { f.write_str(«\"no items\"») } }",
                    "\"\"",
                ),
            ],
        );
    }

    #[test]
    fn a_word_or_a_number_in_an_error_may_be_data() {
        doubts(
            &RULE,
            &[
                ("Err(ConfigError::Missing(«\"port\"»))", "\"\""),
                ("HttpError::redirect_to(«\"/my page\"»)", "\"\""),
                ("HttpError::redirect_to(«\"app://my page\"»)", "\"\""),
                ("Err(format!(\"line {}\", i «+» 1))", "-"),
            ],
        );
    }

    #[test]
    fn raising_an_error_and_other_output_matter() {
        keeps(&[
            ("if n «>» 9 { return Err(\"too many\"); }", ">="),
            ("Err(TooLong { by: n «-» 9 })", "+"),
            ("g().map_err(|e| run(«\"roll back\"»))", "\"\""),
            ("g().map_err(|e| e == «\"not found\"»)", "\"\""),
            (
                "impl Display for Date { fn fmt(&self, f: F) -> R { f.write_str(«\"no date\"») } }",
                "\"\"",
            ),
        ]);
    }

    #[test]
    fn there_are_many_ways_to_raise_an_error() {
        skips(
            &RULE,
            &[
                ("g().ok_or_else(|| «\"no items\"»)?", "\"\""),
                ("g().map_err(|_| «\"no items\"»)?", "\"\""),
                ("g().wrap_err(«\"no items\"»)?", "\"\""),
                ("g().wrap_err_with(|| «\"no items\"»)?", "\"\""),
                ("g(ParseErrorKind::Other(«\"no items\"»))", "\"\""),
            ],
        );
    }

    #[test]
    fn the_macros_of_error_crates_raise_errors() {
        for raise in ["anyhow", "bail", "eyre"] {
            let code = format!("{raise}!(if empty {{ «\"no items\"» }} else {{ why }})");
            skips(&RULE, &[(&code, "\"\"")]);
        }
    }

    #[test]
    fn wording_stays_wording_through_calls_that_pass_it_on() {
        skips(
            &RULE,
            &[
                ("Err(format!(\"{}\", «\"no items\"»))", "\"\""),
                ("Err(format_args!(\"{}\", «\"no items\"»))", "\"\""),
                ("Err(Box::new(«\"no items\"»))", "\"\""),
                ("Err(Some(«\"no items\"»))", "\"\""),
            ],
        );
        for show in [
            "write!(f, \"{}\", «\"no items\"»)",
            "writeln!(f, \"{}\", «\"no items\"»)",
            "f.pad(«\"no items\"»)",
        ] {
            skips(
                &RULE,
                &[(
                    &format!(
                        "impl Display for MyError {{ fn fmt(&self, f: F) -> R {{ {show} }} }}"
                    ),
                    "\"\"",
                )],
            );
        }
    }

    #[test]
    fn only_the_methods_that_describe_an_error_are_wording() {
        skips(
            &RULE,
            &[
                (
                    "impl Error for E { fn description(&self) -> &str { g(); «\"no items\"» } }",
                    "\"\"",
                ),
                (
                    "impl Visitor for V { fn expecting(&self, f: F) -> R { f.pad(«\"a map\"») } }",
                    "\"\"",
                ),
            ],
        );
        keeps(&[
            ("impl Error for E { fn code(&self) -> &str { g(); «\"no items\"» } }", "\"\""),
            ("impl Visitor for V { fn visit_unit(self) -> R { Some(«\"a unit\"») } }", "\"\""),
        ]);
    }

    #[test]
    fn spaces_around_a_word_make_no_sentence() {
        doubts(&RULE, &[("Err(«\" port \"»)", "\"\"")]);
    }
}
