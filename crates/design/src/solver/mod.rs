//! The way in: from a problem to a verified outcome.

pub(crate) mod assemble;
mod cache;
mod reports;
mod run;
pub(crate) mod settings;

use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use spansweep_network::{RouteError, Routes};

use crate::deadline::Deadline;
use crate::engine::instance::{Instance, Obstacle};
use crate::engine::log::Log;
use crate::engine::room::Room;
use crate::engine::task::{Goal, Task};
use crate::engine::{milp, search};
use crate::error::require;
use crate::solver::assemble::Assembler;
use crate::solver::cache::{NetworkCache, SpareKey};
use crate::solver::reports::Reports;
use crate::solver::run::Run;
use crate::{Design, Engine, Error, Origin, Outcome, Problem, Settings, SolveStatus};

/// The share of the time limit for the engines. The rest is for the last pass and the verifier.
const ENGINE_SHARE: f64 = 0.98;
/// The most of it for listing routes. Making and verifying a first design takes a third as long again.
const ROUTES_SHARE: f64 = 0.75;
/// Listing routes, and the last pass after a proof, get this much beyond the time limit. So even
/// the shortest limit gives a design, and a late proof ends with the same design as an early one.
const GRACE: Duration = Duration::from_millis(250);
/// The most of the time that the main solve takes when the price of keeping every span is wanted
/// too.
const SHARE_BEFORE_KEEP_ALL: f64 = 0.7;
const MAX_THREADS: usize = 256;

/// Solves problems one after another, and keeps what the next may reuse.
#[derive(Default)]
pub struct Solver {
    cache: NetworkCache,
    routes: Option<Arc<Routes>>,
}

impl Solver {
    /// A solver that knows nothing yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Solves `problem` within the limits of `settings`.
    ///
    /// `starts` are designs of related problems on the same network; those that are not valid here
    /// are passed over. `on_improved` is given the best verified outcome so far, on this thread and
    /// at most a few times a second.
    pub fn solve(
        &mut self,
        problem: &Problem,
        settings: &Settings,
        starts: &[Design],
        on_improved: &mut dyn FnMut(&Outcome),
    ) -> Result<Outcome, Error> {
        let log = Log::new();
        let mut outcome = self.solve_with_log(problem, settings, starts, on_improved, &log)?;
        if let (Some(design), Some(bound)) = (&outcome.design, outcome.lower_bound) {
            let trace = log.finish(problem.objective(design), bound, design.spans_eliminated());
            if settings.trace {
                outcome.trace = trace;
            }
        }
        Ok(outcome)
    }

    fn solve_with_log(
        &mut self,
        problem: &Problem,
        settings: &Settings,
        starts: &[Design],
        on_improved: &mut dyn FnMut(&Outcome),
        log: &Log,
    ) -> Result<Outcome, Error> {
        let limit = Deadline::after(settings.time_limit);
        let deadline = limit.share(ENGINE_SHARE);
        self.routes = None;
        problem.check()?;
        require((0.0..=1.0).contains(&settings.gap), || {
            format!("the gap {} is not between 0 and 1", settings.gap)
        })?;
        if !settings.share {
            self.cache = NetworkCache::default();
        }
        let routes = match log.timed("routes", || {
            self.cache
                .routes(problem, limit.share(ROUTES_SHARE).extended(GRACE))
        }) {
            Ok(routes) => routes,
            Err(error @ RouteError::OutOfTime) => {
                return Ok(Outcome {
                    message: Some(error.to_string()),
                    timed_out: true,
                    ..Outcome::default()
                });
            }
            Err(error) => return Err(Error::Input(error.to_string())),
        };
        self.routes = Some(Arc::clone(&routes));
        let known = match Instance::new(problem, problem.method, &routes) {
            Ok(instance) => self.cache.about(instance),
            Err(obstacle) => return Ok(infeasible(obstacle, false)),
        };
        let (instance, pool) = (Arc::clone(&known.instance), Arc::clone(&known.pool));
        let assembler = Assembler::new(problem, &routes)?;
        let task = task_of(&assembler, &instance, settings, deadline, log);
        let mut run = Run {
            assembler: &assembler,
            task,
            engine: settings.engine,
        };

        if let Some(flows) = known
            .least_spare(&SpareKey::new(problem, settings))
            .filter(|_| task.goal == Goal::Spare)
        {
            return Ok(Outcome {
                origin: Origin::EarlierPmscp,
                rests_on_highs: task.value(flows) > task.plain_bound(),
                ..run.outcome(flows, task.value(flows))?
            });
        }
        let offered = run.best_start(starts);
        let offered_flows = offered.as_ref().map(|(_, flows)| flows.clone());
        let start = match run.first_flows(offered_flows.clone(), &pool)? {
            // HiGHS is given only a design that was offered.
            Room::Enough(_) if settings.engine == Engine::Milp => offered_flows,
            Room::Enough(flows) => Some(flows),
            Room::Lacking {
                spans,
                rests_on_highs,
            } => {
                return Ok(infeasible(
                    Obstacle::no_room(problem, spans),
                    rests_on_highs,
                ));
            }
            Room::Unknown => return Ok(no_solution(task.plain_bound(), false)),
        };
        start.iter().for_each(|start| task.note("start", start));
        let mut reports = Reports::new(on_improved);
        if let Some(start) = start
            .as_ref()
            .filter(|_| settings.engine == Engine::Auto && !deadline.passed())
        {
            reports.offer(&run, start, task.plain_bound(), deadline);
        }
        // The result is verified too, and that must end within the limit.
        let limit = limit.shortened(2 * reports.duration());
        run.task.deadline = deadline.min(limit);
        let (task, deadline) = (run.task, run.task.deadline);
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
        let mut found =
            run.main_solve(&main, start, &pool, &mut self.cache, &mut |flows, bound| {
                reports.offer(&run, flows, bound, deadline)
            })?;
        let Some(mut flows) = found.flows.take() else {
            return Ok(no_solution(found.bound, found.rests_on_highs));
        };

        let keep_all = if keep_all {
            Some(run.keep_all(&mut flows, &mut found, &pool)?)
        } else {
            None
        };
        let origin = offered
            .filter(|(_, start)| *start == flows)
            .map_or(Origin::Own, |(position, _)| Origin::Start(position));
        if task.goal != Goal::Spare {
            let grace = if task.value(&flows) == found.bound {
                GRACE
            } else {
                GRACE.min(settings.time_limit / 20)
            };
            let last = Task {
                deadline: limit.extended(grace),
                ..task
            };
            flows = log.timed("last pass", || search::tighten(&last, flows));
        }
        let mut outcome = Outcome {
            origin,
            timed_out: found.timed_out,
            rests_on_highs: found.rests_on_highs,
            elimination_range: found.range,
            keep_all,
            ..run.outcome(&flows, found.bound)?
        };
        if outcome.status == SolveStatus::Feasible && !found.timed_out {
            let why = if settings.gap > 0.0 {
                "stopped at the gap that was asked for"
            } else {
                "the solver's tolerances are too coarse to close the gap"
            };
            outcome.message = Some(why.into());
        }
        if task.goal == Goal::Spare && outcome.status == SolveStatus::Optimal {
            self.cache
                .learn_least_spare(&instance, SpareKey::new(problem, settings), flows);
        }
        Ok(outcome)
    }

    /// The routes that the last solve listed. For PMSCP and MSCP they may hold only each demand's
    /// shortest path.
    pub fn routes(&self) -> Option<&Arc<Routes>> {
        self.routes.as_ref()
    }
}

fn infeasible(obstacle: Obstacle, rests_on_highs: bool) -> Outcome {
    Outcome {
        status: SolveStatus::Infeasible,
        message: Some(obstacle.message),
        faulty_spans: obstacle.spans,
        rests_on_highs,
        ..Outcome::default()
    }
}

fn no_solution(bound: u64, rests_on_highs: bool) -> Outcome {
    Outcome {
        message: Some("the time limit came before any design".into()),
        lower_bound: Some(bound),
        rests_on_highs,
        timed_out: true,
        ..Outcome::default()
    }
}

fn task_of<'a>(
    assembler: &'a Assembler,
    instance: &'a Instance,
    settings: &Settings,
    deadline: Deadline,
    log: &'a Log,
) -> Task<'a> {
    let problem = assembler.problem;
    // Where it costs nothing to put a span in use, optimal designs say nothing of the count of
    // eliminated spans.
    let mut spans = assembler.covers.iter().zip(problem.prices.spans());
    let countable = spans.all(|(covers, span)| match span.installed {
        _ if span.kept || !covers.usable() => true,
        0 => covers.idle_cost() > 0,
        _ => covers.cost(1) > 0,
    });
    Task {
        instance,
        prices: &problem.prices,
        covers: &assembler.covers,
        goal: if problem.method.minimises_spare() {
            Goal::Spare
        } else {
            Goal::Cost
        },
        deadline,
        gap: settings.gap,
        threads: settings.threads.clamp(1, MAX_THREADS),
        ties: settings.elimination_range && problem.method.is_joint() && countable,
        brief: false,
        seed: settings.seed,
        log,
    }
}

/// Solves one problem alone.
pub fn solve(problem: &Problem, settings: &Settings) -> Result<Outcome, Error> {
    Solver::new().solve(problem, settings, &[], &mut |_| {})
}

/// Why a checked problem has no design, if that shows without a search. It is an error if a solve would refuse it.
pub fn obstacle(problem: &Problem, routes: &Routes) -> Result<Option<String>, Error> {
    match Instance::new(problem, problem.method, routes) {
        Ok(_) => Assembler::new(problem, routes).map(|_| None),
        Err(obstacle) => Ok(Some(obstacle.message)),
    }
}

/// Writes the paper's equations for `problem`, as MPS or LP by the extension of `path`.
pub fn write_model(problem: &Problem, path: &Path) -> Result<(), Error> {
    problem.check()?;
    let known = path
        .extension()
        .is_some_and(|extension| extension == "mps" || extension == "lp");
    require(known, || {
        format!("the model file {} must end in .mps or .lp", path.display())
    })?;
    let routes = problem.list_routes()?;
    let instance = Instance::new(problem, problem.method, &routes);
    let instance = instance.map_err(|obstacle| {
        Error::Input(format!("there is no model to write: {}", obstacle.message))
    })?;
    let assembler = Assembler::new(problem, &routes)?;
    milp::write(
        &task_of(
            &assembler,
            &instance,
            &Settings::default(),
            Deadline::after(Duration::ZERO),
            &Log::new(),
        ),
        path,
    )
}
