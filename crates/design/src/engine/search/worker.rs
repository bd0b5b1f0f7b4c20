//! The threads of the search.

use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use super::anneal::{Annealer, Annealing};
use super::check::Checker;
use super::improve::Windows;
use super::prove::{Prover, Runner};
use super::rounds::Round;
use super::schedule::{Activity, Reading, Scheduler};
use super::step::Step;
use super::{Random, Search, random_stream};
use crate::Error;
use crate::clock::Stopwatch;
use crate::engine::milp::equations::can_be_built;
use crate::engine::task::Progress;

/// A report may have the verifier check a design, so they are kept this far apart.
const REPORT_EVERY: Duration = Duration::from_millis(300);
/// With more spans, HiGHS gains nothing on a joint design in any likely time.
const MOST_SPANS_FOR_HIGHS: usize = 45;
/// The work for a brief task, for each span. Windows have made most of their gains on MSCP by then.
const BRIEF_WORK: u64 = 2_000_000;
/// How long a thread waits when the others hold all the work that it could do.
const PAUSE: Duration = Duration::from_millis(1);

/// What one thread carries from one round of a search to the next.
pub(super) struct Worker<'a> {
    thread: usize,
    random: Random,
    work: u64,
    scheduler: Scheduler,
    annealer: Annealer<'a>,
    provers: [Prover<'a>; 2],
    /// How long its last step of the proof took.
    proof_step: Duration,
    reported: (u64, Instant),
    has_ended: bool,
}

/// Runs the workers until the round or the search ends.
pub(super) fn run_all(
    round: &Round,
    workers: &mut [Worker],
    progress: Progress,
) -> Result<(), Error> {
    let work = |worker: &mut Worker, progress: Progress| {
        let _stop_others = Stop(round);
        worker.run(round, progress)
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
struct Stop<'a>(&'a Round<'a>);

impl Drop for Stop<'_> {
    fn drop(&mut self) {
        self.0.end();
    }
}

impl<'a> Worker<'a> {
    pub fn new(search: &'a Search<'a>, thread: usize) -> Self {
        Self {
            thread,
            random: random_stream(&search.whole, thread),
            work: 0,
            scheduler: Scheduler::new(search.whole.instance),
            annealer: Annealer::new(search, thread),
            provers: Runner::BOTH.map(|runner| Prover::new(search, runner, thread)),
            proof_step: Duration::ZERO,
            reported: (u64::MAX, Instant::now()),
            has_ended: false,
        }
    }

    /// Whether it has done all that a brief task gets, or would leave the rest to HiGHS.
    pub fn has_ended(&self) -> bool {
        self.has_ended
    }

    fn run(&mut self, round: &Round, progress: Progress) -> Result<(), Error> {
        let (search, task) = (round.search, &round.search.whole);
        if search.is_over() {
            return Ok(());
        }
        let mut checker = Checker::new(round, self.random.clone());
        checker.work = self.work;
        let mut windows = Windows::new(round, self.thread);
        let hands_over = task.proves
            && search.proof.is_none()
            && (!task.instance.joint || task.instance.spans() <= MOST_SPANS_FOR_HIGHS)
            && can_be_built(task.instance);
        let most_work = match task.brief {
            true => BRIEF_WORK * task.instance.spans() as u64,
            false => u64::MAX,
        };
        let (mut length, mut waits_for) = (round.length, None);

        while !(round.is_over.load(Ordering::Relaxed) || search.is_over()) {
            let anneals = search.is_annealing();
            let is_open = |activity: Activity| {
                let can_run = match activity {
                    Activity::Anneal => anneals,
                    Activity::Windows => !anneals,
                    Activity::Prove(runner) => {
                        let is_pressing =
                            |annealing: &Annealing| annealing.is_pressed_by(self.proof_step);
                        task.proves
                            && search.proof.as_ref().is_some_and(|proof| proof.has(runner))
                            && !(anneals && search.annealing.as_ref().is_some_and(is_pressing))
                    }
                };
                can_run && task.tuning.runs(activity.part())
            };
            let has_stalled = !search.annealing.as_ref().is_some_and(Annealing::goes_on)
                && self.scheduler.designs_have_stalled();
            if checker.work > most_work
                || (hands_over && has_stalled)
                || !Activity::ALL.into_iter().any(is_open)
            {
                self.has_ended = true;
                break;
            }
            // While other threads hold all the work of one kind, this one does the other.
            let busy = waits_for.take();
            let is_free = |activity: Activity| is_open(activity) && busy != Some(activity.proves());
            let Some(activity) = self.scheduler.next(is_free) else {
                std::thread::sleep(PAUSE);
                continue;
            };
            let improves = activity == Activity::Windows;
            if improves && (length == 0 || round.is_stale()) {
                break;
            }
            let step: &mut dyn Step = match activity {
                Activity::Anneal => &mut self.annealer,

                Activity::Windows => &mut windows,
                Activity::Prove(runner) => &mut self.provers[runner as usize],
            };
            let (started, before) = (Stopwatch::start(), checker.work);
            checker.part = activity.part();
            if !step.step(&mut checker)? {
                waits_for = Some(activity.proves());
            }
            let spent = checker.work - before;
            length = length.saturating_sub(spent * u64::from(improves));
            if let Some(annealing) = search.annealing.as_ref().filter(|_| improves) {
                annealing.note_rival(spent, search.incumbent.cost());
            }
            if activity.proves() {
                self.proof_step = started.elapsed();
                task.log.bound(checker.part, search.bound());
            }
            task.log.spent(checker.part, started.elapsed(), spent);
            let cost = search.incumbent.cost();
            let reading = Reading {
                work: checker.work,

                cost,
                bound: search.bound(),
                trees: search
                    .proof
                    .as_ref()
                    .map(|proof| proof.standing())
                    .unwrap_or_default(),
            };
            self.scheduler.record(activity, reading);
            if self.reported.1.elapsed() > REPORT_EVERY && !search.is_over() {
                let flows = (cost < self.reported.0).then(|| search.incumbent.flows());
                progress(flows.as_deref(), search.bound());
                self.reported = (cost, Instant::now());
            }
        }
        (self.random, self.work) = (checker.random, checker.work);
        Ok(())
    }
}
