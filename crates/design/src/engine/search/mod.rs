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
mod frank_wolfe;
mod improve;
mod incumbent;
mod pricing;
mod problems;
mod prove;
mod rounds;
mod schedule;
mod step;
mod trunks;
mod worker;

use std::sync::atomic::Ordering;
use std::sync::{Mutex, MutexGuard, PoisonError};

use rand::SeedableRng;

use self::anneal::Annealing;
pub(crate) use self::cut::Pool;
use self::cutsets::Cutset;
use self::incumbent::Incumbent;
use self::problems::Whole;
use self::prove::Proof;
use self::rounds::Rounds;
use self::worker::Worker;
use crate::Error;
use crate::engine::flows::Flows;
use crate::engine::found::Found;
use crate::engine::task::{Progress, Task};
use crate::engine::tuning::BY_THE_UNIT;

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
    whole: Whole<'a>,
    pool: &'a Pool,
    cutsets: Vec<Cutset>,
    incumbent: Incumbent,
    annealing: Option<Annealing>,
    /// `None` if the levels are too many.
    proof: Option<Proof>,
    /// A bound from outside the proof.
    floor: u64,
}

impl<'a> Search<'a> {
    /// A search that has a design and its levels, but no cutsets and no annealing.
    fn new(task: &Task<'a>, start: Flows, pool: &'a Pool) -> Self {
        let whole = Whole::new(task);
        let incumbent = Incumbent::new(&whole, start);
        Self {
            proof: Proof::new(&whole, incumbent.cost()),
            whole,
            pool,
            cutsets: Vec::new(),
            incumbent,
            annealing: None,
            floor: 0,
        }
    }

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

        if self.whole.ties && bound >= cost && self.proof.is_some() {
            self.ties_are_known()
        } else {
            self.whole.settled(cost, bound)
        }
    }

    fn is_over(&self) -> bool {
        self.finished() || self.whole.deadline.passed()
    }

    fn is_annealing(&self) -> bool {
        (self.annealing.as_ref())
            .is_some_and(|annealing| annealing.goes_on() && !annealing.is_on_trial())
    }

    /// Buys capacity by the unit, which gives designs, cuts and a bound.
    fn relax(&mut self) -> Result<(), Error> {
        let whole = &self.whole;
        for relaxed in by_the_unit::relax(whole)? {
            self.incumbent.offer(whole, &relaxed.flows, BY_THE_UNIT);
            let cut = self.pool.add(relaxed.cut(*whole));
            self.floor = self.floor.max(by_the_unit::bound_of(*whole, &cut));
        }
        whole.log.bound(BY_THE_UNIT, self.floor);
        Ok(())
    }

    fn found(&self) -> Found {
        Found {
            flows: Some(Flows::clone(&self.incumbent.flows())),
            bound: self.bound(),
            rests_on_highs: (self.proof.as_ref())
                .is_some_and(|proof| proof.rests_on_highs.load(Ordering::Relaxed)),
            timed_out: !self.finished() && self.whole.deadline.passed(),
            range: (self.whole.ties && self.ties_are_known()).then(|| self.incumbent.eliminated()),
        }
    }
}

/// Searches from valid flows and a bound until the proof, the gap or the deadline. It ends earlier only for a
/// brief task, or when the levels are too many for a proof and better designs have stopped coming.
pub(crate) fn run(
    task: &Task,
    (start, floor): (Flows, u64),
    pool: &Pool,
    progress: Progress,
) -> Result<Found, Error> {
    let mut search = Search {
        floor,
        ..Search::new(task, start, pool)
    };
    if search.proof.as_ref().is_none_or(Proof::is_heavily_loaded) && task.tuning.runs(BY_THE_UNIT) {
        task.log.timed(BY_THE_UNIT, || search.relax())?;
        progress(Some(&search.incumbent.flows()), search.floor);
    }
    if !task.deadline.passed() {
        search.cutsets = task.log.timed("cutsets", || Cutset::list(&search.whole));
    }
    search.annealing = Annealing::new(task);
    tracing::debug!(
        spans = task.instance.spans(),
        working_routes = task.instance.working.len(),
        restoration_routes = task.instance.restoration.len(),
        cutsets = search.cutsets.len(),
        proof = search.proof.is_some(),
        "the search starts"
    );
    let mut workers = Vec::from_iter((0..task.threads).map(|thread| Worker::new(&search, thread)));
    let mut rounds = Rounds::new(search.whole);
    while !(search.is_over() || workers.iter().any(Worker::has_ended)) {
        rounds.next(&search, !search.is_annealing(), |round| {
            worker::run_all(round, &mut workers, progress)
        })?;
    }
    Ok(search.found())
}

/// The last pass: flows that cost no more than `flows`, and need no more capacity in all.
pub(crate) fn tighten(task: &Task, flows: Flows) -> Flows {
    if task.deadline.passed() || task.instance.units.is_empty() {
        flows
    } else if task.instance.plentiful.any() {
        rounds::tighten(task, flows)
    } else {
        improve::tighten::tighten(task, flows)
    }
}
