//! The flows that a check starts from.

use crate::engine::flows::{Flows, Loads};
use crate::engine::instance::Instance;

/// Valid flows, with what they draw on each span. A check moves only what must move, so its work
/// depends on how far the capacities are from holding these flows, and not on the network's size.
pub(crate) struct WarmStart {
    pub flows: Flows,
    pub loads: Loads,
    /// The units drawn on each loan.
    pub borrowed: Vec<u64>,
}

impl WarmStart {
    pub fn new(instance: &Instance, flows: Flows) -> Self {
        let borrowed = flows.borrowed(instance);
        Self {
            loads: flows.loads_given(instance, &borrowed),
            borrowed,
            flows,
        }
    }
}
