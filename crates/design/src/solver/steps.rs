//! The steps of a solve from its first flows to its outcome, in their order.

use std::time::Duration;

use crate::deadline::Deadline;
use crate::engine::flows::Flows;
use crate::engine::found::Found;
use crate::engine::instance::Obstacle;
use crate::engine::milp::trust;
use crate::engine::room::{Lack, Room};
use crate::engine::search::{Pool, tighten};
use crate::engine::task::{Goal, Task};
use crate::solver::cache::{Knowledge, SpareKey};
use crate::solver::reports::Reports;
use crate::solver::run::Run;
use crate::solver::side_figures;
use crate::solver::verdicts::Verdicts;
use crate::{
    EliminationRange, Engine, Error, KeepAll, Origin, Outcome, Problem, Settings, SolveStatus,
};

/// Listing routes, and the last pass after a proof, get this much beyond the time limit. So even
/// the shortest limit gives a design, and a late proof ends with the same design as an early one.
pub(super) const GRACE: Duration = Duration::from_millis(250);
/// The most of the time that the main solve takes when the price of keeping every span is wanted
/// too.
const SHARE_BEFORE_KEEP_ALL: f64 = 0.7;
/// The most that those two take when verdicts are wanted. A proof of the best design decides them all, so
/// it gets more on a network that has at most so many of `Instance::further_cycles`.
const SHARES_BEFORE_VERDICTS: [f64; 2] = [0.3, 0.75];
const PROVABLE_CYCLES: usize = 5;

/// Why a solve ends before its last step.
pub(super) enum Exit {
    /// There is no design, or no time to find one.
    Early(Box<Outcome>),
    Failed(Error),
}

impl From<Error> for Exit {
    fn from(error: Error) -> Self {
        Self::Failed(error)
    }
}

impl Exit {
    pub fn infeasible(obstacle: Obstacle, rests_on_highs: bool) -> Self {
        Self::Early(Box::new(Outcome {
            status: SolveStatus::Infeasible,
            message: Some(obstacle.message),
            faulty_spans: obstacle.spans,
            rests_on_highs,
            ..Outcome::default()
        }))
    }

    fn no_solution(bound: u64, rests_on_highs: bool) -> Self {
        Self::Early(Box::new(Outcome {
            message: Some("the time limit came before any design".into()),
            lower_bound: Some(bound),
            rests_on_highs,
            timed_out: true,
            ..Outcome::default()
        }))
    }
}

/// The best flows, and what the engine proved of them.
pub(super) struct Best<'a> {
    pub flows: Flows,
    found: Found,
    range: Option<EliminationRange>,
    keep_all: Option<KeepAll>,
    verdicts: Option<Verdicts<'a>>,
}

pub(super) fn has_range(problem: &Problem, settings: &Settings) -> bool {
    settings.elimination_range && problem.method.is_joint()
}

pub(super) fn has_verdicts(problem: &Problem, settings: &Settings) -> bool {
    settings.verdicts && !problem.method.minimises_spare()
}

/// The outcome of an earlier problem's proved flows, if this one differs only in module prices.
pub(super) fn earlier_pmscp(
    run: &Run,
    known: &Knowledge,
    settings: &Settings,
) -> Result<Option<Outcome>, Error> {
    let task = &run.task;
    let flows = known.least_spare(&SpareKey::new(run.assembler.problem, settings));
    let Some(flows) = flows.filter(|_| task.goal == Goal::Spare) else {
        return Ok(None);
    };
    Ok(Some(Outcome {
        origin: Origin::EarlierPmscp,
        rests_on_highs: trust::holds(task) && task.value(flows) > task.plain_bound(),
        ..run.outcome(flows, task.value(flows))?
    }))
}

/// The flows that the engine starts from.
pub(super) fn start(
    run: &Run,
    settings: &Settings,
    offered: Option<&Flows>,
    pool: &Pool,
) -> Result<Option<Flows>, Exit> {
    let start = (run.task).better(Flows::greedy(run.task.instance), offered.cloned());
    // Where HiGHS can be relied on to find a design and has all the time, it is given only one that was offered.
    let is_alone = run.engine == Engine::Milp
        && trust::holds(&run.task)
        && !has_verdicts(run.assembler.problem, settings);
    match run.flows_from(start, pool)? {
        Room::Enough(_) if is_alone => Ok(offered.cloned()),
        Room::Enough(flows) => Ok(Some(flows)),
        Room::Lacking {
            lack,
            rests_on_highs,
        } => {
            let obstacle = match lack {
                Lack::Capacity(spans) => Obstacle::no_room(run.assembler.problem, spans),
                Lack::Count => Obstacle::no_count(run.assembler.problem),
            };
            Err(Exit::infeasible(obstacle, rests_on_highs))
        }
        Room::Unknown if run.task.deadline.passed() => {
            Err(Exit::no_solution(run.task.plain_bound(), false))
        }
        Room::Unknown => Err(Exit::Early(Box::new(Outcome {
            message: Some(
                "the solver could neither find a design within the limits on spans and on their count, nor prove that there is none".into(),
            ),
            lower_bound: Some(run.task.plain_bound()),
            ..Outcome::default()
        }))),
    }
}

/// Tells the log and the caller of the start.
pub(super) fn report_start(run: &Run, start: Option<&Flows>, reports: &mut Reports) {
    let (Some(start), task) = (start, &run.task) else {
        return;
    };
    task.note("start", start);
    if run.engine != Engine::Milp && !task.deadline.passed() {
        reports.offer(run, Some(start), task.plain_bound(), task.deadline);
    }
}

/// The main solve, and then those for the price of keeping every span and for the verdicts, if they are
/// wanted.
pub(super) fn search<'a>(
    run: &'a Run<'a>,
    settings: &Settings,
    start: Option<Flows>,
    pool: &Pool,
    reports: &mut Reports,
) -> Result<Best<'a>, Exit> {
    let (task, problem) = (run.task, run.assembler.problem);
    let is_provable = task.instance.further_cycles() <= PROVABLE_CYCLES || !task.instance.joint;
    let deadline = match has_verdicts(problem, settings) {
        true => (task.deadline).share(SHARES_BEFORE_VERDICTS[usize::from(is_provable)]),
        false => task.deadline,
    };
    let keep_all = settings.keep_all
        && problem.method.is_joint()
        && task.covers.iter().all(|covers| covers.usable());
    let main = Task {
        deadline: if keep_all {
            deadline.share(SHARE_BEFORE_KEEP_ALL)
        } else {
            deadline
        },
        ..task
    };
    let mut progress =
        |flows: Option<&Flows>, bound| reports.offer(run, flows, bound, task.deadline);
    let mut found = run.main_solve(&main, start, pool, &mut progress)?;
    let Some(mut flows) = found.flows.take() else {
        return Err(Exit::no_solution(found.bound, found.rests_on_highs));
    };
    let range = found
        .range
        .as_ref()
        .filter(|_| has_range(problem, settings))
        .map(|ties| {
            let first = flows.to_lists(task.instance);
            side_figures::elimination_range(run.assembler, &first, ties, found.bound)
        });
    let range = range.transpose()?;
    let keep_all = keep_all
        .then(|| run.keep_all((&mut flows, &mut found), deadline, pool, &mut progress))
        .transpose()?;
    let mut verdicts = has_verdicts(problem, settings)
        .then(|| Verdicts::new(run, &flows, &found))
        .transpose()?;
    if let Some(verdicts) = &mut verdicts {
        verdicts.seek((&mut flows, &mut found), pool, reports)?;
    }
    Ok(Best {
        flows,
        found,
        range,
        keep_all,
        verdicts,
    })
}

/// Tightens the flows of a method that minimises the cost.
pub(super) fn last_pass<'a>(
    run: &Run,
    settings: &Settings,
    mut best: Best<'a>,
    limit: Deadline,
) -> Result<Best<'a>, Error> {
    let task = run.task;
    if task.goal == Goal::Spare {
        return Ok(best);
    }
    let grace = if task.value(&best.flows) == best.found.bound {
        GRACE
    } else {
        GRACE.min(settings.time_limit / 20)
    };
    let last = Task {
        deadline: limit.extended(grace),
        ..task
    };
    let flows = task.log.timed("last pass", || tighten(&last, best.flows));
    if let Some(verdicts) = &mut best.verdicts {
        verdicts.enter(flows.to_lists(task.instance))?;
    }
    Ok(Best { flows, ..best })
}

/// The verified outcome, with the reason for any gap.
pub(super) fn conclude(run: &Run, best: &Best, origin: Origin) -> Result<Outcome, Error> {
    let found = &best.found;
    let mut outcome = Outcome {
        origin,
        timed_out: found.timed_out,
        rests_on_highs: found.rests_on_highs,
        elimination_range: best.range,
        keep_all: best.keep_all,
        verdicts: best
            .verdicts
            .as_ref()
            .map_or(Ok(Vec::new()), Verdicts::list)?,
        ..run.outcome(&best.flows, found.bound)?
    };
    if outcome.status == SolveStatus::Feasible && !found.timed_out {
        let is_settled = run.task.settled(run.task.value(&best.flows), found.bound);
        let why = if !is_settled && !trust::holds(&run.task) {
            "the loads or modules are too large, or a restoration level too fine, for a proof by HiGHS; a larger demand_unit may give one"
        } else if !is_settled && run.task.instance.unlisted != run.task.instance.unlimited {
            "the routes are too many to list, and a proof in whole numbers needs a list; a lower route_budget or hop limit may give one"
        } else if is_settled {
            "stopped at the gap that was asked for"
        } else {
            "the solver's tolerances are too coarse to close the gap"
        };
        outcome.message = Some(why.into());
    }
    Ok(outcome)
}
