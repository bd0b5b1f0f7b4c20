//! The capacity search where routes are not listed. It goes in rounds.
//!
//! In each round the heuristics work on a `sample` of routes, drawn around the best design. The
//! proof never sees the sample. It goes on from round to round, over every route.

mod sample;

use super::improve::{Population, tighten};
use super::incumbent::Incumbent;
use super::prove::Proof;
use super::worker::{self, Worker};
use super::{Pool, Search, by_the_unit, random_stream};
use crate::Error;
use crate::engine::flows::Flows;
use crate::engine::task::{Found, Progress, Task};

/// The random numbers of the samples. Each thread has a lower stream.
const STREAM: usize = 1 << 15;
/// The heuristics' work in a first round, for each row and column of the sample's flow equations.
/// They must learn their cuts afresh in each.
const ROUND_WORK: f64 = 30_000.0;
/// After a round that saves less than this share of the cost, rounds get longer by `LONGER`.
const SLIGHT_GAIN: f64 = 0.001;
const LONGER: f64 = 1.3;
/// After a round that saves nothing, samples take twice as many draws, up to this. Dense
/// networks need them to leave a design; more only slowed the windows.
const MOST_DRAWS: usize = 4;

pub(super) fn run(
    whole: &Task,
    (start, mut floor): (Flows, u64),
    pool: &Pool,
    progress: Progress,
) -> Result<Found, Error> {
    let mut proof = Proof::new(whole, whole.value(&start));
    let is_heavy = proof.as_ref().is_none_or(Proof::is_heavily_loaded);
    if is_heavy {
        let relax = || by_the_unit::unlisted_bound(whole, pool);
        floor = floor.max(whole.log.timed(by_the_unit::PART, relax));
        whole.log.bound(by_the_unit::PART, floor);
    }
    let mut cutsets = super::list_cutsets(whole);
    let mut workers = Vec::from_iter((0..whole.threads).map(|thread| Worker::new(whole, thread)));
    let (mut best, mut range, mut random) = (start, None, random_stream(whole, STREAM));
    let (mut round, mut length, mut draws) = (0, ROUND_WORK, 1);
    loop {
        let instance = (whole.log).timed("routes", || {
            sample::around(whole, &best, draws, &mut random)
        });
        let task = Task {
            instance: &instance,
            ..*whole
        };
        let start = best
            .moved(whole.instance, &instance)
            .ok_or_else(lost_route)?;
        let incumbent = Incumbent::new(&task, start);
        incumbent.widen(range);
        let before = incumbent.cost();
        if is_heavy && round == 0 {
            // Only its design is of use here. Its cut and its bound hold for the sample alone.
            whole.log.timed(by_the_unit::PART, || {
                super::relax(&task, &incumbent, &Pool::default())
            })?;
        }
        let search = Search {
            task,
            whole: *whole,
            pool,
            cutsets,
            incumbent,
            population: Population::new(task.threads),
            proof,
            floor,
            stopped: false.into(),
        };
        let design_work = (length * instance.size() as f64) as u64;
        worker::run_all(&search, &mut workers, design_work, &mut |flows, bound| {
            let flows = flows.and_then(|flows| flows.moved(&instance, whole.instance));
            progress(flows.as_ref(), bound);
        })?;
        best = match search.incumbent.take_unlisted() {
            Some(flows) => flows,
            None => (search.incumbent.flows().moved(&instance, whole.instance))
                .ok_or_else(lost_route)?,
        };
        let cost = search.incumbent.cost();
        tracing::debug!(
            round,
            cost,
            working_routes = instance.working.len(),
            restoration_routes = instance.restoration.len(),
            "a round ends"
        );
        let has_ended = workers.iter().any(Worker::has_ended);
        if search.finished() || whole.deadline.passed() || has_ended {
            return Ok(search.found(best));
        }
        let ran_its_length = !search.incumbent.is_unlisted();
        if ran_its_length && ((before - cost) as f64) < SLIGHT_GAIN * cost as f64 {
            length *= LONGER;
        }
        draws = match cost < before {
            true => draws,
            false => (2 * draws).min(MOST_DRAWS),
        };
        range = Some(search.incumbent.eliminated());
        (cutsets, proof) = (search.cutsets, search.proof);
        round += 1;
    }
}

fn lost_route() -> Error {
    Error::Solver("a design's route is missing from the sample".into())
}

/// The last pass, on a sample of routes.
pub(super) fn tighten(whole: &Task, flows: Flows) -> Flows {
    let instance = sample::around(whole, &flows, 1, &mut random_stream(whole, STREAM));
    let task = Task {
        instance: &instance,
        ..*whole
    };
    let tightened = flows
        .moved(whole.instance, &instance)
        .map(|flows| tighten::tighten(&task, flows));
    tightened
        .and_then(|flows| flows.moved(&instance, whole.instance))
        .unwrap_or(flows)
}
