//! Amounts of memory in options.

use crate::error::{Error, Result};

/// Reads an amount of memory such as `512M` or `4 GB`, in powers of 1024. Like Slurm, it takes a
/// bare number for megabytes.
pub fn parse_size(text: &str) -> Result<u64> {
    spansweep_sweep::parse_memory(text).map_err(Error::input)
}
