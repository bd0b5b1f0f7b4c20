//! What a solve gives back.

pub(crate) mod design;
pub(crate) mod footprint;
pub(crate) mod outcome;
pub(crate) mod trace;
pub(crate) mod verdict;
