//! The range of eliminated spans over designs of one cost, with the designs that show it.

use std::sync::Arc;

use crate::engine::flows::Flows;
use crate::engine::instance::Instance;
use crate::{EliminationRange, RestorationFlow, WorkingFlow};

/// Flows with their routes written out, so that they belong to no one list of routes.
pub(crate) type Lists = (Vec<WorkingFlow>, Vec<RestorationFlow>);

#[derive(Clone, Default)]
pub(crate) struct Ties {
    range: EliminationRange,
    /// The flows at each end that the first design is not at.
    ends: [Option<Arc<Lists>>; 2],
}

impl Ties {
    /// The range of a first design alone. Its flows are the caller's to keep.
    pub fn new(eliminated: usize) -> Self {
        Self {
            range: EliminationRange {
                min: eliminated,
                max: eliminated,
            },
            ends: [None, None],
        }
    }

    /// Takes in further flows of the same cost.
    pub fn add(&mut self, instance: &Instance, flows: &Flows, eliminated: usize) {
        let lists = || Some(Arc::new(flows.to_lists(instance)));
        if eliminated < self.range.min {
            (self.range.min, self.ends[0]) = (eliminated, lists());
        } else if eliminated > self.range.max {
            (self.range.max, self.ends[1]) = (eliminated, lists());
        }
    }

    pub fn range(&self) -> EliminationRange {
        self.range
    }

    /// The flows that show the range, together with the first design.
    pub fn others(&self) -> impl Iterator<Item = &Lists> {
        self.ends.iter().flatten().map(Arc::as_ref)
    }
}
