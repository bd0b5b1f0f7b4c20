//! The capacity search. Cost depends only on each span's capacity, so it searches over capacities, and asks separately
//! whether flows fit in them.

mod check;
mod cut;
mod cut_table;
mod cutsets;
mod improve;
mod incumbent;
mod kernels;
mod ladder;
mod least_load;
mod prove;
mod tableau;
mod tuning;
mod worker;

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError};

pub(crate) use self::cut::Pool;
use self::cutsets::Cutset;
pub(crate) use self::improve::tighten::tighten;
use self::incumbent::Incumbent;
use self::prove::Proof;
pub(crate) use self::tuning::*;
use crate::Error;
use crate::flows::Flows;
use crate::task::{Found, Progress, Task};

type Random = rand::rngs::Xoshiro256PlusPlus;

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
    /// Set once a first design is good enough to limit the levels. `None` if they are still too many.
    proof: OnceLock<Option<Proof>>,
    /// A bound from outside the proof.
    floor: Mutex<u64>,
    stopped: AtomicBool,
}

impl Search<'_> {
    /// The bound of what the proof has not looked at.
    fn unexplored(&self) -> u64 {
        self.proof
            .get()
            .and_then(Option::as_ref)
            .map_or(0, Proof::bound)
    }

    fn bound(&self) -> u64 {
        self.unexplored()
            .min(self.incumbent.cost())
            .max(*locked(&self.floor))
    }

    /// Whether every design as cheap as the best has been looked at.
    fn ties_are_known(&self) -> bool {
        self.unexplored() > self.incumbent.cost()
    }

    fn finished(&self) -> bool {
        let (bound, cost) = (self.bound(), self.incumbent.cost());
        let provable = !matches!(self.proof.get(), Some(None));
        if self.task.ties && bound >= cost && provable {
            self.ties_are_known()
        } else {
            self.task.settled(cost, bound)
        }
    }
}

/// Searches from valid flows until the proof, the gap or the deadline. It ends earlier only for a brief task, or when
/// the levels are too many for a proof and better designs have stopped coming.
pub(crate) fn run(
    task: &Task,
    start: Flows,
    pool: &Pool,
    progress: Progress,
) -> Result<Found, Error> {
    let search = Search {
        task: *task,
        pool,
        cutsets: if task.deadline.passed() {
            Vec::new()
        } else {
            Cutset::list(task.instance)
        },
        incumbent: Incumbent::new(task, start),
        proof: OnceLock::new(),
        floor: Mutex::new(task.plain_bound()),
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
    report();
    Ok(Found {
        flows: Some(Flows::clone(&search.incumbent.flows())),
        bound: search.bound(),
        timed_out: !search.finished() && task.deadline.passed(),
        range: (task.ties && search.ties_are_known()).then(|| search.incumbent.eliminated()),
    })
}

/// Stops every thread when one ends, however it ends.
struct Stop<'a>(&'a AtomicBool);

impl Drop for Stop<'_> {
    fn drop(&mut self) {
        self.0.store(true, Ordering::Relaxed);
    }
}
