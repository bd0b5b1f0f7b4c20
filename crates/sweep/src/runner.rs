//! From a job to its record.

use std::collections::VecDeque;
use std::sync::Arc;

use spansweep_design::{self as design, Design, Origin, Outcome, Solver, Stopwatch};

use crate::external::{self, Host};
use crate::key::Digest;
use crate::{InputError, Job, JobKey, Record, trace};

/// The most designs that are kept for later cells of one network.
const POOL_SIZE: usize = 48;

/// Fewer are kept where their routes for multiple failures, which can grow with the square of the
/// spans, would number more than this.
const POOL_ROUTES: usize = 2_000_000;

/// Solves jobs one after another. Unless a job turns sharing off, it may reuse the routes, cuts and
/// designs of the jobs before it.
#[derive(Default)]
pub struct Runner {
    solver: Solver,
    /// What runs users' engines. Without it their jobs are refused.
    host: Option<Arc<dyn Host>>,
    /// A design that every solve may start from.
    given: Option<Design>,
    /// The content of the network that the pool is for.
    network: Option<Digest>,
    /// How the last job was solved, in a sweep that compares such ways.
    manner: Option<Digest>,
    /// Recent designs, each with the cell that found it.
    pool: VecDeque<(JobKey, Design)>,
    /// The PMSCP designs that this runner found itself, which its solver may give out again.
    pmscp: VecDeque<(JobKey, Design)>,
}

impl Runner {
    /// A runner that knows nothing yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// A runner that also runs the users' engines that jobs name.
    #[doc(hidden)]
    pub fn with_host(self, host: Arc<dyn Host>) -> Self {
        let host = Some(host);
        Self { host, ..self }
    }

    /// A runner that goes on from this design, whatever the method.
    #[doc(hidden)]
    pub fn with_start(self, given: Option<Design>) -> Self {
        Self { given, ..self }
    }

    /// Solves one job. An error becomes a record with the status `failed`.
    ///
    /// `starts` are records of related cells, or an earlier one of this cell; any that do not fit
    /// are passed over. `on_improved` is given the best record so far when its design or its bound
    /// gets better, a few times a second at most.
    pub fn run(
        &mut self,
        job: &Job,
        starts: &[Record],
        on_improved: &mut dyn FnMut(Record),
    ) -> Record {
        self.try_run(job, starts, on_improved)
            .unwrap_or_else(Record::failed)
    }

    /// Like [`run`](Self::run), but a job that is wrong or past a limit is an error.
    pub fn try_run(
        &mut self,
        job: &Job,
        starts: &[Record],
        on_improved: &mut dyn FnMut(Record),
    ) -> Result<Record, InputError> {
        let own = starts.iter().filter(|start| start.key == Some(job.key()));
        let earlier = own.max_by(|a, b| a.total_seconds().total_cmp(&b.total_seconds()));
        if job.is_external() {
            let Some(host) = self.host.clone() else {
                return Err(InputError(
                    "the job is for a user's engine, and this worker was started without --allow-engines".into(),
                ));
            };
            // What our own engines kept would count against this one's memory.
            self.forget();
            let start = self
                .given
                .as_ref()
                .or(earlier.and_then(|own| own.design.as_ref()));
            return external::solve(job, &*host, earlier, start, on_improved);
        }
        let problem = job.problem()?;
        let (finders, mut designs) = self.starts(job, starts);
        designs.extend(self.given.clone());
        let began = Stopwatch::start();
        let record_of = |mut outcome: Outcome| {
            let points = std::mem::take(&mut outcome.trace);
            let finder = match outcome.origin {
                Origin::Start(position) => finders.get(position).copied(),
                Origin::EarlierPmscp => {
                    (outcome.design.as_ref()).and_then(|design| finder_of(&self.pmscp, design))
                }
                _ => None,
            };
            let mut record = Record::of_outcome(job, &problem, outcome).after(earlier);
            record.design_from = finder.filter(|&finder| finder != job.key());
            record.solve_seconds = began.elapsed().as_secs_f64();
            if job.settings().trace {
                trace::attach_after(&mut record, earlier, &points);
            }
            record
        };

        let (mut draft, mut points) = (None::<Record>, Vec::new());
        let mut improved = |outcome: &Outcome| {
            // The solver gives its trace at the end, so a solve that is cut short has its drafts'.
            let mut outcome = outcome.clone();
            outcome.trace.clone_from(&points);
            let mut record = record_of(outcome);
            points.extend(trace::point_of(&record).filter(|_| job.settings().trace));
            (record.timed_out, record.rests_on_highs) = (true, None);
            record.time_limit = began.elapsed().min(record.time_limit);
            on_improved(record.clone());
            draft = Some(record);
        };
        let solved = self
            .solver
            .solve(&problem, job.settings(), &designs, &mut improved);
        let mut record = match (solved, draft) {
            (Ok(outcome), _) => {
                let own_pmscp = outcome.origin == Origin::Own && problem.method.minimises_spare();
                let mut record = record_of(outcome);
                if let Some(design) = record.design.as_ref().filter(|_| own_pmscp) {
                    keep(&mut self.pmscp, job.key(), design);
                }
                record.routes = self.solver.routes().map(|routes| routes.counts());
                record
            }
            (Err(error), Some(draft)) => draft.into_failed(error),
            (Err(design::Error::Input(cause)), None) => return Err(InputError(cause)),
            (Err(error), None) => Record::failed(error),
        };
        record.solve_seconds = began.elapsed().as_secs_f64();
        if job.settings().share {
            self.remember(&record);
        }
        Ok(record)
    }

    /// The designs to start from, and the cell that found each.
    fn starts(&mut self, job: &Job, offered: &[Record]) -> (Vec<JobKey>, Vec<Design>) {
        if self.network.replace(job.content()) != Some(job.content()) {
            self.pool.clear();
        }
        if !job.settings().share || self.manner != job.manner {
            self.forget();
            (self.network, self.manner) = (Some(job.content()), job.manner);
        }
        for record in offered {
            if job.settings().share || record.key == Some(job.key()) {
                self.remember(record);
            }
        }
        // PMSCP's optima tie and cost different amounts. A start could pick among them, and the
        // cost would then depend on the order in which cells happened to run.
        if job.method().minimises_spare() {
            return Default::default();
        }
        self.pool.iter().cloned().unzip()
    }

    fn forget(&mut self) {
        *self = Self {
            host: self.host.take(),
            given: self.given.take(),
            ..Self::default()
        };
    }

    fn remember(&mut self, record: &Record) {
        let Some((finder, design)) = record
            .design_from
            .or(record.key)
            .zip(record.design.as_ref())
        else {
            return;
        };
        if finder_of(&self.pool, design).is_none() {
            keep(&mut self.pool, finder, design);
        }
    }
}

fn keep(pool: &mut VecDeque<(JobKey, Design)>, finder: JobKey, design: &Design) {
    let routes: usize = design
        .multiple
        .iter()
        .map(|own| own.restoration.len())
        .sum();
    pool.truncate((POOL_ROUTES / routes.max(1)).clamp(2, POOL_SIZE) - 1);
    pool.push_front((finder, design.clone()));
}

/// The latest cell in the pool whose design has the same flows.
fn finder_of(pool: &VecDeque<(JobKey, Design)>, design: &Design) -> Option<JobKey> {
    let same = |known: &Design| {
        (&known.working, &known.restoration, &known.multiple)
            == (&design.working, &design.restoration, &design.multiple)
    };
    pool.iter()
        .find(|(_, known)| same(known))
        .map(|&(finder, _)| finder)
}
