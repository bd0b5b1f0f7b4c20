//! How one thread divides its effort: between finding designs and proving bounds, and
//! between the two trees. Whatever has had least of its share goes next, which is
//! stride scheduling.
//!
//! Effort is counted in estimated work and never by the clock, so that one thread always takes the
//! same path.

mod race;

use self::race::Race;
use super::prove::{Runner, Standing};
use crate::engine::instance::Instance;
use crate::engine::log::Part;
use crate::engine::tuning::{ANNEALING, BRANCH_AND_CUT, LAGRANGIAN_TREE, WINDOWS};

/// At this many spans, designs get as much work as the proof. With fewer, the proof soon finds the
/// best design by itself.
const EVEN_SPANS: f64 = 36.0;
/// For each of [`Instance::further_cycles`], the work in which the heuristics settle on a joint design.
/// They get it as a head start, at a large share and whether they gain or not. Annealing counts towards
/// it.
const WORK_TO_SETTLE: u64 = 300_000_000;
const HEAD_START_SHARE: f64 = 6.0;
/// The share of annealing after that. Its gains come late, so they do not steer it.
const ANNEALING_SHARE: f64 = 3.0;
/// Its share at any time at which the bound rises steeply.
const SHARE_BESIDE_RISE: f64 = 2.0;

/// What has stopped paying keeps at least this part of its share, since gains come in bursts.
const LEAST_PRIORITY: f64 = 0.2;
/// The work, for each row and column of the flow equations, in which a lack of gains means nothing.
const PATIENCE: f64 = 30_000.0;
/// Gains have stalled once the work since the last is this multiple of the work before it. The
/// share is then halved.
const STALLED: f64 = 2.0;
/// A rise of the bound is a gain if it closes one part in this many of the gap.
const PARTS_OF_GAP: u64 = 100;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Activity {
    Anneal,
    Windows,
    Prove(Runner),
}

impl Activity {
    pub const ALL: [Self; 4] = [
        Self::Anneal,
        Self::Windows,
        Self::Prove(Runner::BranchAndCut),
        Self::Prove(Runner::Lagrangian),
    ];

    pub fn part(self) -> Part {
        match self {
            Self::Anneal => ANNEALING,
            Self::Windows => WINDOWS,
            Self::Prove(Runner::BranchAndCut) => BRANCH_AND_CUT,
            Self::Prove(Runner::Lagrangian) => LAGRANGIAN_TREE,
        }
    }

    pub fn proves(self) -> bool {
        matches!(self, Self::Prove(_))
    }
}

/// What a thread knows after a step.
#[derive(Clone, Copy)]
pub(super) struct Reading {
    /// All its work so far.
    pub work: u64,
    pub cost: u64,
    pub bound: u64,
    pub trees: Standing,
}

pub(super) struct Scheduler {
    /// The work on designs and on the proof, each step divided by the share of its time.
    charged: [f64; 2],
    share_of_designs: f64,
    head_start: u64,
    /// The work done when it last annealed.
    annealed_at: u64,

    race: Race,
    work: u64,
    patience: f64,
    /// The best cost and the best bound, each with the work done when it was reached.
    cost: (u64, u64),
    bound: (u64, u64),
}

impl Scheduler {
    pub fn new(instance: &Instance) -> Self {
        Self {
            charged: [0.0; 2],
            share_of_designs: (instance.spans() as f64 / EVEN_SPANS).powi(5).min(1.0),
            head_start: WORK_TO_SETTLE
                * instance.further_cycles() as u64
                * u64::from(instance.joint),
            annealed_at: 0,

            race: Race::new(instance.spans(), instance.joint),
            work: 0,
            patience: PATIENCE * instance.sample_size() as f64,
            cost: (u64::MAX, 0),
            bound: (0, 0),
        }
    }

    /// The open activity that is furthest behind its share.
    pub fn next(&self, is_open: impl Fn(Activity) -> bool) -> Option<Activity> {
        let prove = match Runner::BOTH.map(|runner| is_open(Activity::Prove(runner))) {
            [true, true] => Some(self.race.next(self.cost.0)),
            [true, false] => Some(Runner::BranchAndCut),
            [false, is_open] => is_open.then_some(Runner::Lagrangian),
        };
        let design = [Activity::Anneal, Activity::Windows]
            .into_iter()
            .find(|&own| is_open(own));
        match self.charged[1] < self.charged[0] {
            true => prove.map(Activity::Prove).or(design),
            false => design.or(prove.map(Activity::Prove)),
        }
    }

    /// Notes a step of `activity`.
    pub fn record(&mut self, activity: Activity, reading: Reading) {
        let Reading {
            work,
            cost,
            bound,
            trees,
        } = reading;
        let spent = work - self.work;
        match activity {
            Activity::Prove(runner) => {
                self.charged[1] += spent as f64 / self.priority(self.bound.1);
                self.race.record(runner, spent, trees);
            }
            Activity::Anneal => {
                let share = match self.head_start {
                    _ if self.race.is_rising(cost) => SHARE_BESIDE_RISE,
                    0 => ANNEALING_SHARE,
                    _ => HEAD_START_SHARE,
                };
                self.charged[0] += spent as f64 / share;
                self.head_start = self.head_start.saturating_sub(spent);
                self.annealed_at = work;
            }
            Activity::Windows => {
                let share = if self.head_start > 0 {
                    HEAD_START_SHARE
                } else {
                    self.share_of_designs * self.priority(self.cost.1)
                };
                self.charged[0] += spent as f64 / share;
                self.head_start = self.head_start.saturating_sub(spent);
            }
        }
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
        self.staleness(self.cost.1.max(self.annealed_at)) > STALLED
    }

    fn priority(&self, gained_at: u64) -> f64 {
        (1.0 / (1.0 + self.staleness(gained_at) / STALLED)).max(LEAST_PRIORITY)
    }

    /// The work since a gain, as a multiple of the work before it.
    fn staleness(&self, gained_at: u64) -> f64 {
        (self.work - gained_at) as f64 / (gained_at as f64 + self.patience)
    }
}
