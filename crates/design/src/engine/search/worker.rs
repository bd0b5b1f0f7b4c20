//! One thread of the search.

use std::sync::atomic::Ordering;
use std::time::{Duration, Instant};

use rand::SeedableRng;

use super::check::Checker;
use super::effort::{Activity, Effort};
use super::improve::anneal::Anneal;
use super::improve::walk::Walk;
use super::prove::Prover;
use super::{Random, Search};
use crate::Error;
use crate::engine::task::Progress;

const REPORT_EVERY: Duration = Duration::from_millis(300);
/// Past this size a flow check takes too long for annealing to be of use.
const LARGEST_CHECK: usize = 60_000;
/// With more spans, HiGHS gains nothing on a joint design in any likely time.
const MOST_SPANS_FOR_HIGHS: usize = 45;
/// The work for a brief task, for each pair of spans.
const BRIEF_WORK: u64 = 200_000;

pub(super) fn run(search: &Search, thread: usize, progress: Progress) -> Result<(), Error> {
    let (task, instance) = (&search.task, search.task.instance);
    if search.finished() || task.deadline.passed() {
        return Ok(());
    }
    let mut checker = Checker::new(search, Random::seed_from_u64(thread as u64));
    let (mut walk, mut anneal) = (Walk::new(search), Anneal::new(search));
    let mut prover = search
        .proof
        .as_ref()
        .map(|proof| Prover::new(search, proof, thread));
    let mut choices = vec![Activity::Walk];
    choices
        .extend((!instance.joint || instance.size() <= LARGEST_CHECK).then_some(Activity::Anneal));
    choices.extend(prover.is_some().then_some(Activity::Prove));
    let hands_over =
        prover.is_none() && (!instance.joint || instance.spans() <= MOST_SPANS_FOR_HIGHS);
    let most_work = if task.brief {
        BRIEF_WORK * (instance.spans() as u64).pow(2)
    } else {
        u64::MAX
    };

    let mut effort = Effort::new(instance, &choices);
    let mut reported = (u64::MAX, Instant::now());
    let mut proof_is_busy = false;

    while !(search.stopped.load(Ordering::Relaxed) || task.deadline.passed() || search.finished()) {
        if checker.work > most_work || (hands_over && effort.designs_have_stalled()) {
            break;
        }
        // While other threads hold every open node, this one looks for designs.
        let activity = effort
            .next(&choices[..choices.len() - usize::from(std::mem::take(&mut proof_is_busy))]);
        match (activity, &mut prover) {
            (Activity::Prove, Some(prover)) => proof_is_busy = !prover.step(&mut checker)?,
            (Activity::Anneal, _) => anneal.step(&mut checker)?,
            _ => walk.step(&mut checker),
        }
        let cost = search.incumbent.cost();
        effort.record(activity, checker.work, cost, search.bound());
        if cost < reported.0 && reported.1.elapsed() > REPORT_EVERY {
            progress(&search.incumbent.flows(), search.bound());
            reported = (cost, Instant::now());
        }
    }
    Ok(())
}
