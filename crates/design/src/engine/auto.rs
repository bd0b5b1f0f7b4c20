//! The `auto` engine: which means serves which task.

use crate::Error;
use crate::engine::covers::Covers;
use crate::engine::flows::Flows;
use crate::engine::log::Part;
use crate::engine::milp::{self, equations::can_be_built};
use crate::engine::search::{self, Pool, by_the_unit};
use crate::engine::task::{Found, Goal, Progress, Task};

/// When channels have prices, the most of the time for a first search without them.
const SHARE_BEFORE_CHANNELS: f64 = 0.4;
const HIGHS: Part = "HiGHS";
const MODULES_ALONE: Part = "modules only";

/// Solves a task from a valid start, and returns flows that are no worse.
pub(crate) fn solve(
    task: &Task,
    start: Flows,
    pool: &Pool,
    progress: Progress,
) -> Result<Found, Error> {
    let plain = task.plain_bound();
    task.log.bound("start", plain);
    progress(&start, plain);
    if task.instance.units.is_empty() {
        return on_highs(task, Some(start), 0, progress);
    }
    if task.goal == Goal::Spare {
        return least_spare(task, start, progress);
    }
    let (mut start, mut floor) = (start, plain);
    if task.prices.has_channel_prices() {
        let found = search_modules_alone(task, start.clone(), pool)?;
        if task.brief {
            return Ok(found);
        }
        start = task.better(start, found.flows);
        if !found.rests_on_highs {
            floor = floor.max(found.bound);
        }
        progress(&start, floor);
    }
    let found = search::run(task, (start, floor), pool, progress)?;
    let done = found
        .flows
        .as_ref()
        .is_some_and(|flows| task.settled(task.value(flows), found.bound));
    let lacks_range = task.ties
        && found.range.is_none()
        && found
            .flows
            .as_ref()
            .is_some_and(|flows| task.value(flows) == found.bound);
    if found.timed_out || task.brief || (done && !lacks_range) {
        return Ok(found);
    }
    if !can_be_built(task.instance) {
        let timed_out = task.deadline.passed();
        return Ok(Found { timed_out, ..found });
    }
    // The search stops early only where HiGHS does better: on spans that carry very many modules.
    let mut result = on_highs(task, found.flows, found.bound, progress)?;
    result.rests_on_highs |= found.rests_on_highs;
    Ok(result)
}

/// HiGHS proves PMSCP quickly. The relaxation stands by for networks so large that it finds nothing
/// in time.
fn least_spare(task: &Task, start: Flows, progress: Progress) -> Result<Found, Error> {
    if task.instance.unlisted.restoration {
        let mut note = |flows: &Flows, bound| {
            task.note(HIGHS, flows);
            task.log.bound(HIGHS, bound);
            progress(flows, bound)
        };
        return (task.log).timed(HIGHS, || milp::minimum_cuts::solve(task, start, &mut note));
    }
    if task.instance.size() <= search::QUICK_LP {
        return on_highs(task, Some(start), 0, progress);
    }
    let weights: Vec<f64> = task
        .prices
        .spare_weights()
        .map(|weight| weight as f64)
        .collect();
    let relaxed = task.log.timed(by_the_unit::PART, || {
        by_the_unit::approximate(task.instance, &weights, task.deadline.share(0.3))
    });
    let bound = by_the_unit::bound(&relaxed.cut, &weights, &task.instance.forced);
    task.note(by_the_unit::PART, &relaxed.flows);
    task.log.bound(by_the_unit::PART, bound);
    on_highs(
        task,
        Some(task.better(start, Some(relaxed.flows))),
        bound,
        progress,
    )
}

/// Solves the paper's equations on HiGHS. `known` is a bound from elsewhere.
pub(crate) fn on_highs(
    task: &Task,
    start: Option<Flows>,
    known: u64,
    progress: Progress,
) -> Result<Found, Error> {
    let found = task.log.timed(HIGHS, || {
        milp::solve(task, start, &mut |flows, bound| {
            task.note(HIGHS, flows);
            task.log.bound(HIGHS, bound);
            progress(flows, bound.max(known))
        })
    })?;
    if let Some(flows) = &found.flows {
        task.note(HIGHS, flows);
    }
    task.log.bound(HIGHS, found.bound);
    Ok(Found {
        bound: found.bound.max(known),
        rests_on_highs: found.rests_on_highs && (found.bound > known || found.range.is_some()),
        ..found
    })
}

/// With prices on channels every load is a level of its own, and the heuristics' steps are too short
/// to change modules. A search without those prices gives them a start, and the proof a first bound.
fn search_modules_alone(task: &Task, start: Flows, pool: &Pool) -> Result<Found, Error> {
    let prices = task.prices.without_channels();
    let covers = Covers::of_spans(prices.spans(), task.instance.highest_ceiling())?;
    let deadline = if task.brief {
        task.deadline
    } else {
        task.deadline.share(SHARE_BEFORE_CHANNELS)
    };
    let alone = Task {
        prices: &prices,
        covers: &covers,
        ties: false,
        deadline,
        ..*task
    };
    let found = task.log.aside(MODULES_ALONE, |log| {
        search::run(
            &Task { log, ..alone },
            (start.clone(), alone.plain_bound()),
            pool,
            &mut |_, _| {},
        )
    })?;
    let flows = found.flows.map(|flows| search::tighten(task, flows));
    let channels = task.working_bound(&task.prices.cheapest_channels());
    let flows = task.better(start, flows);
    task.note(MODULES_ALONE, &flows);
    task.log.bound(MODULES_ALONE, found.bound + channels);
    Ok(Found {
        flows: Some(flows),
        bound: found.bound + channels,
        rests_on_highs: found.rests_on_highs,
        ..Found::default()
    })
}
