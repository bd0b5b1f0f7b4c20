//! The proof. Two trees over the same levels each bound every design, so the higher bound holds and
//! either can finish the proof.
//!
//! `branch_and_cut` has very cheap nodes, and wins on small networks. `lagrangian` has a far
//! stronger root, whose cost grows only in step with the network.

mod branch_and_cut;
mod lagrangian;
mod quota;

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use self::quota::Quota;
use super::Search;
use super::check::{Checker, Verdict};
use super::domains::Domains;
use super::problems::Whole;
use super::step::Step;
use crate::Error;
use crate::engine::covers::gcd;
use crate::engine::tuning::{BRANCH_AND_CUT, LAGRANGIAN_TREE};

/// Listing more levels than this takes longer than a proof over them could be worth.
const MOST_COLUMNS: usize = 500_000;

/// Spans are heavily loaded if they typically stand more levels than this above their lowest.
const HEAVY_LEVEL: u64 = 4;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) enum Runner {
    BranchAndCut,
    Lagrangian,
}

impl Runner {
    pub const BOTH: [Self; 2] = [Self::BranchAndCut, Self::Lagrangian];
}

/// Where the two trees stand.
#[derive(Clone, Copy, Default)]
pub(super) struct Standing {
    pub bounds: [u64; 2],
    /// Whether the Lagrangian root has stopped rising.
    pub root_has_settled: bool,
}

/// What the threads of one proof share.
pub(super) struct Proof {
    levels: Arc<Levels>,
    /// Each is `None` where it would be too slow, but never both.
    cutting: Option<branch_and_cut::Tree>,
    lagrangian: Option<lagrangian::Tree>,
    /// Whether it has ruled out a vector on HiGHS's word alone.
    pub rests_on_highs: AtomicBool,
}

/// The vectors of levels that a proof must rule out or look at.
struct Levels {
    domains: Domains,
    quotas: Vec<Quota>,
    /// Every design's cost is a multiple of this.
    cost_step: u64,
}

impl Levels {
    /// The highest cost that is still of interest. Unless ties are sought, it is a step below the
    /// best.
    fn cutoff(&self, search: &Search) -> i128 {
        let gain = if search.whole.ties { 0 } else { self.cost_step };
        i128::from(search.incumbent.cost()) - i128::from(gain)
    }

    /// The flow check of one vector of columns. One that could not change the result is settled
    /// without solving anything.
    fn judge(
        &self,
        search: &Search,
        vector: &[usize],
        patience: u32,
        checker: &mut Checker,
    ) -> Result<Verdict, Error> {
        let (cost, capacities) = (self.domains.cost(vector), self.domains.capacities(vector));
        if self.quotas.iter().all(|quota| quota.is_met_by(vector))
            && search.incumbent.wants(&search.whole, cost, &capacities)
        {
            checker.check(&capacities, patience)
        } else {
            Ok(Verdict::Breaks(checker.known_faults(&capacities)))
        }
    }
}

impl Proof {
    /// A proof over all designs that cost at most `cost`, unless their levels are too many.
    pub fn new(task: &Whole, cost: u64) -> Option<Self> {
        let domains =
            Domains::complete(task, cost, MOST_COLUMNS).filter(|domains| domains.spans() > 0)?;
        let costs = domains.levels.iter().map(|level| level.cost);
        let cost_step = costs.fold(0, |step, cost| gcd(cost, step)).max(1);
        let levels = Arc::new(Levels {
            quotas: Quota::list(task, &domains),
            domains,
            cost_step,
        });
        let cutting = branch_and_cut::Tree::new(&levels, cost, task.threads);
        let lagrangian = lagrangian::Tree::new(&levels, cost, task.threads);
        let lagrangian = lagrangian.filter(|_| task.tuning.runs(LAGRANGIAN_TREE));
        let cutting = cutting.filter(|_| task.tuning.runs(BRANCH_AND_CUT));
        (cutting.is_some() || lagrangian.is_some()).then(|| Self {
            rests_on_highs: AtomicBool::new(false),
            levels,
            cutting,
            lagrangian,
        })
    }

    pub fn has(&self, runner: Runner) -> bool {
        [self.cutting.is_some(), self.lagrangian.is_some()][runner as usize]
    }

    pub fn standing(&self) -> Standing {
        Standing {
            bounds: Runner::BOTH.map(|runner| self.bound_of(runner)),
            root_has_settled: self
                .lagrangian
                .as_ref()
                .is_some_and(|tree| !tree.is_at_root()),
        }
    }

    /// Whether spans carry so many modules that buying by the unit is a good first guess.
    pub fn is_heavily_loaded(&self) -> bool {
        self.lagrangian
            .as_ref()
            .is_none_or(|tree| tree.typical_level > HEAVY_LEVEL)
    }

    fn bound_of(&self, runner: Runner) -> u64 {
        match runner {
            Runner::BranchAndCut => self.cutting.as_ref().map_or(0, branch_and_cut::Tree::bound),
            Runner::Lagrangian => self.lagrangian.as_ref().map_or(0, lagrangian::Tree::bound),
        }
    }

    /// No design that has not been looked at costs less. Read it before the incumbent's cost, which
    /// only falls.
    pub fn bound(&self) -> u64 {
        let bound = (self.bound_of(Runner::BranchAndCut)).max(self.bound_of(Runner::Lagrangian));
        bound
            .div_ceil(self.levels.cost_step)
            .saturating_mul(self.levels.cost_step)
    }
}

/// One thread's part of one tree. Its means are set up when they are first needed.
pub(super) struct Prover<'a> {
    search: &'a Search<'a>,
    runner: Runner,
    thread: usize,
    means: Option<Box<dyn Step + Send + 'a>>,
}

impl<'a> Prover<'a> {
    pub fn new(search: &'a Search<'a>, runner: Runner, thread: usize) -> Self {
        Self {
            search,
            runner,
            thread,
            means: None,
        }
    }

    fn set_up(&self) -> Option<Box<dyn Step + Send + 'a>> {
        let (search, proof) = (self.search, self.search.proof.as_ref()?);
        Some(match self.runner {
            Runner::BranchAndCut => Box::new(branch_and_cut::Diver::new(
                search,
                proof.cutting.as_ref()?,
                self.thread,
            )),
            Runner::Lagrangian => Box::new(lagrangian::Explorer::new(
                search,
                proof.lagrangian.as_ref()?,
                self.thread,
            )),
        })
    }
}

impl Step for Prover<'_> {
    fn step(&mut self, checker: &mut Checker) -> Result<bool, Error> {
        if self.means.is_none() {
            self.means = self.set_up();
        }
        (self.means.as_mut()).map_or(Ok(false), |means| means.step(checker))
    }
}
