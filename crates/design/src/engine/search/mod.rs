//! The capacity search. Cost depends only on each span's capacity, so it searches over capacities,
//! and asks separately whether flows fit in them.
//!
//! This is Benders decomposition. The master problem chooses a level for each span, and the flow
//! check in `check` is the subproblem. Its feasibility cuts are metric inequalities, extended to
//! the loans of each failure. `improve` solves the master by heuristics, and `prove` by branch and
//! cut.

pub(crate) mod by_the_unit;
mod check;
mod crossings;
mod cut;
mod cut_table;
mod cutsets;
mod domains;
mod effort;
mod improve;
mod incumbent;
mod kernels;
mod prove;
mod tableau;
mod worker;

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, PoisonError};

use rand::SeedableRng;

pub(crate) use self::cut::Pool;
use self::cutsets::Cutset;
use self::improve::Population;
pub(crate) use self::improve::tighten::tighten;
use self::incumbent::Incumbent;
use self::prove::Proof;
use crate::Error;
use crate::engine::flows::Flows;
use crate::engine::task::{Found, Progress, Task};

/// With more levels for each span than this, buying capacity by the unit is a good first guess.
const MANY_LEVELS: usize = 24;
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
    task: Task<'a>,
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
}

/// Searches from valid flows until the proof, the gap or the deadline. It ends earlier only for a
/// brief task, or when the levels are too many for a proof and better designs have stopped coming.
pub(crate) fn run(
    task: &Task,
    start: Flows,
    pool: &Pool,
    progress: Progress,
) -> Result<Found, Error> {
    let incumbent = Incumbent::new(task, start);
    let proof = Proof::new(task, incumbent.cost());
    let mut floor = task.plain_bound();
    if proof
        .as_ref()
        .is_none_or(|proof| proof.levels_for_each_span() > MANY_LEVELS)
    {
        let relaxed = task
            .log
            .timed(by_the_unit::PART, || relax(task, &incumbent, pool))?;
        floor = floor.max(relaxed);
        task.log.bound(by_the_unit::PART, floor);
        progress(&incumbent.flows(), floor);
    }
    let cutsets = if task.deadline.passed() {
        Vec::new()
    } else {
        task.log.timed("cutsets", || Cutset::list(task.instance))
    };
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
        pool,
        cutsets,
        incumbent,
        population: Population::new(task.threads),
        proof,
        floor,
        stopped: AtomicBool::new(false),
    };
    let work = |thread: usize, progress: Progress| {
        let _stop_others = Stop(&search.stopped);
        worker::run(&search, thread, progress)
    };
    std::thread::scope(|scope| {
        // A thread that cannot be started only makes the search slower.
        let start = |thread| {
            std::thread::Builder::new()
                .spawn_scoped(scope, move || work(thread, &mut |_, _| {}))
                .ok()
        };
        let helpers: Vec<_> = (1..task.threads).filter_map(start).collect();
        let own = work(0, progress);
        let joined = helpers.into_iter().map(|helper| {
            helper
                .join()
                .unwrap_or_else(|_| Err(Error::Solver("a search thread panicked".into())))
        });
        joined.fold(own, Result::and)
    })?;
    Ok(Found {
        flows: Some(Flows::clone(&search.incumbent.flows())),
        bound: search.bound(),
        timed_out: !search.finished() && task.deadline.passed(),
        range: (task.ties && search.ties_are_known()).then(|| search.incumbent.eliminated()),
    })
}

/// Buys capacity by the unit, which gives a design, a cut and the bound that is returned.
fn relax(task: &Task, incumbent: &Incumbent, pool: &Pool) -> Result<u64, Error> {
    let instance = task.instance;
    let prices: Vec<f64> = task
        .covers
        .iter()
        .map(|covers| covers.unit_price())
        .collect();
    let approximate = (instance.size() > QUICK_LP)
        .then(|| by_the_unit::approximate(instance, &prices, task.deadline.share(0.5)));
    let exact = if instance.size() <= LARGEST_LP {
        by_the_unit::exact(instance, &prices, &[], task.deadline.share(0.5))?
    } else {
        None
    };
    // A span with no choice of level costs what it costs, and its capacity is there for nothing
    // more.
    let only_level = |span: usize| {
        Some(task.level_for(span, 0)).filter(|&level| task.level_above(span, level).is_none())
    };
    let paid: Vec<u64> = (0..instance.spans())
        .map(|span| only_level(span).map_or(0, |level| level.capacity))
        .collect();
    let certain: u64 = (0..instance.spans())
        .filter_map(only_level)
        .map(|level| level.cost)
        .sum();
    let mut bound = 0;
    for relaxed in approximate.into_iter().chain(exact) {
        incumbent.offer(task, &relaxed.flows, by_the_unit::PART);
        bound = bound.max(certain + relaxed.bound(&prices, &paid));
        pool.add(relaxed.into_cut());
    }
    Ok(bound)
}

/// Stops every thread when one ends, however it ends.
struct Stop<'a>(&'a AtomicBool);

impl Drop for Stop<'_> {
    fn drop(&mut self) {
        self.0.store(true, Ordering::Relaxed);
    }
}
