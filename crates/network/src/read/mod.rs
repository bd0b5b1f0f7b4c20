//! Files to networks.
#![allow(dead_code)]

mod options;
mod outcome;
mod text;

use std::path::Path;

pub use options::{Bridges, Components, Coordinates, Decimal, Format, Mass, ReadOptions, Twins};
pub use outcome::{Counts, Note, ReadError, Reading};
pub use text::decode_text;

/// Reads a network file of any format, and prepares it to be designed.
pub fn read(path: impl AsRef<Path>, options: &ReadOptions) -> Result<Reading, ReadError> {
    let _ = options;
    Err(ReadError::new("no reader is built in").in_file(path.as_ref()))
}
