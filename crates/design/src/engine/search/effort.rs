//! How one thread divides its effort between finding designs and proving bounds.
//!
//! Effort is counted in estimated work and never by the clock, so that one thread always takes the
//! same path.

use crate::engine::instance::Instance;

/// An activity that has stopped paying keeps at least this part of its share.
const LEAST_ZEAL: f64 = 0.2;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Activity {
    Walk,
    Anneal,
    Prove,
}

pub(super) struct Effort {
    /// Each activity's work so far, divided by the share that it had at the time.
    charged: [f64; 3],
    shares: [f64; 3],
    work: u64,
    /// Waiting this long for a gain means nothing yet.
    patience: f64,
    /// The best cost and the best bound, each with the work done when it was reached.
    cost: (u64, u64),
    bound: (u64, u64),
}

impl Effort {
    pub fn new(instance: &Instance, choices: &[Activity]) -> Self {
        // On small networks the proof soon finds the best design by itself. On large ones flow
        // checks are dear.
        let size = (instance.spans() as f64 / 36.0).powi(3);
        // A joint design gains far more from annealing than from the walk, where both are possible.
        let (most_walk, most_anneal) = if instance.joint && choices.contains(&Activity::Anneal) {
            (0.3, 2.0)
        } else {
            (2.0, 1.0)
        };
        Self {
            charged: [0.0; 3],
            shares: [(0.15 * size).min(most_walk), size.min(most_anneal), 1.0],
            work: 0,
            patience: 30_000.0 * instance.size() as f64,
            cost: (u64::MAX, 0),
            bound: (0, 0),
        }
    }

    /// The one of `choices` that has had least of its share.
    pub fn next(&self, choices: &[Activity]) -> Activity {
        choices
            .iter()
            .copied()
            .min_by(|&a, &b| self.charged[a as usize].total_cmp(&self.charged[b as usize]))
            .unwrap_or(Activity::Walk)
    }

    /// Notes the total work, the best cost and the bound after a step of `activity`.
    pub fn record(&mut self, activity: Activity, work: u64, cost: u64, bound: u64) {
        let stale = self.staleness(if activity == Activity::Prove {
            self.bound.1
        } else {
            self.cost.1
        });
        let zeal = (1.0 / (1.0 + stale / 2.0)).max(LEAST_ZEAL);
        self.charged[activity as usize] +=
            (work - self.work) as f64 / (self.shares[activity as usize] * zeal);
        self.work = work;
        if cost < self.cost.0 {
            self.cost = (cost, work);
        }
        if bound > self.bound.0 + cost.saturating_sub(bound) / 100 {
            self.bound = (bound, work);
        }
    }

    /// Whether better designs seem to have stopped coming.
    pub fn designs_have_stalled(&self) -> bool {
        self.staleness(self.cost.1) > 2.0
    }

    /// The work since a gain, as a multiple of the work before it.
    fn staleness(&self, gained_at: u64) -> f64 {
        (self.work - gained_at) as f64 / (gained_at as f64 + self.patience)
    }
}
