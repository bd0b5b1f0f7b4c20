//! Finding good designs. Nothing here proves anything.

mod region;
pub(super) mod tighten;
mod walk;
mod windows;

use self::walk::Walk;
pub(super) use self::windows::Population;
use self::windows::Windows;
use super::Search;
use super::check::Checker;
use crate::Error;
use crate::engine::log::Part;

/// The walk's usual weight, against the windows' 1. It earns more while spans have much to give up,
/// as they do for long where each carries many modules.
const WALK_WEIGHT: f64 = 0.05;

/// A primal heuristic: a way to look for better designs, in short steps.
pub(super) trait Heuristic {
    fn name(&self) -> Part;

    /// Does a little work, counts it in `checker`, and offers what it finds to the incumbent.
    fn step(&mut self, checker: &mut Checker) -> Result<(), Error>;
}

/// Every heuristic, with its usual weight in the division of work.
pub(super) fn heuristics<'a>(
    search: &'a Search<'a>,
    thread: usize,
) -> Vec<(Box<dyn Heuristic + 'a>, f64)> {
    vec![
        (Box::new(Walk::new(search)), WALK_WEIGHT),
        (Box::new(Windows::new(search, thread)), 1.0),
    ]
}
