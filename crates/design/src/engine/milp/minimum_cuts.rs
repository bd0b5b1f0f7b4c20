//! PMSCP where restoration routes are not listed, with hardly any flows.
//!
//! HiGHS solves for the spare alone, under the bottlenecks that its earlier solutions have broken. With no
//! limit on routes those are minimum cuts, and spare that meets them all restores every span alone. Several
//! at once may have only fractional flows in it, and their flows then join the model. Under a limit on
//! routes they cannot, and a gap may be left.

use std::collections::BTreeSet;

use good_lp::{Expression, ProblemVariables, SolverModel, constraint, variable};

use super::binding::Binding;
use super::equations::{Equations, Numbers, flows_of};
use super::precision::{self, Precision};
use crate::Error;
use crate::engine::covers::gcd;
use crate::engine::failure_lp::FailureLp;
use crate::engine::flows::Flows;
use crate::engine::found::Found;
use crate::engine::highs::{Ending, Highs};
use crate::engine::instance::{Instance, Outage};
use crate::engine::task::{Progress, Task};

/// A cut that lacks fewer units than this is met.
const TOLERANCE: f64 = 1e-3;
/// More than the relative rounding error of a sum over the cuts.
const MARGIN: f64 = 1e-11;

/// Tolls are rounded to these parts. HiGHS is not trusted with large coefficients.
const PARTS: f64 = 12.0;

/// Spans with their weights, and what the weighted spare must come to.
type Cut = (Vec<(usize, u64)>, u64);
type Cuts = BTreeSet<Cut>;

/// Returns flows that are no worse than `start`.
pub(crate) fn solve(task: &Task, start: Flows, progress: Progress) -> Result<Found, Error> {
    let scale = precision::step(task);
    let precision = Precision::new(task, scale);
    let (mut best, mut bound) = (start, 0);
    let (instance, mut cuts, mut is_whole) = (task.instance, Cuts::new(), false);
    let mut binding = Binding::new(instance, |_| false);
    add_broken(instance, &vec![0.0; instance.spans()], &mut cuts);
    // The failures whose flows are in the model, once there are any.
    let mut part: Option<Instance> = None;
    while !task.deadline.passed() {
        let mut highs = model(task, (&cuts, part.as_ref()), is_whole, scale, precision)?;
        let (ending, spare, reached) = if is_whole {
            let mut pass_on = |_: Option<&[f64]>, reached| progress(None, precision.bound(reached));
            let result = highs.solve_milp(task.deadline, &mut pass_on)?;
            bound = bound.max(precision.bound(result.bound));
            (result.ending, result.values, Some(result.bound))
        } else {
            let (ending, (spare, duals)) = (highs.run(task.deadline), highs.solution());
            let factor = precision.disguise().map_or(1.0, |(factor, _)| factor);
            let duals = duals.iter().map(|dual| dual.abs() / factor);
            bound = bound.max(dual_bound(task, &cuts, duals, scale));
            (ending, (ending == Ending::Optimal).then_some(spare), None)
        };
        precision.check(ending)?;
        let Some(values) = spare else {
            break;
        };
        // With no lists of routes, the equations start with the working units and then the spare.
        let first = part.as_ref().map_or(0, Instance::spans);
        let spare = &values[first..first + instance.spans()];
        let are_met = !add_broken(instance, spare, &mut cuts);
        let units = Vec::from_iter(spare.iter().map(|units| (units - TOLERANCE).ceil() as u64));
        let mut flows =
            (part.as_ref()).map_or_else(|| best.clone(), |part| flows_of(part, &values));
        let needs_flows = match is_whole && are_met && instance.unlimited.restoration {
            true => binding.complete(&mut flows, units, &mut 0),
            false => {
                flows.restore_within(instance, units, &mut 0);
                false
            }
        };
        // Of equal designs the later is taken, so that the result does not depend on the start.
        best = task.better(flows, Some(best));
        let value = task.value(&best);
        if ending == Ending::Optimal
            && reached.is_some_and(|reached| precision.proves(reached, value))
        {
            bound = value;
        }
        progress(Some(&best), bound);
        if task.settled(value, bound) {
            break;
        } else if needs_flows {
            part = Some(binding.instance());
        } else if are_met && std::mem::replace(&mut is_whole, true) {
            break;
        }
    }
    Ok(Found {
        timed_out: task.deadline.passed() && !task.settled(task.value(&best), bound),
        flows: Some(best),
        bound,
        rests_on_highs: bound > 0 && precision.is_trusted,
        range: None,
    })
}

/// The bound that multipliers on the cuts give, in the weights divided by `scale`. It holds for any
/// that are not negative, so HiGHS only suggests them.
fn dual_bound(task: &Task, cuts: &Cuts, multipliers: impl Iterator<Item = f64>, scale: u64) -> u64 {
    let (mut total, mut tolls) = (0.0, vec![0.0; task.instance.spans()]);
    for ((spans, need), multiplier) in cuts.iter().zip(multipliers) {
        total += multiplier * *need as f64;
        (spans.iter()).for_each(|&(span, weight)| tolls[span] += multiplier * weight as f64);
    }
    total *= 1.0 - MARGIN;
    // Spare beyond the largest need meets no further cut.
    let largest = cuts.iter().map(|&(_, need)| need).max().unwrap_or(0);
    for (span, weight) in task.prices.spare_weights().enumerate() {
        let room = (task.covers[span].limit()).saturating_sub(task.instance.forced[span]);
        let excess = tolls[span] * (1.0 + MARGIN) - (weight / scale) as f64;
        total -= excess.max(0.0) * room.min(largest) as f64 * (1.0 + MARGIN);
    }
    match total.is_finite() {
        true => (total.ceil() as u64).saturating_mul(scale),
        false => 0,
    }
}

fn model(
    task: &Task,
    (cuts, part): (&Cuts, Option<&Instance>),
    is_whole: bool,
    scale: u64,
    precision: Precision,
) -> Result<Highs, Error> {
    let limits = task.covers.iter().zip(&task.instance.forced);
    let rooms = limits.map(|(covers, working)| {
        (covers.limit() < u64::MAX).then(|| (covers.limit() - working) as f64)
    });
    let (spare, (variables, flow_rows)) = match part {
        Some(part) => {
            let mut equations = Equations::new(part, Numbers::Whole);
            let spare = equations.spare.clone();
            let limited = spare
                .iter()
                .zip(rooms)
                .filter_map(|(&units, room)| Some((units, room?)));
            limited.for_each(|(units, room)| equations.require(constraint!(units <= room)));
            (spare, equations.into_parts())
        }
        None => {
            let mut variables = ProblemVariables::new();
            let units = if is_whole {
                variable().integer()
            } else {
                variable()
            };
            let add = |room: Option<f64>| {
                variables.add(units.clone().min(0).max(room.unwrap_or(f64::INFINITY)))
            };
            (Vec::from_iter(rooms.map(add)), (variables, Vec::new()))
        }
    };
    let weighted = spare.iter().zip(task.prices.spare_weights());
    let objective: Expression = weighted
        .map(|(&units, weight)| units * (weight / scale) as f64)
        .sum();
    let rows = cuts.iter().map(|(spans, need)| {
        constraint!(
            spans
                .iter()
                .map(|&(span, weight)| spare[span] * weight as f64)
                .sum::<Expression>()
                >= *need as f64
        )
    });
    let factor = precision.disguise().map_or(1.0, |(factor, _)| factor);
    let model = variables.minimise(objective * factor).using(good_lp::highs);
    let mut highs = Highs::from_model(model.with_all(rows.chain(flow_rows)))?;
    if let Some((_, gap)) = precision.disguise() {
        highs.set("mip_abs_gap", gap);
    }
    // A thread keeps the count of its first run, and only a MILP gets a new thread.
    if is_whole {
        highs.set("threads", task.threads as i32);
    }
    highs.set("mip_rel_gap", task.gap);
    Ok(highs)
}

/// Adds bottlenecks of each failure that `spare` cannot restore: the minimum cuts nearest to each of
/// its ends, or else that of its linear program. Says whether any is new.
fn add_broken(instance: &Instance, spare: &[f64], cuts: &mut Cuts) -> bool {
    let (before, mut program) = (cuts.len(), FailureLp::new(instance, TOLERANCE));
    for failure in 0..instance.failures.len() {
        let lends = |&span: &usize| instance.lends(failure, span);
        let room = |span: usize| if lends(&span) { spare[span] } else { 0.0 };
        let mut is_cut = false;
        for outage in instance.failures.of(failure) {
            let ([a, b], need) = (instance.ends[outage.span], instance.most_restored(outage));
            let side = |ends| (instance.graph.flow(ends, need as f64 - TOLERANCE, room)).side;
            for side in side([a, b])
                .into_iter()
                .flat_map(|near| [Some(near), side([b, a])])
                .flatten()
            {
                let spans = instance.graph.across(&side).filter(lends);
                cuts.insert((spans.map(|span| (span, 1)).collect(), need));
                is_cut = true;
            }
        }
        if !is_cut && !instance.is_maximum_flow(failure) {
            let need = |outage: &Outage| instance.most_restored(outage) as f64;
            let found = program.bottleneck(failure, need, spare, &mut 0);
            cuts.extend(found.map(|found| cut_of(instance, failure, &found.tolls)));
        }
    }
    cuts.len() > before
}

/// Each unit restored pays at least what its outage's cheapest route does, whatever the tolls are.
fn cut_of(instance: &Instance, failure: usize, tolls: &[(u32, f64)]) -> Cut {
    let mut weights = vec![0; instance.spans()];
    (tolls.iter())
        .for_each(|&(span, toll)| weights[span as usize] = (toll * PARTS - 0.01).ceil() as u64);
    let common = weights.iter().copied().fold(0, gcd).max(1);
    weights.iter_mut().for_each(|weight| *weight /= common);
    let paid = |outage: &Outage| {
        let cheapest =
            (instance.restoration_oracle()).cheapest(outage.number, |span| weights[span]);
        cheapest.map_or(0, |route| route.length) * instance.most_restored(outage)
    };
    let need = instance.failures.of(failure).iter().map(paid).sum();
    (
        weights
            .into_iter()
            .enumerate()
            .filter(|term| term.1 > 0)
            .collect(),
        need,
    )
}
