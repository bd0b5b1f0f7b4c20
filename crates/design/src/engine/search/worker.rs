//! One thread of the search.

use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use super::check::Checker;
use super::effort::{Activity, Effort, Reading};
use super::prove::Prover;
use super::{Search, improve, random_stream};
use crate::Error;
use crate::engine::task::Progress;

/// Each report has the verifier check a design, so they are kept this far apart.
const REPORT_EVERY: Duration = Duration::from_millis(300);
/// With more spans, HiGHS gains nothing on a joint design in any likely time.
const MOST_SPANS_FOR_HIGHS: usize = 45;
/// The work for a brief task, for each span. Windows have made most of their gains on MSCP by then.
const BRIEF_WORK: u64 = 2_000_000;

pub(super) fn run(search: &Search, thread: usize, progress: Progress) -> Result<(), Error> {
    let (task, instance) = (&search.task, search.task.instance);
    if search.finished() || task.deadline.passed() {
        return Ok(());
    }
    let mut checker = Checker::new(search, random_stream(task, thread));
    let mut heuristics = improve::heuristics(search, thread);
    let mut prover = search
        .proof
        .as_ref()
        .map(|proof| Prover::new(search, proof, thread));
    let hands_over =
        prover.is_none() && (!instance.joint || instance.spans() <= MOST_SPANS_FOR_HIGHS);
    let most_work = if task.brief {
        BRIEF_WORK * instance.spans() as u64
    } else {
        u64::MAX
    };

    let mut effort = Effort::new(instance, heuristics.iter().map(|&(_, weight)| weight));
    let mut reported = (u64::MAX, Instant::now());
    let mut proof_is_busy = false;

    while !(search.stopped.load(Ordering::Relaxed) || task.deadline.passed() || search.finished()) {
        if checker.work > most_work || (hands_over && effort.designs_have_stalled()) {
            break;
        }
        // While other threads hold every open node, this one looks for designs.
        let can_prove = prover.is_some() && !std::mem::take(&mut proof_is_busy);
        let activity = effort.next(can_prove);
        let (started, work_before) = (Instant::now(), checker.work);
        if let Activity::Improve(position) = activity {
            let (heuristic, _) = &mut heuristics[position];
            checker.part = heuristic.name();
            heuristic.step(&mut checker)?;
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
        if cost < reported.0 && reported.1.elapsed() > REPORT_EVERY {
            progress(&search.incumbent.flows(), search.bound());
            reported = (cost, Instant::now());
        }
    }
    Ok(())
}
