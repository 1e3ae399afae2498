//! Text made from a source file, which remembers where each part of it came from.

use cargo_mbt_mutators::Span;

use crate::record::MutantId;
use crate::text::{LineColumn, Lines};

/// A changed file. It has the lines of the user's file, so that `line!()` and the names of
/// doctests stay the same.
#[derive(Clone, Debug, Default)]
pub(crate) struct Woven {
    pub text: String,
    pieces: Vec<Piece>,
    /// The text that is only there for one mutant, in order.
    variants: Vec<(Span, MutantId)>,
}

#[derive(Clone, Debug)]
struct Piece {
    start: usize,
    origin: usize,
    maker: Maker,
}

/// Who wrote a piece of the text.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Maker {
    /// The user: it is the source from its origin on.
    User,
    /// The switch of these mutants.
    Switch(std::sync::Arc<[MutantId]>),
    /// A probe, a step or a replacement.
    Other,
}

impl Woven {
    /// Added text that belongs to no switch.
    pub(super) fn of(text: &str, origin: usize) -> Woven {
        let mut woven = Woven::default();
        woven.add(text, origin, Maker::Other);
        woven
    }

    pub(super) fn copy(&mut self, source: &str, span: Span) {
        let continues = self.pieces.last().is_some_and(|last| {
            last.maker == Maker::User && last.origin + (self.text.len() - last.start) == span.start
        });
        if continues {
            self.text += &source[span];
        } else {
            self.add(&source[span.clone()], span.start, Maker::User);
        }
    }

    /// Adds text that stands for the source at `origin`.
    pub(super) fn add(&mut self, text: &str, origin: usize, maker: Maker) {
        if !text.is_empty() {
            self.pieces.push(Piece { start: self.text.len(), origin, maker });
            self.text += text;
        }
    }

    pub(super) fn add_variant(&mut self, mutant: MutantId, write: impl FnOnce(&mut Woven)) {
        let start = self.text.len();
        write(self);
        self.variants.push((start..self.text.len(), mutant));
    }

    pub(super) fn append(&mut self, other: Woven) {
        let shift = self.text.len();
        self.text += &other.text;
        self.pieces.extend(
            other.pieces.into_iter().map(|piece| Piece { start: piece.start + shift, ..piece }),
        );
        self.variants.extend(
            other
                .variants
                .into_iter()
                .map(|(span, mutant)| (span.start + shift..span.end + shift, mutant)),
        );
    }

    /// The variant that holds all of `span`, and whether it is no more than that.
    pub(super) fn variant_at(&self, span: &Span) -> Option<(MutantId, bool)> {
        let (whole, mutant) = &self.variants[self
            .variants
            .partition_point(|(whole, _)| whole.start <= span.start)
            .checked_sub(1)?];
        (span.end <= whole.end).then_some((*mutant, span == whole))
    }

    /// Those that have a switch or a variant here, some of them more than once.
    pub(super) fn mutants(&self) -> impl Iterator<Item = MutantId> {
        let switched = self.pieces.iter().flat_map(|piece| match &piece.maker {
            Maker::Switch(mutants) => &mutants[..],
            _ => &[],
        });
        switched.chain(self.variants.iter().map(|(_, mutant)| mutant)).copied()
    }

    pub(super) fn maker_at(&self, offset: usize) -> &Maker {
        self.piece_at(offset).map_or(&Maker::User, |piece| &piece.maker)
    }

    /// The offset in the user's file that an offset here stands for.
    pub(super) fn origin(&self, offset: usize) -> usize {
        self.piece_at(offset).map_or(offset, |piece| {
            piece.origin + if piece.maker == Maker::User { offset - piece.start } else { 0 }
        })
    }

    /// The user's place for a place that a panic names. rustc counts its columns as a terminal
    /// would, so one past the line's end is taken as it is.
    pub fn locate(&self, source: &str, place: LineColumn) -> LineColumn {
        let lines = Lines::new(&self.text);
        let Some(line) = lines.range(place.line) else { return place };
        let mut column = 1;
        let offset = self.text[line.clone()].char_indices().find_map(|(at, character)| {
            let found = (column >= place.column).then_some(line.start + at);
            column += display_width(character);
            found
        });
        offset.map_or(place, |offset| {
            Lines::new(source).locate(self.origin(offset).min(source.len()))
        })
    }

    fn piece_at(&self, offset: usize) -> Option<&Piece> {
        Some(
            &self.pieces
                [self.pieces.partition_point(|piece| piece.start <= offset).checked_sub(1)?],
        )
    }
}

fn display_width(character: char) -> u32 {
    match character {
        '\t' => 4,
        _ => unicode_width::UnicodeWidthChar::width(character).unwrap_or(1) as u32,
    }
}
