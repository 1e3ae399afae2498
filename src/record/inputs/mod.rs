//! What a run's cells depend on, as it is stored with the run.

mod layout;

use std::collections::BTreeMap;
use std::hash::{Hash, Hasher};

use serde::{Deserialize, Serialize};

pub(crate) use layout::Layout;

/// Digests of what a run was made from. It holds no text of a file and no value of a variable.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub struct Inputs {
    /// Of every Rust file, byte for byte, and of the choice of mutants.
    pub(crate) exact: Digest,
    /// What counts for every cell, by the words that name it to the user.
    pub(crate) conditions: BTreeMap<String, Digest>,
    /// One for each of the record's functions.
    pub(crate) bodies: Vec<Body>,
    /// Of the code beyond a mutant's function that may decide whether it compiles, and that is not
    /// among the conditions.
    pub(crate) viability: Digest,
    /// One for each of the record's tests: its name and the test code that it can run.
    pub(crate) tests: Vec<Digest>,
    /// For each Rust file.
    pub(crate) layouts: BTreeMap<String, Layout>,
    /// Whether a file changed during the run, after the schema's copy was made.
    pub(crate) doubts_rebuilt_rows: bool,
}

/// A function's body. A function inside another stands and falls with the outermost one.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Body {
    /// How many outermost functions come before it, and how many functions inside its own.
    pub position: (u32, u32),
    pub digest: Digest,
    /// Whether it matters only to runs that are seen to enter it.
    pub is_probed: bool,
    /// Whether no change to it can keep other code from compiling.
    pub is_sealed: bool,
}

/// 128 bits of a hash.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(crate) struct Digest(String);

impl From<Digest> for String {
    fn from(digest: Digest) -> String {
        digest.0
    }
}

impl Digest {
    /// Equal for equal values within one build of this program, which is itself an input.
    pub fn of(value: impl Hash) -> Digest {
        struct Bytes(Vec<u8>);
        impl Hasher for Bytes {
            fn write(&mut self, bytes: &[u8]) {
                self.0.extend_from_slice(bytes);
            }

            fn finish(&self) -> u64 {
                unreachable!("only the bytes are used")
            }
        }
        let mut bytes = Bytes(Vec::new());
        value.hash(&mut bytes);
        Digest(blake3::hash(&bytes.0).to_hex()[..32].to_owned())
    }
}
