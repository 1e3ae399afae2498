//! Texts that are the same but for numbers that are close.

use std::sync::LazyLock;

use regex::Regex;

/// A decimal number that is not the tail of a word such as `u8` or `x86`.
static NUMBER: LazyLock<Regex> = LazyLock::new(|| {
    Regex::new(r"-?(?-u:\b)[0-9]+(\.[0-9]+)?([eE][-+]?[0-9]+)?").expect("the pattern is valid")
});

/// Whether the texts are equal, or differ only in numbers that are within `tolerance`.
pub fn same_text(x: &str, y: &str, tolerance: Option<f64>) -> bool {
    if x == y {
        return true;
    }
    let Some(tolerance) = tolerance else { return false };
    // Equal words between the numbers also make the numbers equally many.
    NUMBER.split(x).eq(NUMBER.split(y))
        && (NUMBER.find_iter(x).zip(NUMBER.find_iter(y)))
            .all(|(x, y)| close(x.as_str(), y.as_str(), tolerance))
}

fn close(x: &str, y: &str, tolerance: f64) -> bool {
    let within = |gap: f64, larger: f64| gap.is_finite() && gap <= tolerance * larger.max(1.0);
    // Large integers that differ can round to one float.
    if let (Ok(x), Ok(y)) = (x.parse::<i128>(), y.parse::<i128>()) {
        return within(x.abs_diff(y) as f64, x.unsigned_abs().max(y.unsigned_abs()) as f64);
    }
    match (x.parse::<f64>(), y.parse::<f64>()) {
        (Ok(a), Ok(b)) => x == y || within((a - b).abs(), a.abs().max(b.abs())),
        _ => x == y,
    }
}

#[cfg(test)]
mod tests {
    use super::same_text;

    #[test]
    fn only_close_numbers_may_differ() {
        for (x, y, tolerance, same) in [
            ("third: 0.3333\n", "third: 0.33333333\n", Some(0.001), true),
            ("third: 0.3333\n", "third: 0.33333333\n", None, false),
            ("0.33", "0.34", Some(0.001), false),
            ("1000000 m", "1000001 m", Some(0.001), true),
            ("[-0.0000001, 2]", "[1e-9, 2.0]", Some(0.001), true),
            ("1 m", "1 km", Some(0.5), false),
            ("1 2", "1 2 3", Some(9.0), false),
            ("u16", "u17", Some(0.5), false),
            ("1", "NaN", Some(0.5), false),
            ("1", "1e999", Some(0.5), false),
            ("9007199254740992", "9007199254740993", Some(0.0), false),
        ] {
            assert_eq!(same_text(x, y, tolerance), same, "{x} and {y}");
            assert_eq!(same_text(y, x, tolerance), same, "{y} and {x}");
        }
    }
}
