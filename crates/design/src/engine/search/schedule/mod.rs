//! How one thread divides its effort: between finding designs and proving bounds, between its
//! heuristics, and between the two trees. Whatever has had least of its share goes next, which is
//! stride scheduling.
//!
//! Effort is counted in estimated work and never by the clock, so that one thread always takes the
//! same path.

mod race;

use self::race::Race;
use super::check::Checker;
use super::prove::{Runner, Standing};
use crate::Error;
use crate::engine::instance::Instance;
use crate::engine::log::Part;
use crate::engine::tuning::{ANNEALING, BRANCH_AND_CUT, LAGRANGIAN_TREE, WALK, WINDOWS};

/// At this many spans, designs get as much work as the proof. With fewer, the proof soon finds the
/// best design by itself.
const EVEN_SPANS: f64 = 36.0;
/// For each of [`Instance::further_cycles`], the work in which the heuristics settle on a joint design. They get it
/// as a head start, at a large share and whether they gain or not. Annealing counts towards it.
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

/// A heuristic is judged by what it saved in about this last part of the thread's work.
const RECENT: f64 = 0.15;
/// Savings that come to less than this share of the cost in all the work so far tell nothing, and
/// leave each heuristic its usual weight.
const SLIGHT: f64 = 1e-3;

/// The heuristics that share what annealing leaves, with their usual weights. The walk earns more
/// while spans have much to give up, as they do for long where each carries many modules.
const HEURISTICS: [(Activity, f64); 2] = [(Activity::Walk, 0.05), (Activity::Windows, 1.0)];

/// A part of the search that works in short steps.
pub(super) trait Step {
    /// Does a little work, counts it in `checker`, and offers the designs that it finds to the
    /// incumbent. It says no if other threads hold all that there is to do.
    fn step(&mut self, checker: &mut Checker) -> Result<bool, Error>;
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Activity {
    Anneal,
    Walk,
    Windows,
    Prove(Runner),
}

impl Activity {
    pub const ALL: [Self; 5] = [
        Self::Anneal,
        Self::Walk,
        Self::Windows,
        Self::Prove(Runner::BranchAndCut),
        Self::Prove(Runner::Lagrangian),
    ];

    pub fn part(self) -> Part {
        match self {
            Self::Anneal => ANNEALING,
            Self::Walk => WALK,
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
    /// What its own designs saved in the step.
    pub saved: u64,
    pub cost: u64,
    pub bound: u64,
    pub trees: Standing,
}

/// One heuristic's record.
struct Account {
    activity: Activity,
    usual_weight: f64,
    charged: f64,
    /// Both fade.
    saved: f64,
    work: f64,
}

pub(super) struct Scheduler {
    /// The work on designs and on the proof, each step divided by the share of its time.
    charged: [f64; 2],
    share_of_designs: f64,
    head_start: u64,
    /// The work done when it last annealed.
    annealed_at: u64,
    heuristics: [Account; 2],
    race: Race,
    work: u64,
    patience: f64,
    /// The best cost and the best bound, each with the work done when it was reached.
    cost: (u64, u64),
    bound: (u64, u64),
}

impl Scheduler {
    pub fn new(instance: &Instance) -> Self {
        let account = |(activity, usual_weight)| Account {
            activity,
            usual_weight,
            charged: 0.0,
            saved: 0.0,
            work: 0.0,
        };
        Self {
            charged: [0.0; 2],
            share_of_designs: (instance.spans() as f64 / EVEN_SPANS).powi(5).min(1.0),
            head_start: WORK_TO_SETTLE
                * instance.further_cycles() as u64
                * u64::from(instance.joint),
            annealed_at: 0,
            heuristics: HEURISTICS.map(account),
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
        let open = self
            .heuristics
            .iter()
            .filter(|account| is_open(account.activity));
        let improve = open
            .min_by(|a, b| a.charged.total_cmp(&b.charged))
            .map(|account| account.activity);
        let design = Some(Activity::Anneal)
            .filter(|&anneal| is_open(anneal))
            .or(improve);
        match self.charged[1] < self.charged[0] {
            true => prove.map(Activity::Prove).or(design),
            false => design.or(prove.map(Activity::Prove)),
        }
    }

    /// Notes a step of `activity`.
    pub fn record(&mut self, activity: Activity, reading: Reading) {
        let Reading {
            work, cost, bound, ..
        } = reading;
        let spent = work - self.work;
        match activity {
            Activity::Prove(runner) => {
                self.charged[1] += spent as f64 / self.priority(self.bound.1);
                self.race.record(runner, spent, reading.trees);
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
            Activity::Walk | Activity::Windows => {
                let share = if self.head_start > 0 {
                    HEAD_START_SHARE
                } else {
                    self.share_of_designs * self.priority(self.cost.1)
                };
                self.charged[0] += spent as f64 / share;
                self.head_start = self.head_start.saturating_sub(spent);
                self.charge_heuristic(activity, spent as f64, reading);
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

    /// A heuristic's weight is its recent yield, as a share of the best one's.
    fn charge_heuristic(&mut self, activity: Activity, spent: f64, reading: Reading) {
        let position = (self.heuristics.iter())
            .position(|account| account.activity == activity)
            .unwrap_or(0);
        let all_work = reading.work as f64 + 1.0;
        let fading = 1.0 / (1.0 + spent / (RECENT * all_work));
        for account in &mut self.heuristics {
            account.saved *= fading;
            account.work *= fading;
        }
        self.heuristics[position].saved += reading.saved as f64;
        self.heuristics[position].work += spent;
        let slight = SLIGHT * (reading.cost as f64 + 1.0) / all_work;
        let merit = |account: &Account| {
            account.saved / (account.work + 1.0) + slight * account.usual_weight
        };
        let best = self.heuristics.iter().map(merit).fold(0.0, f64::max);
        let account = &mut self.heuristics[position];
        account.charged +=
            spent / (merit(account) / best).max(LEAST_PRIORITY * account.usual_weight);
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
