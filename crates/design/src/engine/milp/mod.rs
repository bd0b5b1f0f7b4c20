//! The `milp` engine: equations 1 to 7 through good_lp, on HiGHS.

mod arc_columns;
mod arcs;
pub(crate) mod binding;
pub(crate) mod equations;
pub(crate) mod exact;
pub(crate) mod minimum_cuts;
mod model;
pub(crate) mod precision;
pub(crate) mod trust;

use std::path::Path;

use good_lp::constraint;

use self::equations::{can_be_built, flows_of};
use self::model::{Model, Switches};
use self::precision::Precision;
use crate::Error;
use crate::engine::flows::Flows;
use crate::engine::found::Found;
use crate::engine::highs::{Ending, MilpResult, OnProgress};
use crate::engine::task::{Goal, Progress, Task};
use crate::engine::ties::Ties;
use crate::error::require;

/// The nodes that HiGHS gets for a brief task.
const BRIEF_NODES: i32 = 200;

/// Solves the task's model, from `start` if there is one. The result is never worse than the start.
pub(crate) fn solve(task: &Task, start: Option<Flows>, progress: Progress) -> Result<Found, Error> {
    let instance = task.instance;
    let plain = task.plain_bound();
    if instance.units.is_empty() {
        let flows = Flows::greedy(instance);
        let range = (task.ties).then(|| Ties::new(&by_count(task), &vec![0; instance.spans()]));
        return Ok(Found {
            bound: task.value(&flows),
            flows: Some(flows),
            range,
            ..Found::default()
        });
    }
    if task.deadline.passed() {
        return Ok(Found {
            flows: start,
            bound: plain,
            timed_out: true,
            ..Found::default()
        });
    }
    check_size(task)?;
    // PMSCP's optima differ in cost. Without a start, HiGHS picks the same one whatever the engine
    // and whatever was shared.
    let model = Model::new(
        task,
        Switches::WhereFixedCostsApply,
        start.as_ref().filter(|_| task.goal != Goal::Spare),
    );
    let precision = Precision::new(task, model.scale);
    let result = run(task, model, precision.disguise(), &mut |values, bound| {
        let flows = values.map(|values| flows_of(instance, values));
        progress(flows.as_ref(), plain.max(precision.bound(bound)))
    })?;
    precision.check(result.ending)?;
    let solved = result
        .values
        .as_deref()
        .map(|values| flows_of(instance, values));
    let flows = match solved {
        Some(solved) => Some(task.better(solved, start)),
        None => start,
    };
    let value = flows.as_ref().map(|flows| task.value(flows));
    let proved = value
        .filter(|&value| result.ending == Ending::Optimal && precision.proves(result.bound, value));
    let bound = proved.unwrap_or_else(|| plain.max(precision.bound(result.bound)));
    let mut found = Found {
        flows,
        bound,
        rests_on_highs: bound > plain,
        timed_out: result.ending == Ending::OutOfTime,
        range: None,
    };
    if let Some(flows) = found
        .flows
        .as_ref()
        .filter(|flows| task.ties && task.value(flows) == bound && trust::holds_for_ties(task))
    {
        progress(Some(flows), bound);
        found.range = elimination_range(task, flows, bound)?;
        found.rests_on_highs |= found.range.is_some();
        found.timed_out |= found.range.is_none() && task.deadline.passed();
    }
    Ok(found)
}

fn check_size(task: &Task) -> Result<(), Error> {
    let instance = task.instance;
    require(can_be_built(instance), || {
        match instance.unlisted == instance.unlimited {
        true => "with no hop limit, this network's equations are too large to build; use the engine `auto`, or set a hop limit".into(),
        false => "the equations need a list of the routes, and these limits leave too many to list; use the engine `auto`, or set a hop limit and a lower route budget".into(),
    }
    })
}

/// Writes the task's model to a file.
pub(crate) fn write(task: &Task, path: &Path) -> Result<(), Error> {
    check_size(task)?;
    let model = Model::new(task, Switches::WhereFixedCostsApply, None);
    let names = model.equations.column_names();
    let money = task.prices.to_real(model.scale);
    model
        .equations
        .minimise(model.objective * money)?
        .write(&names, path)
}

/// `disguise` is from [`Precision::disguise`].
fn run(
    task: &Task,
    model: Model,
    disguise: Option<(f64, f64)>,
    on_progress: OnProgress,
) -> Result<MilpResult, Error> {
    let factor = disguise.map_or(1.0, |(factor, _)| factor);
    let mut highs = model.equations.minimise(model.objective * factor)?;
    if let Some((_, gap)) = disguise {
        highs.set("mip_abs_gap", gap);
    }
    highs.set("threads", task.threads as i32);
    highs.set("mip_rel_gap", task.gap);
    if task.brief {
        highs.set("mip_max_nodes", BRIEF_NODES);
    }
    if let Some(values) = &model.start {
        highs.start_from(values);
    }
    highs.solve_milp(task.deadline, on_progress)
}

/// HiGHS finds the ends of the range, which need not show every span's states.
fn by_count<'a>(task: &Task<'a>) -> Task<'a> {
    Task {
        ties_by_span: false,
        ..*task
    }
}

/// Two more solves, for the most and the fewest spans kept at the optimal cost.
fn elimination_range(task: &Task, optimal: &Flows, cost: u64) -> Result<Option<Ties>, Error> {
    let exact = Task {
        gap: 0.0,
        ..by_count(task)
    };
    // No rounding may put an optimal design past this. A dearer one that gets in gives no range.
    let budget = cost as f64 * (1.0 + precision::TOLERANCE) + 0.5;
    let mut ties = Ties::new(
        &exact,
        &Vec::from_iter(optimal.loads(task.instance).totals()),
    );
    let eliminable = task.eliminable().len();
    for sign in [-1.0, 1.0] {
        let mut model = Model::new(task, Switches::Everywhere, Some(optimal));
        let spent = std::mem::replace(&mut model.objective, model.kept.clone() * sign);
        model.equations.require(constraint!(spent <= budget));
        let result = run(&exact, model, None, &mut |_, _| {})?;
        let Some(values) = result.values.filter(|_| result.ending == Ending::Optimal) else {
            return Ok(None);
        };
        let flows = flows_of(task.instance, &values);
        let loads = flows.loads(task.instance);
        let eliminated = task.eliminated(loads.totals());
        let kept = (eliminable - eliminated) as f64;
        ties.add(&exact, &flows, &Vec::from_iter(loads.totals()));
        // HiGHS's end must be the furthest that is known on its side.
        let range = ties.range();
        let is_end = eliminated == if sign < 0.0 { range.min } else { range.max };
        if !is_end || task.value_of(&loads) != cost || (kept - result.bound * sign).abs() > 0.5 {
            return Ok(None);
        }
    }
    Ok(Some(ties))
}
