//! How one thread divides its effort between finding designs and proving bounds.
//!
//! Effort is counted in estimated work and never by the clock, so that one thread always takes the
//! same path.

use crate::engine::instance::Instance;

/// An activity that has stopped paying keeps at least this part of its share, since gains come in
/// bursts.
const LEAST_PRIORITY: f64 = 0.2;
/// The work, for each row and column of the flow equations, in which a lack of gains means nothing.
const PATIENCE: f64 = 30_000.0;
/// Gains have stalled once the work since the last is this multiple of the work before it. The
/// share of an activity is then halved.
const STALLED: f64 = 2.0;
/// A rise of the bound is a gain if it closes one part in this many of the gap.
const PARTS_OF_GAP: u64 = 100;
/// The share of an activity during its head start, against the proof's 1.
const HEAD_START_SHARE: f64 = 6.0;

/// What an activity is judged by.
#[derive(Debug, Clone, Copy, PartialEq)]
enum Aim {
    Designs,
    Bound,
}

/// What an activity asks of a thread's work.
#[derive(Debug, Clone, Copy)]
pub(super) struct Claim {
    aim: Aim,
    share: f64,
    /// The work that it gets at a large share, whether it gains or not.
    head_start: u64,
}

impl Claim {
    pub const PROOF: Self = Self {
        aim: Aim::Bound,
        share: 1.0,
        head_start: 0,
    };

    pub fn for_designs(share: f64, head_start: u64) -> Self {
        Self {
            aim: Aim::Designs,
            share,
            head_start,
        }
    }
}

struct Account {
    /// Its head start is what is left of it.
    claim: Claim,
    /// The work so far, each step divided by the share of its time.
    charged: f64,
}

/// Stride scheduling of activities, which are numbered in the order that they were given.
pub(super) struct Effort {
    accounts: Vec<Account>,
    work: u64,
    patience: f64,
    /// The best cost and the best bound, each with the work done when it was reached.
    cost: (u64, u64),
    bound: (u64, u64),
}

impl Effort {
    pub fn new(instance: &Instance, claims: impl Iterator<Item = Claim>) -> Self {
        Self {
            accounts: claims
                .map(|claim| Account {
                    claim,
                    charged: 0.0,
                })
                .collect(),
            work: 0,
            patience: PATIENCE * instance.size() as f64,
            cost: (u64::MAX, 0),
            bound: (0, 0),
        }
    }

    /// The one of the first `count` activities that has had least of its share.
    pub fn next(&self, count: usize) -> usize {
        let charged = |&activity: &usize| self.accounts[activity].charged;
        (0..count)
            .min_by(|a, b| charged(a).total_cmp(&charged(b)))
            .unwrap_or(0)
    }

    /// Notes the total work, the best cost and the bound after a step of `activity`.
    pub fn record(&mut self, activity: usize, work: u64, cost: u64, bound: u64) {
        let stale = self.staleness(match self.accounts[activity].claim.aim {
            Aim::Designs => self.cost.1,
            Aim::Bound => self.bound.1,
        });
        let priority = (1.0 / (1.0 + stale / STALLED)).max(LEAST_PRIORITY);
        let Account { claim, charged } = &mut self.accounts[activity];
        let share = if claim.head_start > 0 {
            HEAD_START_SHARE
        } else {
            claim.share * priority
        };
        *charged += (work - self.work) as f64 / share;
        claim.head_start = claim.head_start.saturating_sub(work - self.work);
        self.work = work;
        if cost < self.cost.0 {
            self.cost = (cost, work);
        }
        if bound > self.bound.0 + cost.saturating_sub(bound) / PARTS_OF_GAP {
            self.bound = (bound, work);
        }
    }

    /// Whether better designs seem to have stopped coming.
    pub fn designs_have_stalled(&self) -> bool {
        self.staleness(self.cost.1) > STALLED
    }

    /// The work since a gain, as a multiple of the work before it.
    fn staleness(&self, gained_at: u64) -> f64 {
        (self.work - gained_at) as f64 / (gained_at as f64 + self.patience)
    }
}
