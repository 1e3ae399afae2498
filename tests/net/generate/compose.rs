//! Fills the holes of forms with other forms, at random.

use fastrand::Rng;

use super::Language;
use super::code::{Node, Part};
use super::scope::Scope;
use super::template::{Form, Ingredient, Piece, pieces};
use super::types::{self, Holding, STATEMENT};

const DEEPEST: usize = 5;

pub struct Composer<'a> {
    pub rng: &'a mut Rng,
    pub language: Language,
    pub ingredients: &'a [&'static Ingredient],
    /// The forms that use the items made so far.
    pub uses: Vec<Form>,
    pub scope: Scope,
    /// How many more forms with holes may be used.
    pub budget: usize,
    /// How many more places may differ in the edited version.
    pub edits: usize,
    depth: usize,
    last_id: usize,
    /// Variables that are moved, or borrowed by an expression that is not yet complete.
    moved: Vec<String>,
    borrowed: Vec<String>,
}

impl<'a> Composer<'a> {
    pub fn new(rng: &'a mut Rng, language: Language, with: &'a [&'static Ingredient]) -> Self {
        Composer {
            rng,
            language,
            ingredients: with,
            uses: Vec::new(),
            scope: Scope::default(),
            budget: 0,
            edits: 0,
            depth: 0,
            last_id: 0,
            moved: Vec::new(),
            borrowed: Vec::new(),
        }
    }

    pub fn fill(&mut self, template: &str) -> Vec<Part> {
        let (pieces, id, borrowed) = (pieces(template), self.new_id(), self.borrowed.len());
        let name = |name: &str| match name {
            "v" | "w" => format!("{name}{id}"),
            _ => name.to_owned(),
        };
        let (mut parts, mut outer) = (Vec::new(), Vec::new());
        for (at, piece) in pieces.iter().enumerate() {
            let text = match piece {
                Piece::Text(text) => {
                    for c in text.chars() {
                        match c {
                            '(' | '{' => outer.push(self.scope.clone()),
                            ')' | '}' => self.scope = outer.pop().expect("brackets are paired"),
                            _ => {}
                        }
                    }
                    (*text).to_owned()
                }
                Piece::Mark(mark @ ('v' | 'w')) => name(&mark.to_string()),
                Piece::Mark('9') => self.rng.u8(..8).to_string(),
                Piece::Mark('#') => format!("\"e{}\"", self.new_id()),
                Piece::Mark('/') => "\n".to_owned(),
                Piece::Mark(STATEMENT) => {
                    parts.extend(self.statements());
                    continue;
                }
                Piece::Mark(letter) => {
                    let letter = self.scope.returns.filter(|_| *letter == 'R').unwrap_or(*letter);
                    parts.push(self.expression(letter, is_delimited(&pieces, at)));
                    continue;
                }
                Piece::Words(words) => self.obey(words, name),
            };
            parts.push(Part::Text(text));
        }
        self.borrowed.truncate(borrowed);
        parts
    }

    pub fn allows(&self, template: &str) -> bool {
        pieces(template).iter().all(|piece| match piece {
            Piece::Words(words) => match words[..] {
                ["if", "loop"] => self.scope.in_loop,
                ["if", "async"] => self.scope.in_async,
                ["if", "returns"] => self.scope.returns.is_some(),
                ["if", "2018"] => self.language.edition >= 2018,
                ["if", "chains"] => self.language.edition >= 2024 && self.language.minor >= 88,
                _ => self.free_variables(words).is_none_or(|names| !names.is_empty()),
            },
            _ => true,
        })
    }

    fn statements(&mut self) -> Vec<Part> {
        let mut parts = Vec::new();
        for _ in 0..if self.depth == 0 { 1 } else { self.rng.usize(1..=2) } {
            if self.takes_an_edit() {
                let scope = self.scope.clone();
                let added = match self.rng.u8(..4) {
                    0 => vec![Part::Text("\n// A new line.\n".to_owned())],
                    _ => vec![Part::Node(self.node(STATEMENT))],
                };
                self.scope = scope;
                parts.push(match self.rng.bool() {
                    true => Part::Edit(Vec::new(), added),
                    false => Part::Edit(added, Vec::new()),
                });
            }
            parts.push(Part::Node(self.node(STATEMENT)));
        }
        parts
    }

    fn expression(&mut self, letter: char, is_delimited: bool) -> Part {
        let part = if is_delimited { Part::Node } else { Part::Operand };
        match self.takes_an_edit() {
            true => Part::Edit(vec![part(self.node(letter))], vec![part(self.node(letter))]),
            false => part(self.node(letter)),
        }
    }

    fn takes_an_edit(&mut self) -> bool {
        let takes = self.edits > 0 && !self.scope.in_const && self.rng.u8(..10) == 0;
        self.edits -= usize::from(takes);
        takes
    }

    fn node(&mut self, letter: char) -> Node {
        let stops_early = letter != STATEMENT && self.rng.usize(..DEEPEST + 1) < self.depth;
        let is_leaf = self.budget == 0 || self.depth >= DEEPEST || stops_early;
        self.budget -= usize::from(!is_leaf);
        let form = self.choose(letter, is_leaf);
        let scope = self.scope.clone();
        self.depth += 1;
        let mut parts = self.fill(form.as_deref().unwrap_or(types::of(letter).simplest));
        self.depth -= 1;
        if letter == STATEMENT {
            parts.insert(0, Part::Text("\n".to_owned()));
            parts.push(Part::Text("\n".to_owned()));
        } else {
            self.scope = scope;
        }
        Node { id: self.new_id(), letter, parts }
    }

    /// An ingredient first, so that one with few forms is used as much as any.
    fn choose(&mut self, letter: char, is_leaf: bool) -> Option<String> {
        let all = self.ingredients.iter().map(|it| &it.forms).chain([&self.uses, &self.uses]);
        let fits = |form: &&Form| {
            let is_complete = form.is_leaf();
            form.letter == letter
                && (is_complete || !is_leaf)
                && (!is_complete || is_leaf || form.text.contains("@["))
                && self.allows(&form.text)
        };
        let groups = all.take(if self.scope.in_const { 1 } else { usize::MAX });
        let groups = groups.map(|forms| Vec::from_iter(forms.iter().filter(fits)));
        let groups = Vec::from_iter(groups.filter(|forms| !forms.is_empty()));
        let forms = self.rng.choice(groups)?;
        Some(self.rng.choice(forms)?.text.clone())
    }

    fn obey(&mut self, words: &[&str], name: impl Fn(&str) -> String) -> String {
        let letter = |word: &str| char::from(word.as_bytes()[0]);
        if let Some(names) = self.free_variables(words) {
            // The later that it was declared, the likelier.
            let Some(at) = (0..2).filter_map(|_| self.rng.choice(0..names.len())).max() else {
                return types::of(letter(words[words.len() - 1])).simplest.to_owned();
            };
            let held = types::of(letter(words[words.len() - 1]));
            if words[0] == "move" {
                self.moved.push(names[at].clone());
            } else if held.holding == Holding::Owned || held.letter == 'N' && words[0] == "mut" {
                self.borrowed.push(names[at].clone());
            }
            return names[at].clone();
        }
        match words {
            ["if", _] => {}
            ["let", new, of] => self.scope.declare(name(new), letter(of), false),
            ["var", new, of] => self.scope.declare(name(new), letter(of), true),
            ["forget", old] => self.scope.variables.retain(|it| it.name != name(old)),
            ["returns", of] => self.scope.returns = Some(letter(of)),
            [place] => self.scope.enter(place),
            _ => panic!("{words:?} means nothing"),
        }
        String::new()
    }

    fn free_variables(&self, words: &[&str]) -> Option<Vec<String>> {
        let names = self.scope.fitting(words)?.into_iter().map(|it| it.name.clone());
        Some(names.filter(|it| !self.moved.contains(it) && !self.borrowed.contains(it)).collect())
    }

    fn new_id(&mut self) -> usize {
        self.last_id += 1;
        self.last_id
    }
}

/// Whether any expression can stand at this hole without parentheses.
fn is_delimited(pieces: &[Piece], at: usize) -> bool {
    let shown = |piece: &Piece| match piece {
        Piece::Text(text) => (*text).to_owned(),
        Piece::Mark(STATEMENT) => ";".to_owned(),
        Piece::Words(words) if words[words.len() - 1].len() > 1 || words.len() > 2 => String::new(),
        _ => "x".to_owned(),
    };
    let [before, after] =
        [&pieces[..at], &pieces[at + 1..]].map(|side| String::from_iter(side.iter().map(shown)));
    let openers = ["(", "[", "{", ",", ";", " =", "+=", "-=", "=>", "if", "match", "return"];
    let (before, after) = (before.trim_end(), after.trim_start());
    openers.iter().any(|opener| before.ends_with(opener))
        && (after.starts_with([')', ']', '}', '{', ',', ';']) || after.starts_with("=>"))
}
