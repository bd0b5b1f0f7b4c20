//! The `auto` engine: which means serves which task.

use crate::Error;
use crate::engine::covers::Covers;
use crate::engine::flows::Flows;
use crate::engine::milp;
use crate::engine::search::{self, Pool};
use crate::engine::task::{Found, Goal, Progress, Task};

/// The share of the time that the capacity search gets when channels have prices.
const SHARE_BEFORE_CHANNELS: f64 = 0.4;

/// Solves a task from a valid start, and returns flows that are no worse.
pub(crate) fn solve(
    task: &Task,
    start: Flows,
    pool: &Pool,
    progress: Progress,
) -> Result<Found, Error> {
    progress(&start, task.plain_bound());
    if task.instance.units.is_empty() {
        return milp::solve(task, Some(start), progress);
    }
    if task.goal == Goal::Spare {
        return least_spare(task, start, progress);
    }
    let found = if task.prices.has_channel_prices() {
        search_modules_alone(task, start, pool)?
    } else {
        search::run(task, start, pool, progress)?
    };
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
    // The search stops early only where HiGHS does better: lit channels, or spans that carry very
    // many modules.
    continue_on_highs(task, found.flows, found.bound, progress)
}

/// HiGHS proves PMSCP quickly. The relaxation stands by for networks so large that it finds nothing
/// in time.
fn least_spare(task: &Task, start: Flows, progress: Progress) -> Result<Found, Error> {
    if task.instance.size() <= search::QUICK_LP {
        return milp::solve(task, Some(start), progress);
    }
    let weights: Vec<f64> = task
        .prices
        .spare_weights()
        .map(|weight| weight as f64)
        .collect();
    let relaxed =
        search::by_the_unit::approximate(task.instance, &weights, task.deadline.share(0.3));
    let bound = relaxed.bound(&weights, &task.instance.forced);
    continue_on_highs(
        task,
        Some(task.better(start, Some(relaxed.flows))),
        bound,
        progress,
    )
}

fn continue_on_highs(
    task: &Task,
    start: Option<Flows>,
    known: u64,
    progress: Progress,
) -> Result<Found, Error> {
    let found = milp::solve(task, start, &mut |flows, bound| {
        progress(flows, bound.max(known))
    })?;
    Ok(Found {
        bound: found.bound.max(known),
        ..found
    })
}

/// With prices on channels, cost depends on flows. A search without those prices still gives a
/// start and a bound.
fn search_modules_alone(task: &Task, start: Flows, pool: &Pool) -> Result<Found, Error> {
    let prices = task.prices.without_channels();
    let covers = Covers::of_spans(
        prices.spans(),
        task.instance.ceiling.iter().copied().max().unwrap_or(0),
    )?;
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
    let found = search::run(&alone, start.clone(), pool, &mut |_, _| {})?;
    let flows = found.flows.map(|flows| search::tighten(task, flows));
    let channels = task.working_bound(&task.prices.cheapest_channels());
    Ok(Found {
        flows: Some(task.better(start, flows)),
        bound: found.bound + channels,
        timed_out: false,
        range: None,
    })
}
