//! Keys made from content.
//!
//! Stored results are found by these hashes, so what goes into them is spelt out here and in each
//! caller, and never derived from a type's layout. A new setting must add nothing to a hash while
//! it has its default value.
//!
//! Whatever is hashed is first taken apart by a pattern that names every field, with `_` and a
//! reason for those that stay out. So a new field does not compile until it has been weighed. Never
//! write `..` in those patterns.

use std::collections::HashMap;
use std::fmt;

use serde::{Deserialize, Serialize};
use spansweep_design::RestorationLevel;

/// Names a cell by its content. Names of files, their paths and the time limit are not content.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct JobKey(pub(crate) Digest);

impl JobKey {
    /// The key's bytes.
    pub fn as_bytes(&self) -> &[u8; 32] {
        &self.0.0
    }
}

impl From<[u8; 32]> for JobKey {
    fn from(bytes: [u8; 32]) -> Self {
        Self(Digest(bytes))
    }
}

impl From<JobKey> for [u8; 32] {
    fn from(key: JobKey) -> Self {
        key.0.0
    }
}

impl fmt::Display for JobKey {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&blake3::Hash::from_bytes(self.0.0).to_hex())
    }
}

/// The hash of one part of a cell.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub(crate) struct Digest([u8; 32]);

/// Builds a [`Digest`]. Texts carry their length, so that no two sequences run together.
pub(crate) struct Hasher(Vec<u8>);

impl Hasher {
    pub fn new(kind: &str) -> Self {
        let mut hasher = Self(Vec::with_capacity(256));
        hasher.text(kind);
        hasher
    }

    pub fn number(&mut self, value: u64) -> &mut Self {
        self.0.extend(value.to_le_bytes());
        self
    }

    pub fn count(&mut self, value: usize) -> &mut Self {
        self.number(value as u64)
    }

    pub fn real(&mut self, value: f64) -> &mut Self {
        // Adding zero turns -0.0 into 0.0.
        self.number((value + 0.0).to_bits())
    }

    /// Whole millionths, which are all that the first release held, go in as it hashed them. Finer
    /// levels can share one `f64`, so they go in as fractions.
    pub fn level(&mut self, level: RestorationLevel) -> &mut Self {
        let (numerator, denominator) = level.fraction();
        if 1_000_000_u64.is_multiple_of(denominator) {
            self.real(level.share())
        } else {
            self.text("fraction").number(numerator).number(denominator)
        }
    }

    pub fn text(&mut self, value: &str) -> &mut Self {
        self.count(value.len()).0.extend(value.as_bytes());
        self
    }

    pub fn shown(&mut self, value: impl fmt::Display) -> &mut Self {
        self.text(&value.to_string())
    }

    pub fn digest(&mut self, value: Digest) -> &mut Self {
        self.0.extend(value.0);
        self
    }

    pub fn finish(&self) -> Digest {
        Digest(blake3::hash(&self.0).into())
    }
}

/// Gives equal content under several names a digest for each, so that every cell has its own key.
#[derive(Default)]
pub(crate) struct Copies(HashMap<Digest, usize>);

impl Copies {
    pub fn distinct(&mut self, content: Digest) -> Digest {
        let seen = self.0.entry(content).or_default();
        *seen += 1;
        match *seen {
            1 => content,
            copy => Hasher::new("copy").digest(content).count(copy).finish(),
        }
    }
}
