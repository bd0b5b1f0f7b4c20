//! The way in: from a problem to a verified outcome.

pub(crate) mod appraise;
pub(crate) mod assemble;
mod cache;
mod reports;
mod run;
pub(crate) mod settings;
mod side_figures;
mod steps;
mod verdicts;

use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use spansweep_network::{RouteError, Routes};

use crate::deadline::Deadline;
use crate::engine::count::Count;
use crate::engine::instance::Instance;
use crate::engine::log::Log;
use crate::engine::milp;
use crate::engine::task::{Goal, Task};
use crate::engine::tuning::Tuning;
use crate::error::require;
use crate::solver::assemble::Assembler;
use crate::solver::cache::{NetworkCache, SpareKey};
use crate::solver::reports::Reports;
use crate::solver::run::Run;
use crate::solver::steps::{Exit, GRACE};
use crate::{Design, Engine, Error, Origin, Outcome, Problem, Settings, SolveStatus};

/// The share of the time limit for the engines. The rest is for the last pass and the verifier.
const ENGINE_SHARE: f64 = 0.98;
/// The most of it for listing routes. Making and verifying a first design takes a third as long again.
const ROUTES_SHARE: f64 = 0.75;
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
    /// are passed over. `on_improved` is given the best verified outcome so far when its design or
    /// its bound gets better, on this thread and at most a few times a second. It always has a
    /// design.
    pub fn solve(
        &mut self,
        problem: &Problem,
        settings: &Settings,
        starts: &[Design],
        on_improved: &mut dyn FnMut(&Outcome),
    ) -> Result<Outcome, Error> {
        let log = Log::new();
        let mut outcome = match self.take_steps(problem, settings, starts, on_improved, &log) {
            Ok(outcome) => outcome,
            Err(Exit::Early(outcome)) => *outcome,
            Err(Exit::Failed(error)) => return Err(error),
        };
        if let (Some(design), Some(bound)) = (&outcome.design, outcome.lower_bound) {
            let trace = log.finish(problem.objective(design), bound, design.spans_eliminated());
            if settings.trace {
                outcome.trace = trace;
            }
        }
        Ok(outcome)
    }

    fn take_steps(
        &mut self,
        problem: &Problem,
        settings: &Settings,
        starts: &[Design],
        on_improved: &mut dyn FnMut(&Outcome),
        log: &Log,
    ) -> Result<Outcome, Exit> {
        let limit = Deadline::after(settings.time_limit);
        let deadline = limit.share(ENGINE_SHARE);
        self.begin(problem, settings)?;
        let routes = self.list_routes(problem, limit, log)?;
        let instance = Instance::new(problem, problem.method, &routes)
            .map_err(|obstacle| Exit::infeasible(obstacle, false))?;
        let known = self.cache.about(instance);
        let (instance, pool) = (Arc::clone(&known.instance), Arc::clone(&known.pool));
        let assembler = Assembler::new(problem, &routes)?;
        let mut run = Run {
            assembler: &assembler,
            task: task_of(&assembler, &instance, settings, deadline, log),
            engine: settings.engine,
        };
        if let Some(outcome) = steps::earlier_pmscp(&run, known, settings)? {
            return Ok(outcome);
        }

        let offered = run.best_start(starts);
        let start = steps::start(
            &run,
            settings,
            offered.as_ref().map(|(_, flows)| flows),
            &pool,
        )?;
        let mut reports = Reports::new(on_improved);
        steps::report_start(&run, start.as_ref(), &mut reports);
        // The result is verified too, and that must end within the limit.
        let limit = limit.shortened(2 * reports.duration());
        run.task.deadline = deadline.min(limit);

        let best = steps::search(&run, settings, start, &pool, &mut reports)?;
        let origin = offered
            .filter(|(_, start)| *start == best.flows)
            .map_or(Origin::Own, |(position, _)| Origin::Start(position));
        let best = steps::last_pass(&run, settings, best, limit)?;
        let outcome = steps::conclude(&run, &best, origin)?;
        if run.task.goal == Goal::Spare && outcome.status == SolveStatus::Optimal {
            let key = SpareKey::new(problem, settings);
            self.cache.learn_least_spare(&instance, key, best.flows);
        }
        Ok(outcome)
    }

    /// Checks what is asked, and forgets what this solve must not use.
    fn begin(&mut self, problem: &Problem, settings: &Settings) -> Result<(), Error> {
        self.routes = None;
        problem.check()?;
        require((0.0..=1.0).contains(&settings.gap), || {
            format!("the gap {} is not between 0 and 1", settings.gap)
        })?;
        require(settings.engine != Engine::External, || {
            "a user's engine is a program of its own, which this solver does not run".into()
        })?;
        if !settings.share {
            self.cache = NetworkCache::default();
        }
        Ok(())
    }

    fn list_routes(
        &mut self,
        problem: &Problem,
        limit: Deadline,
        log: &Log,
    ) -> Result<Arc<Routes>, Exit> {
        let list = || {
            self.cache
                .routes(problem, limit.share(ROUTES_SHARE).extended(GRACE))
        };
        let routes = log.timed("routes", list).map_err(|error| match error {
            RouteError::OutOfTime => Exit::Early(Box::new(Outcome {
                message: Some(error.to_string()),
                timed_out: true,
                ..Outcome::default()
            })),
            _ => Exit::Failed(Error::Input(error.to_string())),
        })?;
        self.routes = Some(Arc::clone(&routes));
        Ok(routes)
    }

    /// The routes that the last solve listed. For PMSCP and MSCP they may hold only each demand's
    /// shortest path.
    pub fn routes(&self) -> Option<&Arc<Routes>> {
        self.routes.as_ref()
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
    let countable = spans.all(|(covers, span)| span.kept || covers.holding_cost() != Some(0));
    let proves = settings.engine != Engine::Heuristic;
    let count = Count::of(problem);
    // Which spans are held for the count is not part of the flows.
    let ties_by_span = steps::has_verdicts(problem, settings) && count.max.is_none();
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
        ties: (steps::has_range(problem, settings) || ties_by_span) && countable && proves,
        ties_by_span,
        count,
        held: None,
        focus: None,
        target: None,
        brief: false,
        proves,
        seed: settings.seed,
        tuning: Tuning::from_environment(),
        log,
    }
}

/// Solves one problem alone.
pub fn solve(problem: &Problem, settings: &Settings) -> Result<Outcome, Error> {
    Solver::new().solve(problem, settings, &[], &mut |_| {})
}

/// Why a checked problem has no design, if that shows without a search. It is an error if a solve would
/// refuse it.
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
