//! What the scheduler shares its effort among.

use super::check::Checker;
use crate::Error;

/// A part of the search that works in short steps.
pub(super) trait Step {
    /// Does a little work, counts it in `checker`, and offers the designs that it finds to the
    /// incumbent. It says no if other threads hold all that there is to do.
    fn step(&mut self, checker: &mut Checker) -> Result<bool, Error>;
}
