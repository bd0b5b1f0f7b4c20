//! The proof. Two trees over the same levels each bound every design, so the higher bound holds and
//! either can finish the proof.
//!
//! `branch_and_cut` has very cheap nodes, and wins on small networks. `lagrangian` has a far
//! stronger root, whose cost grows only in step with the network.

mod branch_and_cut;
mod lagrangian;
mod race;

use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex};

use self::race::{Race, Runner};
use super::check::{Checker, Verdict};
use super::domains::Domains;
use super::{Search, locked};
use crate::Error;
use crate::engine::covers::gcd;
use crate::engine::log::Part;
use crate::engine::task::Task;

/// Listing more levels than this takes longer than a proof over them could be worth.
const MOST_COLUMNS: usize = 500_000;

/// Spans are heavily loaded if they typically stand more levels than this above their lowest.
const HEAVY_LEVEL: u64 = 4;

/// What the threads of one proof share.
pub(super) struct Proof {
    levels: Arc<Levels>,
    /// Each is `None` where it would be too slow, but never both.
    cutting: Option<branch_and_cut::Tree>,
    lagrangian: Option<lagrangian::Tree>,
    race: Mutex<Race>,
    /// Whether it has ruled out a vector on HiGHS's word alone.
    pub rests_on_highs: AtomicBool,
}

/// The vectors of levels that a proof must rule out or look at.
struct Levels {
    domains: Domains,
    /// Every design's cost is a multiple of this.
    cost_step: u64,
}

impl Levels {
    /// The highest cost that is still of interest. Unless ties are sought, it is a step below the
    /// best.
    fn cutoff(&self, search: &Search) -> i128 {
        let gain = if search.task.ties { 0 } else { self.cost_step };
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
        if search.incumbent.wants(&search.task, cost, &capacities) {
            checker.check(&capacities, patience)
        } else {
            Ok(Verdict::Breaks(checker.known_faults(&capacities)))
        }
    }
}

impl Proof {
    /// A proof over all designs that cost at most `cost`, unless their levels are too many.
    pub fn new(task: &Task, cost: u64) -> Option<Self> {
        let spans = Some(task.instance.spans()).filter(|&spans| spans > 0)?;
        let domains = Domains::complete(task, cost, MOST_COLUMNS)?;
        let costs = domains.levels.iter().map(|level| level.cost);
        let cost_step = costs.fold(0, |step, cost| gcd(cost, step)).max(1);
        let levels = Arc::new(Levels { domains, cost_step });
        let cutting = branch_and_cut::Tree::new(&levels, cost, task.threads);
        let lagrangian = lagrangian::Tree::new(&levels, cost, task.threads);
        #[cfg(test)]
        let cutting = cutting.filter(|_| lagrangian.is_none() || !lagrangian::tests::ALONE.get());
        (cutting.is_some() || lagrangian.is_some()).then(|| Self {
            race: Mutex::new(Race::new(spans, task.instance.joint)),
            rests_on_highs: AtomicBool::new(false),
            levels,
            cutting,
            lagrangian,
        })
    }

    /// The tree that gets the next step.
    fn next(&self, cost: u64) -> Runner {
        match (&self.cutting, &self.lagrangian) {
            (Some(_), Some(tree)) => locked(&self.race).next(tree.is_at_root(), cost),
            (Some(_), None) => Runner::BranchAndCut,
            (None, _) => Runner::Lagrangian,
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

/// One thread's part of the proof. Its means for each tree are set up when they are first needed.
pub(super) struct Prover<'a> {
    search: &'a Search<'a>,
    proof: &'a Proof,
    thread: usize,
    diver: Option<branch_and_cut::Diver<'a>>,
    explorer: Option<lagrangian::Explorer<'a>>,
}

impl<'a> Prover<'a> {
    pub fn new(search: &'a Search<'a>, proof: &'a Proof, thread: usize) -> Self {
        Self {
            search,
            proof,
            thread,
            diver: None,
            explorer: None,
        }
    }

    /// Works on one open node, and says whether there was one. It sets the checker's part to the
    /// tree that it worked on.
    pub fn step(&mut self, checker: &mut Checker) -> Result<bool, Error> {
        let (search, proof, thread) = (self.search, self.proof, self.thread);
        let runner = proof.next(search.incumbent.cost());
        checker.part = part_of(runner);
        let before = checker.work;
        let worked = match (runner, &proof.cutting, &proof.lagrangian) {
            (Runner::BranchAndCut, Some(tree), _) => {
                let new = || branch_and_cut::Diver::new(search, tree, thread);
                self.diver.get_or_insert_with(new).step(checker)?
            }
            (Runner::Lagrangian, _, Some(tree)) => {
                let new = || lagrangian::Explorer::new(search, tree, thread);
                self.explorer.get_or_insert_with(new).step(checker)?
            }
            _ => false,
        };
        let bound = proof.bound_of(runner);
        locked(&proof.race).record(runner, checker.work - before, bound);
        Ok(worked)
    }
}

fn part_of(runner: Runner) -> Part {
    match runner {
        Runner::BranchAndCut => "branch and cut",
        Runner::Lagrangian => "Lagrangian tree",
    }
}
