//! The threads of the search.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::{Duration, Instant};

use super::anneal::Annealing;
use super::check::Checker;
use super::effort::{Activity, Effort, Reading};
use super::prove::Prover;
use super::{Random, Search, improve, random_stream};
use crate::Error;
use crate::clock::Stopwatch;
use crate::engine::milp::equations::can_be_built;
use crate::engine::task::{Progress, Task};

/// A report may have the verifier check a design, so they are kept this far apart.
const REPORT_EVERY: Duration = Duration::from_millis(300);
/// With more spans, HiGHS gains nothing on a joint design in any likely time.
const MOST_SPANS_FOR_HIGHS: usize = 45;
/// The work for a brief task, for each span. Windows have made most of their gains on MSCP by then.
const BRIEF_WORK: u64 = 2_000_000;

/// What one thread carries from one round of a search to the next.
pub(super) struct Worker<'a> {
    thread: usize,
    random: Random,
    work: u64,
    effort: Option<Effort>,
    /// While it lasts, it takes the place of the other heuristics.
    annealing: Option<Annealing<'a>>,
    reported: (u64, Instant),
    has_ended: bool,
}

/// Runs the workers until the search ends, or until one has given `design_work` to designs.
pub(super) fn run_all(
    search: &Search,
    workers: &mut [Worker],
    design_work: u64,
    progress: Progress,
) -> Result<(), Error> {
    let work = |worker: &mut Worker, progress: Progress| {
        let _stop_others = Stop(&search.stopped);
        worker.run(search, design_work, progress)
    };
    let Some((first, others)) = workers.split_first_mut() else {
        return Ok(());
    };
    std::thread::scope(|scope| {
        // A thread that cannot be started only makes the search slower.
        let helpers = others.iter_mut().filter_map(|worker| {
            std::thread::Builder::new()
                .spawn_scoped(scope, move || work(worker, &mut |_, _| {}))
                .ok()
        });
        let helpers = Vec::from_iter(helpers);
        let own = work(first, progress);
        let joined = helpers.into_iter().map(|helper| {
            helper
                .join()
                .unwrap_or_else(|_| Err(Error::Solver("a search thread panicked".into())))
        });
        joined.fold(own, Result::and)
    })
}

/// Stops every thread when one ends, however it ends.
struct Stop<'a>(&'a AtomicBool);

impl Drop for Stop<'_> {
    fn drop(&mut self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

impl<'a> Worker<'a> {
    /// `task` is the whole problem.
    pub fn new(task: &Task<'a>, thread: usize) -> Self {
        Self {
            thread,
            random: random_stream(task, thread),
            work: 0,
            effort: None,
            annealing: Annealing::new(task, thread),
            reported: (u64::MAX, Instant::now()),
            has_ended: false,
        }
    }

    /// Whether it has done all that a brief task gets, or would leave the rest to HiGHS.
    pub fn has_ended(&self) -> bool {
        self.has_ended
    }

    fn run(
        &mut self,
        search: &Search,
        mut design_work: u64,
        progress: Progress,
    ) -> Result<(), Error> {
        let (task, instance, thread) = (&search.task, search.task.instance, self.thread);
        if search.finished() || task.deadline.passed() {
            return Ok(());
        }
        let mut checker = Checker::new(search, self.random.clone());
        checker.work = self.work;
        let mut heuristics = improve::heuristics(search, thread);
        let proof = search.proof.as_ref().filter(|_| task.proves);
        let mut prover = proof.map(|proof| Prover::new(search, proof, thread));
        let hands_over = task.proves
            && prover.is_none()
            && (!instance.joint || instance.spans() <= MOST_SPANS_FOR_HIGHS)
            && can_be_built(search.whole.instance);
        let most_work = if task.brief {
            BRIEF_WORK * instance.spans() as u64
        } else {
            u64::MAX
        };
        let weights = heuristics.iter().map(|&(_, weight)| weight);
        let effort = (self.effort).get_or_insert_with(|| Effort::new(instance, weights));
        let mut proof_is_busy = false;

        while !(search.is_stopped() || task.deadline.passed() || search.finished())
            && design_work > 0
        {
            let annealing = (self.annealing.as_mut()).filter(|annealing| !annealing.has_ended());
            let has_stalled = annealing.is_none() && effort.designs_have_stalled();
            if checker.work > most_work || (hands_over && has_stalled) {
                self.has_ended = true;
                break;
            }
            // While other threads hold every open node, this one looks for designs.
            let can_prove = prover.is_some() && !std::mem::take(&mut proof_is_busy);
            let activity = effort.next(can_prove, annealing.is_some());
            let (started, work_before) = (Stopwatch::start(), checker.work);
            if let (Activity::Anneal, Some(annealing)) = (activity, annealing) {
                annealing.step(search, &mut checker);
            } else if let Activity::Improve(position) = activity {
                let (heuristic, _) = &mut heuristics[position];
                checker.part = heuristic.name();
                heuristic.step(&mut checker)?;
                design_work = design_work.saturating_sub(checker.work - work_before);
            } else if let Some(prover) = &mut prover {
                proof_is_busy = !prover.step(&mut checker)?;
                task.log.bound(checker.part, search.bound());
            }
            task.log
                .spent(checker.part, started.elapsed(), checker.work - work_before);
            let cost = search.incumbent.cost();
            let reading = Reading {
                work: checker.work,
                saved: std::mem::take(&mut checker.saved),
                cost,
                bound: search.bound(),
            };
            effort.record(activity, reading);
            if self.reported.1.elapsed() > REPORT_EVERY && !search.is_stopped() {
                let flows = (cost < self.reported.0).then(|| search.incumbent.flows());
                progress(flows.as_deref(), search.bound());
                self.reported = (cost, Instant::now());
            }
        }
        (self.random, self.work) = (checker.random, checker.work);
        Ok(())
    }
}
