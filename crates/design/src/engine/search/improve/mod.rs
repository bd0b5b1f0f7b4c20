//! Local search on short lists of routes. Nothing here proves anything.

mod region;
pub(super) mod tighten;
mod windows;

pub(super) use self::windows::{Population, Windows};
