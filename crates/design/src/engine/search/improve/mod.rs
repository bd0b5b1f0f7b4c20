//! Local search on short lists of routes. Nothing here proves anything.

mod region;
pub(super) mod tighten;
mod walk;
mod windows;

pub(super) use self::walk::Walk;
pub(super) use self::windows::{Population, Windows};
