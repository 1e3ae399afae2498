//! One name that the compiler evaluates: its definitions, and where the program has it.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use cargo_mbt_mutators::Span;

use super::definitions::{Definition, Kind, Owner, Shape};
use super::is_primitive;
use super::mentions::{Borrow, Mention};
use super::passed::Joint;

/// The constants that std gives its primitives. They win over a trait's of the same name.
pub(super) const OF_PRIMITIVES: [&str; 21] = [
    "BITS",
    "DIGITS",
    "EPSILON",
    "INFINITY",
    "MANTISSA_DIGITS",
    "MAX",
    "MAX_10_EXP",
    "MAX_EXACT_INTEGER",
    "MAX_EXP",
    "MAX_LEN_UTF16",
    "MAX_LEN_UTF8",
    "MIN",
    "MIN_10_EXP",
    "MIN_EXACT_INTEGER",
    "MIN_EXP",
    "MIN_POSITIVE",
    "NAN",
    "NEG_INFINITY",
    "RADIX",
    "REPLACEMENT_CHARACTER",
    "UNICODE_VERSION",
];

/// Each item below is given with the index of its file.
#[derive(Default)]
pub(super) struct Name {
    pub definitions: Vec<(usize, Definition)>,
    /// The paths that end in this name and are values.
    pub uses: Vec<(usize, Use)>,
    pub imports: Vec<(usize, Span)>,
    /// The places at which a macro that is given this name may use it.
    pub joints: Vec<(usize, Joint)>,
    /// The ends of the formats that capture it, and whether each has a comma there.
    pub captures: BTreeSet<(usize, (usize, bool))>,
    /// The functions that have it where no choice can be made, and whether as a whole pattern.
    pub copied: BTreeMap<(usize, usize), bool>,
    /// The definitions that mention it.
    pub dependents: BTreeSet<String>,
    /// The functions with a loop that it calls.
    pub callees: BTreeSet<String>,
    /// Why it can have no siblings, for the log.
    pub doubt: Option<&'static str>,
    pub is_in_a_doctest: bool,
}

pub(super) struct Use {
    pub path: Span,
    /// Whether it must stand for the item itself, and not for a copy of its value.
    pub is_a_place: bool,
}

impl Name {
    pub fn doubt_if(&mut self, holds: bool, reason: &'static str) {
        self.doubt = self.doubt.or(holds.then_some(reason));
    }

    pub fn is_any(&self, test: impl Fn(&Definition) -> bool) -> bool {
        self.definitions.iter().any(|(_, definition)| test(definition))
    }

    pub fn is_function(&self) -> bool {
        self.is_a_builder() || self.is_doubled()
    }

    pub fn is_a_builder(&self) -> bool {
        self.is_any(|it| it.kind == Kind::Function)
    }

    pub fn is_doubled(&self) -> bool {
        self.is_any(|it| it.kind == Kind::Doubled)
    }

    pub fn is_free(&self) -> bool {
        self.is_any(|it| matches!(it.owner, Owner::Scope))
    }

    /// Whether a mention has the form of a call of one of its functions, where a name can be changed.
    pub fn may_be_called_by(&self, mention: &Mention) -> bool {
        let fits = match mention.qualifier {
            _ if mention.is_a_method => self.is_any(|it| matches!(it.owner, Owner::Type(_))),
            None => self.is_free(),
            Some(_) => true,
        };
        fits && mention.is_called && !mention.is_spelt_out
    }

    /// Whether it is only of types, so that a bare word cannot mean it.
    pub fn needs_a_path(&self) -> bool {
        !self.is_any(|it| !matches!(it.owner, Owner::Type(_)))
    }

    pub fn is_not_meant_by(&self, mention: &Mention) -> bool {
        mention.stands_alone && self.needs_a_path()
    }

    pub fn is_of_a_trait(&self) -> bool {
        self.is_any(|it| matches!(it.kind, Kind::Declared(_)))
    }

    /// A type from elsewhere may have a constant of its own by this name, and no sibling of it.
    pub fn resolves_like_its_siblings(&self, word: &str, types: &HashSet<&str>) -> bool {
        let has_none = |owner: &str| {
            types.contains(owner) || is_primitive(owner) && !OF_PRIMITIVES.contains(&word)
        };
        !self.is_any(|definition| match &definition.kind {
            Kind::MutableStatic => true,
            Kind::Implemented(owner) => {
                !self.is_of_a_trait() || !owner.as_deref().is_none_or(has_none)
            }
            // Any type may have a default, without an `impl` that shows it.
            Kind::Declared(_) => definition.code.len() > 1 && OF_PRIMITIVES.contains(&word),
            Kind::Function | Kind::Doubled => false,
            Kind::Constant(_) | Kind::Static => self.is_function(),
        })
    }

    pub fn is_a_place(&self, borrow: Borrow) -> bool {
        self.is_any(|it| it.kind == Kind::Static)
            || match borrow {
                // A pointer to a copy would dangle, and the compiler would not say so.
                Borrow::Explicit => true,
                Borrow::AsASlice => !self.is_any(|it| it.kind != Kind::Constant(Shape::Table)),
                Borrow::None => false,
            }
    }
}
