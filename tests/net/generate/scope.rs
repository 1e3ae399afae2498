//! What generated code may do at a place, so that it nearly always compiles.

use super::types::{self, Holding};

#[derive(Clone)]
pub struct Variable {
    pub name: String,
    pub letter: char,
    pub is_mutable: bool,
    pub is_movable: bool,
}

/// It lasts until the bracket around it closes.
#[derive(Clone, Default)]
pub struct Scope {
    pub variables: Vec<Variable>,
    pub returns: Option<char>,
    pub in_loop: bool,
    pub in_async: bool,
    pub in_const: bool,
}

impl Scope {
    pub fn declare(&mut self, name: String, letter: char, is_mutable: bool) {
        self.variables.push(Variable { name, letter, is_mutable, is_movable: true });
    }

    pub fn enter(&mut self, place: &str) {
        let holding = |variable: &Variable| types::of(variable.letter).holding;
        if !matches!(place, "loop" | "const") {
            (self.returns, self.in_loop, self.in_async) = (None, false, false);
        }
        if matches!(place, "loop" | "again" | "thread") {
            self.variables.iter_mut().for_each(|variable| variable.is_movable = false);
        }
        match place {
            "closure" | "again" => {}
            "loop" => self.in_loop = true,
            "async" => self.in_async = true,
            "const" => self.in_const = true,
            "alone" => self.variables.clear(),
            // A closure that is kept for later borrows nothing that may change or move.
            "apart" => self.variables.retain(|it| {
                !it.is_mutable && matches!(holding(it), Holding::Copied | Holding::Shared)
            }),
            "thread" => {
                self.variables.retain(|it| matches!(holding(it), Holding::Copied | Holding::Owned))
            }
            _ => panic!("`{place}` is no place"),
        }
    }

    /// Those that fit the words of `@[I]`, `@[mut I]` or `@[move G]`; none for other words.
    pub fn fitting(&self, words: &[&str]) -> Option<Vec<&Variable>> {
        let (fits, letter): (fn(&Variable) -> bool, _) = match words {
            [letter] if letter.len() == 1 => (|_| true, letter),
            ["mut", letter] => (|it| it.is_mutable, letter),
            ["move", letter] => (|it| it.is_movable, letter),
            _ => return None,
        };
        Some(self.variables.iter().filter(|it| letter.starts_with(it.letter) && fits(it)).collect())
    }
}
