//! What designs of one cost differ in, with the designs that show it: the count of eliminated spans,
//! and on request which spans those are.

use std::sync::Arc;

use crate::EliminationRange;
use crate::engine::flows::{Flows, Lists};
use crate::engine::task::Task;

#[derive(Clone, Default)]
pub(crate) struct Ties {
    range: EliminationRange,
    /// For each span, whether it has been seen in use, and empty. There are none unless that is asked.
    states: Vec<[bool; 2]>,
    /// The flows that each showed something new.
    others: Vec<Arc<Lists>>,
}

impl Ties {
    /// What a first design with these loads shows alone. Its flows are the caller's to keep.
    pub fn new(task: &Task, loads: &[u64]) -> Self {
        let eliminated = task.eliminated(loads.iter().copied());
        let states = loads.iter().filter(|_| task.ties_by_span);
        Self {
            range: EliminationRange {
                min: eliminated,
                max: eliminated,
            },
            states: states.map(|&load| [load > 0, load == 0]).collect(),
            others: Vec::new(),
        }
    }

    /// Whether a design of the same cost with these loads or capacities would show something new.
    pub fn lack(&self, task: &Task, loads: &[u64]) -> bool {
        let eliminated = task.eliminated(loads.iter().copied());
        !(self.range.min..=self.range.max).contains(&eliminated)
            || (self.states.iter().zip(loads)).any(|(seen, &load)| !seen[usize::from(load == 0)])
    }

    /// Takes in further flows of the same cost.
    pub fn add(&mut self, task: &Task, flows: &Flows, loads: &[u64]) {
        if self.lack(task, loads) {
            let (range, eliminated) = (&mut self.range, task.eliminated(loads.iter().copied()));
            (range.min, range.max) = (range.min.min(eliminated), range.max.max(eliminated));
            (self.states.iter_mut().zip(loads))
                .for_each(|(seen, &load)| seen[usize::from(load == 0)] = true);
            self.others.push(Arc::new(flows.to_lists(task.instance)));
        }
    }

    pub fn range(&self) -> EliminationRange {
        self.range
    }

    /// Whether each span was watched.
    pub fn are_by_span(&self) -> bool {
        !self.states.is_empty()
    }

    /// The flows that show all this, together with the first design.
    pub fn others(&self) -> impl Iterator<Item = &Lists> {
        self.others.iter().map(Arc::as_ref)
    }
}
