//! A type's constant whose bare name is passed to a macro, which makes `Type::$name` of it.

use std::collections::{HashMap, HashSet};

use cargo_mbt_mutators::Span;

use super::mentions::{closing, is_plain_macro, is_word};
use super::reading::Reading;

/// `Type::$name` in a macro.
#[derive(Clone, PartialEq)]
pub(super) struct Joint {
    pub path: Span,
    pub qualifier: Span,
    /// `$name`.
    pub variable: Span,
}

/// The macros whose every definition is woven, by name: the file and the body of each.
pub(super) struct Macros<'a>(HashMap<&'a str, Vec<(usize, Span)>>, &'a [Reading<'a>]);

impl<'a> Macros<'a> {
    pub fn of(readings: &'a [Reading<'a>], unseen: &HashSet<String>) -> Macros<'a> {
        let mut all: HashMap<_, Vec<_>> = HashMap::new();
        for (index, reading @ Reading { leaves, .. }) in readings.iter().enumerate() {
            for (at, start) in leaves.windows(4).enumerate() {
                if reading.text(&start[0]) == "macro_rules" && reading.text(&start[1]) == "!" {
                    let closing = closing(leaves[at + 4..].iter().map(|it| reading.text(it)));
                    let end = closing.map_or(start[3].end, |it| leaves[at + 4 + it].end);
                    all.entry(reading.text(&start[2]))
                        .or_default()
                        .push((index, start[3].start..end));
                }
            }
        }
        all.retain(|name, _| !unseen.contains(*name));
        Macros(all, readings)
    }

    /// Every place, with its file, where a macro may end a path in a name that it is given. `None`
    /// if it may do so out of our sight.
    pub fn joints_of(&self, name: &'a str) -> Option<Vec<(usize, Joint)>> {
        let (mut seen, mut waiting, mut joints) = (HashSet::new(), vec![name], Vec::new());
        while let Some(name) = waiting.pop() {
            if !seen.insert(name) {
                continue;
            }
            for &(file, ref body) in self.0.get(name)? {
                let (found, called) = read(&self.1[file], body)?;
                joints.extend(found.into_iter().map(|joint| (file, joint)));
                waiting.extend(called);
            }
        }
        Some(joints)
    }
}

/// The joints of a macro's body, and the macros of other than std that it calls.
fn read<'a>(reading: &Reading<'a>, body: &Span) -> Option<(Vec<Joint>, Vec<&'a str>)> {
    let leaves = reading.leaves_in(body);
    let tokens = Vec::from_iter(leaves.iter().map(|leaf| reading.text(leaf)));
    let (mut joints, mut called) = (Vec::new(), Vec::new());
    // For each open delimiter, whether what it holds is read as code.
    let mut groups = Vec::new();
    for at in 0..tokens.len() {
        match tokens[..=at] {
            // Loose tokens can be put together in any way.
            [.., ":", "tt"]
            | [.., ":", ":", "$", "("]
            | [.., ")", ":", ":"]
            | [.., ":", ":", ")"] => return None,
            [.., name, "!", "(" | "[" | "{"] if is_word(name) => {
                let is_of_std = is_plain_macro(name) || ["stringify", "concat"].contains(&name);
                called.extend((!is_of_std).then_some(name));
                groups.push(is_plain_macro(name));
            }
            [.., "#", "["] => groups.push(false),
            [.., "(" | "[" | "{"] => groups.push(true),
            [.., ")" | "]" | "}"] => _ = groups.pop(),
            [.., ":", ":", "$", _] if tokens.get(at + 1..at + 3) != Some(&[":", ":"]) => {
                let mut first = at.checked_sub(4).filter(|&it| is_word(tokens[it]))?;
                let qualifier = leaves[first - usize::from(tokens[..first].ends_with(&["$"]))].start
                    ..leaves[first].end;
                while let [.., word, ":", ":"] = tokens[..first] {
                    first = is_word(word).then_some(first - 3)?;
                }
                first -= usize::from(tokens[..first].ends_with(&["$"]));
                // A pointer to a copy would dangle.
                let is_borrowed = tokens[..first].ends_with(&["&"])
                    || tokens.get(at + 1..at + 3) == Some(&[".", "as_ptr"]);
                if is_borrowed || groups.contains(&false) || tokens[..first].ends_with(&[":", ":"])
                {
                    return None;
                }
                let (path, variable) =
                    (leaves[first].start..leaves[at].end, leaves[at - 1].start..leaves[at].end);
                joints.push(Joint { path, qualifier, variable });
            }
            _ => {}
        }
    }
    Some((joints, called))
}
