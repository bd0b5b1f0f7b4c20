//! What an engine gives back.

use crate::engine::flows::Flows;
use crate::engine::ties::Ties;

#[derive(Default)]
pub(crate) struct Found {
    pub flows: Option<Flows>,
    /// No flows have a smaller value.
    pub bound: u64,
    /// Whether the bound has not been worked out again in whole numbers.
    pub rests_on_highs: bool,
    pub timed_out: bool,
    /// Present if every design that ties with the flows has been looked at.
    pub range: Option<Ties>,
}
