//! The `auto` engine: which means serves which task.

use crate::Error;
use crate::engine::count::Count;
use crate::engine::covers::Covers;
use crate::engine::flows::Flows;
use crate::engine::found::Found;
use crate::engine::log::Part;
use crate::engine::milp::{self, equations::can_be_built, precision, trust};
use crate::engine::search::{self, Pool, by_the_unit};
use crate::engine::task::{Goal, Progress, Task};
use crate::engine::tuning::BY_THE_UNIT;

/// When channels have prices: the share of a module's that a design is taken to light, and the most of the
/// time left for the search for a design, and for each of the two bounds.
const SHARE_LIT: f64 = 0.9;
const SHARE_FOR_DESIGN: f64 = 0.5;
const SHARE_FOR_BOUND: f64 = 0.25;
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
    progress(Some(&start), plain);
    if task.instance.units.is_empty() {
        return on_highs(task, Some(start), 0, progress);
    }
    if task.goal == Goal::Spare {
        return least_spare(task, start, progress);
    }
    let (mut start, mut floor) = (start, plain);
    if task.prices.has_channel_prices() {
        (start, floor) = search_by_modules(task, (start, floor), pool, progress)?;
        if task.brief {
            return Ok(Found {
                flows: Some(start),
                bound: floor,
                ..Found::default()
            });
        }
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
            .is_some_and(|flows| task.value(flows) == found.bound)
        && trust::holds_for_ties(task);
    if found.timed_out || task.brief || !task.proves || (done && !lacks_range) {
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
        let mut note = |flows: Option<&Flows>, bound| {
            note_of_highs(task, flows, bound);
            progress(flows, bound)
        };
        return (task.log).timed(HIGHS, || milp::minimum_cuts::solve(task, start, &mut note));
    }
    let is_large = task.instance.size() > by_the_unit::QUICK_LP && task.tuning.runs(BY_THE_UNIT);
    let relax = || by_the_unit::least_spare(task, task.deadline.share(0.3));
    let Some((flows, bound)) = is_large
        .then(|| task.log.timed(BY_THE_UNIT, relax))
        .flatten()
    else {
        return on_highs_alone(task, Some(start), progress);
    };
    let bound = bound.max(bound_in_place_of_highs(task, &start)?);
    task.note(BY_THE_UNIT, &flows);
    task.log.bound(BY_THE_UNIT, bound);
    on_highs(task, Some(task.better(start, Some(flows))), bound, progress)
}

/// Solves the paper's equations on HiGHS, with no search before. Where HiGHS is not trusted, there
/// must be a start.
pub(crate) fn on_highs_alone(
    task: &Task,
    start: Option<Flows>,
    progress: Progress,
) -> Result<Found, Error> {
    let known = match &start {
        Some(start) => bound_in_place_of_highs(task, start)?,
        None => 0,
    };
    on_highs(task, start, known, progress)
}

/// Where HiGHS's bounds are not taken, that of buying capacity by the unit. Elsewhere zero.
fn bound_in_place_of_highs(task: &Task, start: &Flows) -> Result<u64, Error> {
    if trust::holds(task) {
        return Ok(0);
    }
    let bound = task.log.timed(BY_THE_UNIT, || {
        if task.goal == Goal::Spare && task.instance.unlisted.restoration {
            let first = Task {
                deadline: task.deadline.share(0.3),
                ..*task
            };
            milp::minimum_cuts::solve(&first, start.clone(), &mut |_, _| {})
                .map(|found| found.bound)
        } else {
            by_the_unit::lower_bound(task)
        }
    })?;
    let bound = bound.next_multiple_of(precision::step(task));
    task.log.bound(BY_THE_UNIT, bound);
    Ok(bound)
}

/// Solves the paper's equations on HiGHS. `known` is a bound from elsewhere.
fn on_highs(
    task: &Task,
    start: Option<Flows>,
    known: u64,
    progress: Progress,
) -> Result<Found, Error> {
    progress(start.as_ref(), known);
    let found = task.log.timed(HIGHS, || {
        milp::solve(task, start, &mut |flows, bound| {
            note_of_highs(task, flows, bound);
            progress(flows, bound.max(known))
        })
    })?;
    note_of_highs(task, found.flows.as_ref(), found.bound);
    Ok(Found {
        bound: found.bound.max(known),
        rests_on_highs: found.rests_on_highs && (found.bound > known || found.range.is_some()),
        ..found
    })
}

fn note_of_highs(task: &Task, flows: Option<&Flows>, bound: u64) {
    if let Some(flows) = flows {
        task.note(HIGHS, flows);
    }
    task.log.bound(HIGHS, bound);
}

/// With prices on channels every load is a level of its own, and the heuristics' steps are too short
/// to change modules. Two searches by whole modules give a start and a bound: one in which a module's
/// price has that of most of its channels, and one in which channels are free. The bound on channels
/// alone adds to the second's.
fn search_by_modules(
    task: &Task,
    (start, mut floor): (Flows, u64),
    pool: &Pool,
    progress: Progress,
) -> Result<(Flows, u64), Error> {
    let search = |task: Task, lit: f64, start: &Flows, progress: Progress| {
        let most = start.loads(task.instance).totals().max().unwrap_or(0);
        let prices = task.prices.with_channels_in_modules(lit, most);
        let covers = Covers::of_spans(prices.spans(), task.instance.highest_ceiling())?;
        task.log.aside(MODULES_ALONE, |log| {
            let task = Task {
                prices: &prices,
                covers: &covers,
                ties: false,
                log,
                ..task
            };
            search::run(&task, (start.clone(), task.plain_bound()), pool, progress)
        })
    };
    let deadline = task
        .deadline
        .share(if task.brief { 1.0 } else { SHARE_FOR_DESIGN });
    let found = search(
        Task { deadline, ..*task },
        SHARE_LIT,
        &start,
        &mut |flows, _| progress(flows, floor),
    )?;
    let start = task.better(start, found.flows.map(|flows| search::tighten(task, flows)));
    task.note(MODULES_ALONE, &start);
    progress(Some(&start), floor);
    if task.proves && !task.brief {
        let channels = task.log.timed(BY_THE_UNIT, || bound_on_channels(task))?;
        let bounding = Task {
            deadline: task.deadline.share(SHARE_FOR_BOUND),
            tuning: task.tuning.for_bounds(),
            ..*task
        };
        let found = search(bounding, 0.0, &start, &mut |_, _| progress(None, floor))?;
        if !found.rests_on_highs {
            floor = floor.max(found.bound + channels);
        }
        task.log.bound(MODULES_ALONE, floor);
        progress(None, floor);
    }
    Ok((start, floor))
}

/// The least that any design pays for its working and spare channels.
fn bound_on_channels(task: &Task) -> Result<u64, Error> {
    let prices = task.prices.of_channels_alone();
    let covers = Covers::of_spans(prices.spans(), task.instance.highest_ceiling())?;
    let alone = Task {
        prices: &prices,
        covers: &covers,
        goal: Goal::Cost,
        count: Count::default(),
        held: None,
        deadline: task.deadline.share(SHARE_FOR_BOUND),
        ..*task
    };
    if !task.tuning.runs(BY_THE_UNIT) {
        return Ok(alone.plain_bound());
    }
    Ok(by_the_unit::lower_bound(&alone)?.max(alone.plain_bound()))
}
