//! Swaps the operator of a compound assignment.
//!
//! ```text
//! total += price;
//! ```
//! becomes
//! ```text
//! total -= price;
//! ```

use super::{Change, Site};

pub(super) fn changes(site: &Site) -> Vec<Change> {
    site.swap_operator(|operator| match operator {
        "+=" => &["-=", "*="],
        "-=" => &["+=", "/="],
        "*=" => &["+=", "/="],
        "/=" => &["*=", "%="],
        "%=" => &["/=", "+="],
        "&=" => &["|=", "^="],
        "|=" => &["&=", "^="],
        "^=" => &["|=", "&="],
        "<<=" => &[">>="],
        ">>=" => &["<<="],
        _ => &[],
    })
}

#[cfg(test)]
mod tests {
    use crate::operators::check;

    #[test]
    fn each_assignment_follows_its_operator() {
        for (from, to) in [
            ("+", "- *"),
            ("-", "+ /"),
            ("*", "+ /"),
            ("/", "* %"),
            ("%", "/ +"),
            ("&", "| ^"),
            ("|", "& ^"),
            ("^", "| &"),
            ("<<", ">>"),
            (">>", "<<"),
        ] {
            check(
                "assignment",
                &format!("fn f() {{ a «{from}»= b || c; }}"),
                &to.split(' ').collect::<Vec<_>>(),
            );
        }
    }

    #[test]
    fn multiplying_by_one_is_left_to_statement_deletion() {
        check("assignment", "fn f() { «a += 1»; }", &["a -= 1"]);
    }
}
