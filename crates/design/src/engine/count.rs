//! Bounds on the count of eliminated spans.
//!
//! Flows that leave too few spans empty are no design. Those that leave too many are one, once the
//! cheapest of those spans are *held* in use although they carry nothing.

use crate::Problem;

#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Count {
    pub min: usize,
    pub max: Option<usize>,
}

impl Count {
    pub fn of(problem: &Problem) -> Self {
        let (min, max) = problem.count_in_force();
        Self { min, max }
    }

    pub fn is_bounded(self) -> bool {
        self != Self::default()
    }

    /// By how many spans a count is outside the bounds.
    pub fn miss(self, eliminated: usize) -> usize {
        self.min.saturating_sub(eliminated) + self.excess(eliminated)
    }

    pub fn excess(self, eliminated: usize) -> usize {
        self.max.map_or(0, |max| eliminated.saturating_sub(max))
    }

    /// Those of the `empty` spans that are held, each after its cost. `None` if the bounds cannot be met.
    pub fn held(
        self,
        empty: &[usize],
        cost: impl Fn(usize) -> Option<u64>,
    ) -> Option<Vec<(u64, usize)>> {
        let (excess, mut held) = (self.excess(empty.len()), Vec::new());
        if excess > 0 {
            held.extend(empty.iter().filter_map(|&span| Some((cost(span)?, span))));
            held.sort_unstable();
            held.truncate(excess);
        }
        (self.miss(empty.len() - held.len()) == 0).then_some(held)
    }
}
