//! Moves the place of a failure with the lines that it is in.

use serde::{Deserialize, Serialize};

use super::Digest;

/// Where the functions, macros and doctests of a file lie.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Layout {
    /// Of the file's bytes.
    pub exact: Digest,
    /// The first and last line of each, and a digest of those lines.
    stretches: Vec<(u32, u32, Digest)>,
}

impl Layout {
    pub fn new(text: &str, stretches: impl IntoIterator<Item = (u32, u32)>) -> Layout {
        let lines: Vec<&str> = text.lines().collect();
        let with_digest = |(first, last): (u32, u32)| {
            Some((first, last, Digest::of(lines.get(first as usize - 1..last as usize)?)))
        };
        let stretches = stretches.into_iter().filter_map(with_digest).collect();
        Layout { exact: Digest::of(text), stretches }
    }

    /// Where a line is `now`, if the stretch around it is the same to the letter.
    pub fn follow(&self, line: u32, now: &Layout) -> Option<u32> {
        if self.exact == now.exact {
            return Some(line);
        }
        let (first, _, digest) =
            self.stretches.iter().find(|(first, last, _)| (*first..=*last).contains(&line))?;
        let [before, after] = [self, now].map(|layout| {
            let alike = layout.stretches.iter().filter(|(_, _, other)| other == digest);
            alike.map(|(first, ..)| *first).collect::<Vec<_>>()
        });
        // Twins are told apart by their order, unless one has come or gone.
        let twin = before.iter().position(|other| other == first)?;
        (before.len() == after.len()).then(|| after[twin] + (line - first))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_moves_only_with_a_stretch_that_is_surely_its_own() {
        let before = Layout::new("a\nb\nc\nc\nd", [(1, 2), (3, 3), (4, 4), (5, 5)]);
        let after = Layout::new("c\n\nc\na\nb\n d", [(1, 1), (3, 3), (4, 5), (6, 6)]);
        let moved = [2, 3, 4, 5].map(|line| before.follow(line, &after));
        assert_eq!(moved, [Some(5), Some(1), Some(3), None]);
        assert_eq!(before.follow(3, &Layout::new("c", [(1, 1)])), None);
        assert_eq!(before.follow(9, &before), Some(9));
    }
}
