//! The capacity search. Cost depends only on each span's capacity, so it searches over capacities,
//! and asks separately whether flows fit in them.
//!
//! This is Benders decomposition. The master problem chooses a level for each span, and the flow
//! check in `check` is the subproblem. Its feasibility cuts are metric inequalities, extended to
//! the loans of each failure. `improve` solves the master by heuristics, and `prove` by branch and
//! cut. On a large network, `anneal` first finds them a good design.

mod anneal;
pub(crate) mod by_the_unit;
mod check;
mod crossings;
mod cut;
mod cut_table;
mod cutsets;
mod domains;
mod effort;
mod generation;
mod improve;
mod incumbent;
mod kernels;
mod pricing;
mod prove;
mod tableau;
mod trunks;
mod worker;

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

use rand::SeedableRng;

pub(crate) use self::cut::Pool;
use self::cutsets::Cutset;
use self::improve::Population;
use self::incumbent::Incumbent;
use self::prove::Proof;
use self::worker::Worker;
use crate::Error;
use crate::engine::flows::Flows;
use crate::engine::task::{Found, Progress, Task};

/// Up to this size HiGHS solves a linear program over all flows at once, and up to the next within
/// seconds.
pub(crate) const QUICK_LP: usize = 3000;
const LARGEST_LP: usize = 25_000;

type Random = rand::rngs::Xoshiro256PlusPlus;

/// One of the task's independent streams of random numbers.
fn random_stream(task: &Task, stream: usize) -> Random {
    Random::seed_from_u64(task.seed.rotate_left(16) ^ stream as u64)
}

/// A thread that panics ends the whole search, so what its lock guarded is never used for a result.
fn locked<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// What the threads of one search share.
struct Search<'a> {
    /// What the heuristics work on. Where routes are not listed, it has a sample of them.
    task: Task<'a>,
    /// The problem itself, which all bounds, cuts and cutsets are about.
    whole: Task<'a>,
    pool: &'a Pool,
    cutsets: Vec<Cutset>,
    incumbent: Incumbent,
    population: Population,
    /// `None` if the levels are too many.
    proof: Option<Proof>,
    /// A bound from outside the proof.
    floor: u64,
    stopped: AtomicBool,
}

impl Search<'_> {
    /// The bound of what the proof has not looked at.
    fn unexplored(&self) -> u64 {
        self.proof.as_ref().map_or(0, Proof::bound)
    }

    fn bound(&self) -> u64 {
        self.unexplored().min(self.incumbent.cost()).max(self.floor)
    }

    /// Whether every design as cheap as the best has been looked at.
    fn ties_are_known(&self) -> bool {
        self.unexplored() > self.incumbent.cost()
    }

    fn finished(&self) -> bool {
        let (bound, cost) = (self.bound(), self.incumbent.cost());

        if self.task.ties && bound >= cost && self.proof.is_some() {
            self.ties_are_known()
        } else {
            self.task.settled(cost, bound)
        }
    }

    /// A design on routes that the heuristics lack ends a round too.
    fn is_stopped(&self) -> bool {
        self.stopped.load(Ordering::Relaxed) || self.incumbent.is_unlisted()
    }

    /// The result, given the incumbent's flows in the whole problem.
    fn found(&self, flows: Flows) -> Found {
        Found {
            flows: Some(flows),
            bound: self.bound(),
            rests_on_highs: (self.proof.as_ref())
                .is_some_and(|proof| proof.rests_on_highs.load(Ordering::Relaxed)),
            timed_out: !self.finished() && self.task.deadline.passed(),
            range: (self.task.ties && self.ties_are_known()).then(|| self.incumbent.eliminated()),
        }
    }
}

/// Searches from valid flows and a bound until the proof, the gap or the deadline. It ends earlier only for a
/// brief task, or when the levels are too many for a proof and better designs have stopped coming.
pub(crate) fn run(
    task: &Task,
    (start, mut floor): (Flows, u64),
    pool: &Pool,
    progress: Progress,
) -> Result<Found, Error> {
    if task.instance.unlisted.any() {
        return generation::run(task, (start, floor), pool, progress);
    }
    let incumbent = Incumbent::new(task, start);
    let proof = Proof::new(task, incumbent.cost());
    if proof.as_ref().is_none_or(Proof::is_heavily_loaded) {
        let relaxed = task
            .log
            .timed(by_the_unit::PART, || relax(task, &incumbent, pool))?;
        floor = floor.max(relaxed);
        task.log.bound(by_the_unit::PART, floor);
        progress(Some(&incumbent.flows()), floor);
    }
    let cutsets = list_cutsets(task);
    tracing::debug!(
        spans = task.instance.spans(),
        working_routes = task.instance.working.len(),
        restoration_routes = task.instance.restoration.len(),
        cutsets = cutsets.len(),
        proof = proof.is_some(),
        "the search starts"
    );
    let search = Search {
        task: *task,
        whole: *task,
        pool,
        cutsets,
        incumbent,
        population: Population::new(task.threads),
        proof,
        floor,
        stopped: AtomicBool::new(false),
    };
    let mut workers = Vec::from_iter((0..task.threads).map(|thread| Worker::new(task, thread)));
    worker::run_all(&search, &mut workers, u64::MAX, progress)?;
    Ok(search.found(Flows::clone(&search.incumbent.flows())))
}

fn list_cutsets(task: &Task) -> Vec<Cutset> {
    if task.deadline.passed() {
        return Vec::new();
    }
    task.log.timed("cutsets", || Cutset::list(task.instance))
}

/// The last pass: flows that cost no more than `flows`, and need no more capacity in all.
pub(crate) fn tighten(task: &Task, flows: Flows) -> Flows {
    if task.deadline.passed() || task.instance.units.is_empty() {
        flows
    } else if task.instance.unlisted.any() {
        generation::tighten(task, flows)
    } else {
        improve::tighten::tighten(task, flows)
    }
}

/// Buys capacity by the unit, which gives a design, a cut and the bound that is returned.
fn relax(task: &Task, incumbent: &Incumbent, pool: &Pool) -> Result<u64, Error> {
    let instance = task.instance;
    let prices = by_the_unit::prices(task);
    let approximate = (instance.size() > QUICK_LP)
        .then(|| by_the_unit::approximate(instance, &prices, task.deadline.share(0.5)));
    let exact = if instance.size() <= LARGEST_LP {
        by_the_unit::exact(instance, &prices, &[], task.deadline.share(0.5))?
    } else {
        None
    };
    let mut bound = 0;
    for relaxed in approximate.into_iter().chain(exact) {
        incumbent.offer(task, &relaxed.flows, by_the_unit::PART);
        bound = bound.max(by_the_unit::cost_bound(task, &relaxed.cut));
        pool.add(relaxed.cut);
    }
    Ok(bound)
}
