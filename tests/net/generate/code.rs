//! Generated code as a tree, which can be edited and cut down.

use std::collections::BTreeMap;

use super::types;

/// A crate is judged, edited, and judged again.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Version {
    First,
    Edited,
}

/// An expression or a statement.
#[derive(Clone)]
pub struct Node {
    pub id: usize,
    pub letter: char,
    pub parts: Vec<Part>,
}

#[derive(Clone)]
pub enum Part {
    Text(String),
    Node(Node),
    /// In parentheses if it needs them beside an operator.
    Operand(Node),
    Edit(Vec<Part>, Vec<Part>),
}

/// What stands in the place of a node.
#[derive(Clone)]
pub enum Cut {
    Simplest,
    Inner(Node),
}

/// By the id of the node.
pub type Cuts = BTreeMap<usize, Cut>;

pub fn text(parts: &[Part], version: Version, cuts: &Cuts) -> String {
    let of_node = |node: &Node| match left_of(node, cuts) {
        Some(node) => text(&node.parts, version, cuts),
        None => types::of(node.letter).simplest.to_owned(),
    };
    let of_part = |part: &Part| match part {
        Part::Text(text) => text.clone(),
        Part::Node(node) => of_node(node),
        Part::Operand(node) => match of_node(node) {
            text if is_loose(text.trim()) => format!("({})", text.trim()),
            text => text,
        },
        Part::Edit(first, _) if version == Version::First => text(first, version, cuts),
        Part::Edit(_, edited) => text(edited, version, cuts),
    };
    parts.iter().map(of_part).collect()
}

/// Every cut that could be made next, with the id that it goes by and the id of what it keeps.
pub fn possible_cuts(parts: &[Part], cuts: &Cuts) -> Vec<((usize, usize), Cut)> {
    let mut found = Vec::new();
    for (id, node) in nodes(parts, cuts) {
        found.push(((id, id), Cut::Simplest));
        let inner = nodes(&node.parts, cuts).into_iter().filter(|(_, it)| it.letter == node.letter);
        found.extend(inner.map(|(_, it)| ((id, it.id), Cut::Inner(it.clone()))));
    }
    found
}

/// The nodes that are left, at any depth, each with the id of the node whose place it has.
fn nodes<'a>(parts: &'a [Part], cuts: &'a Cuts) -> Vec<(usize, &'a Node)> {
    let of_part = |part: &'a Part| match part {
        Part::Text(_) => Vec::new(),
        Part::Node(node) | Part::Operand(node) => left_of(node, cuts)
            .map(|left| [vec![(node.id, left)], nodes(&left.parts, cuts)].concat())
            .unwrap_or_default(),
        Part::Edit(first, edited) => [nodes(first, cuts), nodes(edited, cuts)].concat(),
    };
    parts.iter().flat_map(of_part).collect()
}

fn left_of<'a>(node: &'a Node, cuts: &'a Cuts) -> Option<&'a Node> {
    match cuts.get(&node.id) {
        None => Some(node),
        Some(Cut::Simplest) => None,
        Some(Cut::Inner(inner)) => left_of(inner, cuts),
    }
}

fn is_loose(expression: &str) -> bool {
    let mut depth = 0;
    expression.starts_with(['!', '-', '*', '&', '{'])
        || expression.chars().any(|c| {
            depth += i32::from("([{".contains(c)) - i32::from(")]}".contains(c));
            depth == 0 && c.is_whitespace()
        })
}

/// A statement on each line, and indented.
pub fn laid_out(code: &str) -> String {
    let (mut broken, mut blocks) = (String::new(), Vec::new());
    for c in code.replace("; ", ";\n").chars() {
        if c == '{' {
            blocks.push(broken.len());
        } else if c == '}'
            && let Some(open) = blocks.pop().filter(|&open| broken[open..].contains('\n'))
        {
            broken.insert(open + 1, '\n');
            broken.push('\n');
        }
        broken.push(c);
    }
    let (mut text, mut depth) = (String::new(), 0);
    for line in broken.lines().filter(|line| !line.trim().is_empty()) {
        let line = Vec::from_iter(line.split_whitespace()).join(" ");
        text += &"    ".repeat(depth - usize::from(line.starts_with('}')));
        depth = depth + line.matches('{').count() - line.matches('}').count();
        text += &(line + "\n");
    }
    text
}
