//! Parses a file of any edition. What syn cannot read is masked by text of the same length, so
//! that spans stay those of the user's file.

use std::fmt;

use crate::Span;

/// A file that is not Rust as syn knows it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct ParseError {
    /// The line of the fault, from 1.
    pub line: usize,
    /// What was expected there.
    pub message: String,
}

impl fmt::Display for ParseError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "line {}: {}", self.line, self.message)
    }
}

impl std::error::Error for ParseError {}

pub(crate) fn file(source: &str) -> Result<syn::File, ParseError> {
    let mut text = blank_preamble(source);
    loop {
        let error = match syn::parse_str(&text) {
            Ok(file) => return Ok(file),
            Err(error) => error,
        };
        if mask_old_syntax(&mut text, error.span().byte_range().start).is_none() {
            return Err(ParseError { line: error.span().start().line, message: error.to_string() });
        }
    }
}

/// The text with spaces for its byte-order mark and its shebang line.
pub(crate) fn blank_preamble(source: &str) -> String {
    let mut rest = source.strip_prefix('\u{feff}').unwrap_or(source);
    if rest.strip_prefix("#!").is_some_and(|line| !line.trim_start().starts_with('[')) {
        rest = &rest[rest.find('\n').unwrap_or(rest.len())..];
    }
    " ".repeat(source.len() - rest.len()) + rest
}

pub(crate) fn blank(text: &mut String, span: Span) {
    text.replace_range(span.clone(), &" ".repeat(span.len()));
}

/// Masks one piece of edition 2015 at a syntax error. Each mask removes what it looks for, so
/// repeating this comes to an end.
fn mask_old_syntax(text: &mut String, error: usize) -> Option<()> {
    let leaves = crate::tokens::leaves(text)?;
    let tokens: Vec<&str> = leaves.iter().map(|leaf| &text[leaf.clone()]).collect();
    let at =
        leaves.iter().position(|leaf| leaf.start >= error).unwrap_or(leaves.len().checked_sub(1)?);
    let between = |first: usize, end: usize| leaves[first].start..leaves[end - 1].end;
    if at > 0 && tokens[at] == "(" && ["Fn", "FnMut", "FnOnce"].contains(&tokens[at - 1]) {
        let span = between(at, end_of_type(&tokens, at));
        blank(text, span);
    } else if let Some(word) = (at.saturating_sub(1)..=at)
        .find(|&index| ["async", "await", "dyn", "try"].contains(&tokens[index]))
    {
        text.replace_range(leaves[word].start..leaves[word].start + 1, "_");
    } else {
        // A trait's method could leave its parameters unnamed.
        let keyword = tokens[..at].iter().rposition(|&token| token == "fn")?;
        let open = keyword + tokens[keyword..at].iter().position(|&token| token == "(")?;
        let close = end_of_type(&tokens, open + 1);
        let close = (close..tokens.len()).find(|&index| is_balanced(&tokens[open..=index]))?;
        let in_trait = tokens[..keyword].contains(&"trait");
        let span =
            (in_trait && at <= close && open + 1 < close).then(|| between(open + 1, close))?;
        blank(text, span);
    }
    Some(())
}

fn is_balanced(tokens: &[&str]) -> bool {
    let count = |delimiter| tokens.iter().filter(|&&token| token == delimiter).count();
    count("(") == count(")")
}

/// The index of the first token after the type that starts at `start`.
fn end_of_type(tokens: &[&str], start: usize) -> usize {
    let mut depth = 0;
    for index in start..tokens.len() {
        match tokens[index] {
            ">" if tokens[index - 1] == "-" => {}
            "(" | "[" | "<" => depth += 1,
            ")" | "]" | ">" if depth > 0 => depth -= 1,
            ")" | "]" | ">" | "," | ";" | "=" | "{" | "}" | "+" if depth == 0 => return index,
            _ => {}
        }
    }
    tokens.len()
}

#[cfg(test)]
mod tests {
    use crate::operators::check;

    #[test]
    fn a_byte_order_mark_or_shebang_shifts_no_span() {
        for preamble in ["\u{feff}", "#!/usr/bin/env run é\r\n", "\u{feff}#!x\n", "#![no_std]\n"] {
            check(
                "shift",
                &format!("{preamble}fn f() {{ «g(\"é\", a << b)» }}"),
                &["g(\"é\", a >> b)"],
            );
        }
    }

    #[test]
    fn edition_2015_is_read() {
        for old in [
            "fn g(f: &Fn(u8) -> Vec<u8>, h: Box<FnMut([u8; 2], u8) + Send>) {}",
            "type A = FnOnce() -> &'static str;",
            "fn async(dyn: u8) { let try = await + dyn; try!(h()); }",
            "trait T { fn g(&self, Vec<(u8, u8)>, &mut [u8]) -> u8; }",
        ] {
            check("shift", &format!("{old} fn f() {{ «a << b» }}"), &["a >> b"]);
        }
    }

    #[test]
    fn a_syntax_error_names_its_line() {
        for broken in
            ["fn a() {}\nfn b( {", "fn a() {}\nfn b() { let }", "trait T {}\nfn b(+) -> {}"]
        {
            let error = super::file(broken).err().unwrap();
            assert!(error.to_string().starts_with("line 2: "), "{error}");
        }
    }

    #[test]
    fn a_shebang_is_one_line_and_no_attribute() {
        for (source, expected) in [
            ("#!x\na\nb", "   \na\nb"),
            ("#!x [", "     "),
            ("#![a]\nb", "#![a]\nb"),
            ("#! [a]\nb", "#! [a]\nb"),
        ] {
            assert_eq!(super::blank_preamble(source), expected);
        }
    }

    /// The text after one mask, for an error at the `‸`.
    fn masked(marked: &str) -> Option<String> {
        let mut text = marked.replace('‸', "");
        super::mask_old_syntax(&mut text, marked.find('‸').unwrap()).map(|()| text)
    }

    #[test]
    fn a_mask_covers_only_the_old_syntax_at_the_error() {
        for (marked, expected) in [
            ("Fn‸(u8)", "Fn    "),
            ("type A = Fn‸ (u8);", "type A = Fn     ;"),
            ("‸dyn", "_yn"),
            ("dyn ‸+ 1", "_yn + 1"),
            ("try ‸dyn", "_ry dyn"),
            ("a + try‸", "a + _ry"),
            ("trait T { fn g(u8‸); }", "trait T { fn g(  ); }"),
            ("trait T { fn g(u8‸, u8); }", "trait T { fn g(      ); }"),
            ("trait T { fn g(‸fn(u8)); }", "trait T { fn g(      ); }"),
        ] {
            assert_eq!(masked(marked).as_deref(), Some(expected), "{marked}");
        }
    }

    #[test]
    fn other_errors_are_not_masked() {
        for marked in [
            "‸",
            "‸(a)",
            "g‸(a)",
            "Fn ‸a",
            "dyn a ‸b",
            "fn g(u8‸) {}",
            "trait T { fn g‸(u8); }",
            "trait T { fn g(‸); }",
            "trait T { fn g(a: u8) ‸u8; }",
        ] {
            assert_eq!(masked(marked), None, "{marked}");
        }
    }
}
