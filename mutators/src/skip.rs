//! Comments that skip mutants: `// mbt::skip: REASON`, or `// mbt::skip(OPERATOR, …): REASON`.
//!
//! After code, such a comment covers its line. On a line of its own, it covers the item,
//! statement or arm that follows, or else the next line.
//!
//! `// mbt::skip(ID, …): REASON` skips just those mutants, from anywhere in their file.

use crate::walk::Found;
use crate::{Mutant, Span, operator_names};

const MARK: &str = "mbt::skip";

pub(crate) fn apply_comments(found: &mut Found, source: &str, leaves: &[Span]) {
    for (at, _) in source.to_ascii_lowercase().match_indices("mbt") {
        let next = leaves.partition_point(|leaf| leaf.end <= at);
        let previous_end = next.checked_sub(1).map_or(0, |previous| leaves[previous].end);
        let line = line_around(source, at);
        let in_token = leaves.get(next).is_some_and(|leaf| leaf.start <= at);
        if in_token
            || source[previous_end.max(line.start)..at].trim_start_matches('\u{feff}').trim()
                != "//"
        {
            continue;
        }
        let mut warn = |message: String| {
            found.outline.warnings.push((source[..at].matches('\n').count() as u32 + 1, message));
        };
        let comment = &source[at..line.end];
        let Some(rest) = comment.strip_prefix(MARK) else {
            if is_misspelt(comment) {
                warn(format!("this comment skips nothing. Write `// {MARK}: why`"));
            }
            continue;
        };
        let (names, reason) = read(rest);
        let (ids, operators): (Vec<&str>, Vec<&str>) = names.iter().partition(|name| is_id(name));
        if reason.is_empty() {
            warn(format!("this skip gives no reason. Write `// {MARK}: why`"));
        }
        for unknown in operators.iter().filter(|name| !operator_names().contains(name)) {
            warn(format!(
                "`{unknown}` is no operator. The operators are {}",
                operator_names().join(", ")
            ));
        }
        for id in &ids {
            match with_id(&mut found.outline.mutants, id) {
                Ok(mutant) => mutant.skipped = Some(reason.to_owned()),
                Err(message) => warn(message),
            }
        }
        if operators.is_empty() && !ids.is_empty() {
            continue;
        }
        let covered = match leaves.get(next) {
            _ if previous_end > line.start => line,
            Some(leaf) => {
                node_at(&found.nodes, leaf.start).unwrap_or(line_around(source, leaf.start))
            }
            None => continue,
        };
        // An unknown operator has had its warning.
        let mut is_idle = operators.iter().all(|name| operator_names().contains(name));
        for mutant in &mut found.outline.mutants {
            let chosen = operators.is_empty() || operators.contains(&mutant.operator);
            if chosen && covered.contains(&mutant.span.start) {
                mutant.skipped = Some(reason.to_owned());
                is_idle = false;
            }
        }
        let sites = found.outline.calls.iter_mut().map(|call| &mut call.site);
        for module in found.outline.modules.iter_mut().chain(sites) {
            if operators.is_empty() && covered.contains(&(module.span.end - 1)) {
                module.skipped = Some(reason.to_owned());
                is_idle = false;
            }
        }
        if is_idle {
            warn(
                "this skip matches no mutant. Move it to the code that it means, or remove it"
                    .into(),
            );
        }
    }
}

fn is_id(name: &str) -> bool {
    !name.is_empty() && name.bytes().all(|byte| byte.is_ascii_hexdigit())
}

/// The only mutant whose id starts with `start`, or else a warning.
fn with_id<'a>(mutants: &'a mut [Mutant], start: &str) -> Result<&'a mut Mutant, String> {
    let lowercase = start.to_ascii_lowercase();
    let mut found = mutants.iter_mut().filter(|mutant| mutant.id.starts_with(&lowercase));
    match (found.next(), found.next()) {
        (Some(only), None) => Ok(only),
        (Some(_), Some(_)) => Err(format!(
            "several ids start with `{start}`, so none is skipped. Give more of the id"
        )),
        (None, _) => Err(format!(
            "this skip matches no mutant: none in this file has the id `{start}`. An id changes with \
             its code, and `cargo mbt list` shows today's"
        )),
    }
}

/// `mbt:skip`, `MBT-skip` or `mbt::ignore`, but no sentence that starts with the tool's name.
fn is_misspelt(comment: &str) -> bool {
    let comment = comment.to_ascii_lowercase();
    let mut words = comment.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty());
    comment.starts_with("mbt::") || words.next() == Some("mbt") && words.next() == Some("skip")
}

fn read(comment: &str) -> (Vec<&str>, &str) {
    let (operators, rest) = match comment.strip_prefix('(').and_then(|rest| rest.split_once(')')) {
        Some((list, rest)) => (list.split(',').map(str::trim).collect(), rest),
        None => (Vec::new(), comment),
    };
    (operators, rest.trim_start_matches([':', '-', ' ']).trim())
}

/// The outermost node that starts at `offset`, or whose attributes stand around it.
fn node_at(nodes: &[crate::walk::Node], offset: usize) -> Option<Span> {
    let node =
        nodes.iter().find(|node| (node.span.start..=node.after_attributes).contains(&offset))?;
    Some(node.span.clone())
}

fn line_around(source: &str, at: usize) -> Span {
    let start = source[..at].rfind('\n').map_or(0, |newline| newline + 1);
    start..source[at..].find('\n').map_or(source.len(), |newline| at + newline)
}

#[cfg(test)]
mod tests {
    use crate::{Options, outline};

    /// The operators that are still swapped, and the reasons for the others.
    fn swaps(source: &str) -> Vec<String> {
        let mutants = outline("a.rs", source, &Options::default()).unwrap().mutants.into_iter();
        let swaps = mutants.filter(|mutant| ["shift", "logical"].contains(&mutant.operator));
        swaps.map(|mutant| mutant.skipped.unwrap_or(mutant.replacement)).collect()
    }

    #[test]
    fn a_trailing_comment_covers_its_line() {
        assert_eq!(
            swaps("fn f() {\n a << b;\n a >> b; // mbt::skip: why\r\n a << b; }"),
            [">>", "why", ">>"]
        );
    }

    #[test]
    fn a_comment_on_its_own_line_covers_what_follows() {
        assert_eq!(
            swaps("// mbt::skip: why\n/// Doc.\nfn f() {\n a << b }\nfn g() { a << b }"),
            ["why", ">>"]
        );
        assert_eq!(swaps("/// Doc.\n#[inline]\n// mbt::skip: why\nfn f() {\n a << b }"), ["why"]);
        assert_eq!(
            swaps("fn f() {\n// mbt::skip: why\nif c {\n a << b; }\n a << b; }"),
            ["why", ">>"]
        );
        assert_eq!(swaps("fn f() { g(\n// mbt::skip: why\n a << b,\n a << b) }"), ["why", ">>"]);
    }

    #[test]
    fn a_comment_can_name_operators() {
        assert_eq!(swaps("fn f() { a << b && c } // mbt::skip(number, shift): why"), ["why", "||"]);
    }

    #[test]
    fn a_comment_can_name_one_mutant() {
        let code = "fn f() {\n a << b;\n c << d; }";
        let mutants = outline("a.rs", code, &Options::default()).unwrap().mutants;
        let id = &mutants.iter().rfind(|mutant| mutant.operator == "shift").unwrap().id;
        for source in [
            format!("{code} // mbt::skip({id}): why"),
            format!("{code}\r\n// mbt::skip({}): why", id[..6].to_uppercase()),
            code.replace("\n a", &format!("\n// mbt::skip({}): why\n a", &id[..8])),
        ] {
            assert_eq!(swaps(&source), [">>", "why"]);
            let found = outline("a.rs", &source, &Options::default()).unwrap();
            assert_eq!(found.mutants.iter().filter(|it| it.skipped.is_some()).count(), 1);
            assert_eq!(found.warnings, []);
        }
    }

    #[test]
    fn a_skip_that_matches_nothing_is_reported() {
        let many: String = (0..99).map(|number| format!("g({number});")).collect();
        for (comment, warning) in [
            ("(0123456789abcdef)", "none in this file has the id"),
            ("(a)", "several ids start with `a`"),
            ("(shift)", "matches no mutant"),
        ] {
            let source = format!("fn f() {{ {many} }} // mbt::skip{comment}: why");
            let found = outline("a.rs", &source, &Options::default()).unwrap();
            assert!(found.mutants.iter().all(|mutant| mutant.skipped.is_none()));
            assert!(matches!(&found.warnings[..], [(1, it)] if it.contains(warning)), "{comment}");
        }
    }

    #[test]
    fn strings_and_prose_skip_nothing() {
        assert_eq!(swaps("fn f() { g(\"// mbt::skip: no\", a << b) } // see mbt::skip"), [">>"]);
        assert_eq!(swaps("/// mbt::skip: no\nfn f() { a << b }"), [">>"]);
    }

    #[test]
    fn the_attribute_of_cargo_mutants_is_honoured() {
        for attribute in ["mutants::skip", "cfg_attr(test, mutants::skip)"] {
            let source =
                format!("#[{attribute}] impl T {{ fn f() {{ a << b }} }} fn g() {{ a << b }}");
            assert_eq!(swaps(&source), ["#[mutants::skip]", ">>"]);
        }
    }

    #[test]
    fn a_module_can_be_skipped() {
        let source = "// mbt::skip: why\nmod a;\nmod b;\n#[mutants::skip] mod c;";
        let modules = outline("a.rs", source, &Options::default()).unwrap().modules;
        let reasons: Vec<_> = modules.iter().map(|module| module.skipped.as_deref()).collect();
        assert_eq!(reasons, [Some("why"), None, Some("#[mutants::skip]")]);
    }

    #[test]
    fn a_misspelt_mark_skips_nothing_and_is_reported() {
        let warnings = |comment: &str| {
            let source = format!("fn f() {{ a << b }} // {comment}");
            assert_eq!(swaps(&source), [">>"]);
            outline("a.rs", &source, &Options::default()).unwrap().warnings.len()
        };
        assert_eq!(["mbt:skip: why", "MBT skip", "mbt::ignore", "mbt: skip"].map(warnings), [1; 4]);
        assert_eq!(["mbt found this", "mbtiles skip this", "mbt"].map(warnings), [0; 3]);
    }

    #[test]
    fn faulty_comments_are_reported() {
        let source = "fn f() {}\n// mbt::skip(shfit)\nfn g() { a << b } // mbt::skip(shift): fine";
        let warnings = outline("a.rs", source, &Options::default()).unwrap().warnings;
        assert!(
            matches!(&warnings[..], [(2, one), (2, other)] if one.contains("no reason") && other.contains("`shfit`"))
        );
    }

    fn warnings_of(source: &str) -> Vec<(u32, String)> {
        outline("a.rs", source, &Options::default()).unwrap().warnings
    }

    #[test]
    fn a_line_of_a_long_string_is_no_comment() {
        let source = "fn f() { g(a << b, \"\n// mbt::skip: no\n\") }";
        assert_eq!(swaps(source), [">>"]);
        assert_eq!(warnings_of(source), []);
    }

    #[test]
    fn no_comment_hides_a_later_one() {
        let code = "fn f() { a << b }\nfn g() { c << d } // mbt::skip: why";
        let mutants = outline("a.rs", code, &Options::default()).unwrap().mutants;
        let id = &mutants.iter().find(|mutant| mutant.operator == "shift").unwrap().id;
        assert_eq!(swaps(&format!("// mbt found this\n{code}")), [">>", "why"]);
        assert_eq!(swaps(&format!("// mbt::skip({id}): by id\n{code}")), ["by id", "why"]);
        let at_the_end = warnings_of("fn f() {}\n// mbt::skip: why\n// mbt::skip");
        assert!(at_the_end.iter().any(|(line, it)| *line == 3 && it.contains("no reason")));
    }

    #[test]
    fn each_unknown_operator_gets_one_warning_that_lists_the_known() {
        let warnings = warnings_of("fn f() {} // mbt::skip(shfit, shift, nmuber): why");
        let [(1, first), (1, second)] = &warnings[..] else { panic!("{warnings:?}") };
        assert!(first.starts_with("`shfit` is no operator"), "{first}");
        assert!(second.starts_with("`nmuber` is no operator"), "{second}");
        assert!(first.contains("The operators are body, arithmetic, "), "{first}");
    }

    #[test]
    fn a_skip_of_a_module_is_idle_only_if_it_names_operators() {
        assert_eq!(warnings_of("mod a; // mbt::skip: why"), []);
        assert_eq!(warnings_of("mod a; // mbt::skip(shift): why").len(), 1);
    }
}
