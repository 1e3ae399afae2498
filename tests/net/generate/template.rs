//! Reads `forms.txt`.
//!
//! | Mark | Stands for |
//! |---|---|
//! | `@I`, `@B`, … | an expression of that type; `@S` is statements, `@R` a value to return |
//! | `@[I]`, `@[mut I]`, `@[move G]` | a variable that is in scope |
//! | `@v`, `@w` | new names |
//! | `@n`, `@^` | the item's name, in lower and upper case |
//! | `@9`, `@#`, `@/` | a digit, a new string, a line break |
//! | `@[if loop]`, … | nothing, but the form is used only there |
//! | `@[let v I]`, `@[closure]`, … | nothing, but what follows has another [scope](super::scope) |

use std::sync::LazyLock;

#[derive(Clone)]
pub struct Form {
    pub letter: char,
    pub text: String,
}

pub struct Item {
    pub text: &'static str,
    pub uses: Vec<Form>,
}

pub struct Ingredient {
    pub name: &'static str,
    pub forms: Vec<Form>,
    pub items: Vec<Item>,
}

pub static INGREDIENTS: LazyLock<Vec<Ingredient>> = LazyLock::new(|| {
    let mut all = Vec::new();
    let form = |line: &str| Form { letter: line.as_bytes()[0].into(), text: line[2..].to_owned() };
    for line in include_str!("forms.txt").lines() {
        if let Some(name) = line.strip_prefix('[') {
            all.push(Ingredient { name: name.trim_end_matches(']'), forms: vec![], items: vec![] });
        } else if let Some(text) = line.strip_prefix("item ") {
            all.last_mut().unwrap().items.push(Item { text, uses: Vec::new() });
        } else if let Some(line) = line.strip_prefix('+') {
            all.last_mut().unwrap().items.last_mut().unwrap().uses.push(form(line));
        } else if !line.is_empty() && !line.starts_with('#') {
            all.last_mut().unwrap().forms.push(form(line));
        }
    }
    all
});

pub enum Piece<'a> {
    Text(&'a str),
    /// The character after an `@`.
    Mark(char),
    /// The words of an `@[…]`.
    Words(Vec<&'a str>),
}

pub fn pieces(template: &str) -> Vec<Piece<'_>> {
    let mut parts = template.split('@');
    let mut pieces = Vec::from_iter(parts.next().map(Piece::Text));
    for part in parts {
        let (piece, rest) = match part.strip_prefix('[').and_then(|part| part.split_once(']')) {
            Some((words, rest)) => (Piece::Words(words.split(' ').collect()), rest),
            None => (Piece::Mark(part.as_bytes()[0].into()), &part[1..]),
        };
        pieces.extend([piece, Piece::Text(rest)]);
    }
    pieces
}

impl Form {
    pub fn is_leaf(&self) -> bool {
        !pieces(&self.text).iter().any(|piece| matches!(piece, Piece::Mark('A'..='Z')))
    }
}
