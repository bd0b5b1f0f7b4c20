//! A solve by a user's engine: what it is given, and what is made of what it prints.
//!
//! A [`Host`] runs the process. Nothing that the engine says is believed: each design passes the
//! verifier, and a bound is kept only as a claim.

use std::panic::RefUnwindSafe;
use std::time::{Duration, Instant};

use serde_json::error::Category;
use spansweep_design::{Design, Outcome, Problem, SolveStatus, Stopwatch, TracePoint};
use spansweep_network::wording::{counted, printable};
use spansweep_network::{RouteError, Routes};

use crate::exchange::{Judge, Submission, Verdict, problem_json};
use crate::obstacles::obstacle;
use crate::program::Program;
use crate::record::shortened;
use crate::{InputError, Job, Record, Status, trace};

/// The bytes that a line may have: so many, and so many more for each demand, and for each span of
/// each failure.
const LINE: (usize, usize) = (16 << 20, 1 << 10);

/// The least time from one draft to the next.
const DRAFT_PAUSE: Duration = Duration::from_millis(250);

/// The least and the most time in which flows are sought for a line that has only modules.
const SEARCH: (Duration, Duration) = (Duration::from_secs(1), Duration::from_secs(3));

/// An engine that ends by itself after this share of its time may have watched the clock, so a
/// higher limit could give it more.
const HURRIED: f64 = 0.5;

/// The characters of a faulty line that a message quotes.
const QUOTED: usize = 60;

/// Runs users' engines.
pub trait Host: Send + Sync + RefUnwindSafe {
    /// Runs one to its end. `hear` is called several times a second.
    fn run(&self, launch: &Launch, hear: &mut dyn FnMut(Heard)) -> Ending;
}

/// An engine to run.
pub struct Launch<'a> {
    /// Its command and its files.
    pub program: &'a Program,
    /// Its standard input.
    pub input: &'a [u8],
    /// When it is stopped.
    pub time_limit: Duration,
    /// The most bytes in a line of its standard output.
    pub longest_line: usize,
}

/// What has come on an engine's standard output.
pub enum Heard<'a> {
    /// No line.
    Nothing,
    /// A line that is not blank.
    Line(&'a [u8]),
    /// A line that passed the longest, and was dropped.
    TooLong,
}

/// How an engine ended.
pub enum Ending {
    /// By itself, with the status 0.
    Finished,
    /// At its time limit.
    Stopped,
    /// In any other way. This says how, and follows the engine's name.
    Failed(String),
}

/// Solves a job with its user's engine, which may go on from `start`.
pub(crate) fn solve(
    job: &Job,
    host: &dyn Host,
    earlier: Option<&Record>,
    start: Option<&Design>,
    on_improved: &mut dyn FnMut(Record),
) -> Result<Record, InputError> {
    let lacking = || InputError("the job names an engine, but lacks its command".into());
    let (problem, program) = (job.problem()?, job.program.as_ref().ok_or_else(lacking)?);
    let (began, time_limit) = (Stopwatch::start(), job.settings().time_limit);
    let routes = match routes_of(&problem, time_limit)? {
        Ok(routes) => routes,
        Err(outcome) => return Ok(Record::of_outcome(job, &problem, *outcome).after(earlier)),
    };
    let mut referee = Referee {
        job,
        judge: Judge::new(&problem, &routes)?,
        earlier,
        began,
        best: Record::of_outcome(job, &problem, Outcome::default()),
        started_at: None,
        points: Vec::new(),
        rejected: (0, String::new()),
    };
    let start = start.and_then(|design| spansweep_design::adopt(&problem, &routes, design));
    let input = problem_json(job, &problem, &routes, start.as_ref());
    start
        .into_iter()
        .for_each(|design| _ = referee.take(design));
    referee.started_at = referee.best.objective;
    let network = &problem.network;
    let cut = problem
        .multiple_failures()
        .into_iter()
        .map(|own| own.cut.len());
    let lists = network.demands().len() + network.spans().len() + cut.sum::<usize>();
    let launch = Launch {
        program,
        input: &input,
        time_limit,
        longest_line: LINE.0 + LINE.1 * lists,
    };

    let (mut is_new, mut due) = (false, Duration::ZERO);
    let ending = host.run(&launch, &mut |heard| {
        is_new |= referee.hear(heard, &launch);
        if is_new && began.elapsed() >= due {
            referee.draft().into_iter().for_each(&mut *on_improved);
            (is_new, due) = (false, began.elapsed() + DRAFT_PAUSE);
        }
    });
    // A worker keeps nothing of a failed attempt but its last draft.
    if is_new && matches!(ending, Ending::Failed(_)) {
        referee.draft().into_iter().for_each(on_improved);
    }
    let mut record = referee.conclude(ending);
    record.routes = Some(routes.counts());
    Ok(record)
}

/// The eligible routes, or else why there is nothing for an engine to do.
fn routes_of(
    problem: &Problem,
    time: Duration,
) -> Result<Result<Routes, Box<Outcome>>, InputError> {
    let refused = |error: &dyn std::error::Error| InputError(error.to_string());
    let mut outcome = Box::<Outcome>::default();
    let deadline = Instant::now().checked_add(time.max(SEARCH.0));
    match problem.route_request().list(deadline) {
        Ok(routes) => match obstacle(problem, &routes).map_err(|own| refused(&own))? {
            Some(cause) => {
                (outcome.status, outcome.message) = (SolveStatus::Infeasible, Some(cause))
            }
            None => return Ok(Ok(routes)),
        },
        Err(error @ RouteError::OutOfTime) => {
            (outcome.timed_out, outcome.message) = (true, Some(error.to_string()));
        }
        Err(error) => return Err(refused(&error)),
    }
    Ok(Err(outcome))
}

struct Referee<'a> {
    job: &'a Job,
    judge: Judge<'a>,
    earlier: Option<&'a Record>,
    began: Stopwatch,
    best: Record,
    /// The objective of the design that the engine was given.
    started_at: Option<u64>,
    points: Vec<TracePoint>,
    /// How many lines were no valid design, and why one of them was not.
    rejected: (usize, String),
}

impl Referee<'_> {
    /// Says whether the best design or the claim has changed.
    fn hear(&mut self, heard: Heard, launch: &Launch) -> bool {
        let claim = self.best.claimed_lower_bound;
        let outcome = match heard {
            Heard::Nothing => Ok(false),
            Heard::Line(line) => self.read(line),
            Heard::TooLong => Err((
                false,
                format!("it is longer than {} MB", launch.longest_line >> 20),
            )),
        };
        let is_better = outcome.unwrap_or_else(|(is_design, cause)| {
            // What is wrong with a design says more than a stray line of a log.
            if is_design || self.rejected.0 == 0 {
                self.rejected.1 = cause;
            }
            self.rejected.0 += 1;
            false
        });
        is_better || claim != self.best.claimed_lower_bound
    }

    /// The error says whether the line was meant as a design, and what is wrong with it.
    fn read(&mut self, line: &[u8]) -> Result<bool, (bool, String)> {
        let quoted = || {
            let start = String::from_utf8_lossy(&line[..line.len().min(4 * QUOTED)]);
            printable(&String::from_iter(start.trim().chars().take(QUOTED)))
        };
        if !line.trim_ascii_start().starts_with(b"{") {
            return Err((
                false,
                format!(
                    "`{}` is not a JSON object; a log goes to standard error",
                    quoted()
                ),
            ));
        }
        let submission = Submission::parse(line).map_err(|error| {
            let hint = match error.classify() {
                Category::Eof => "; a design goes on one line",
                Category::Syntax => "; JSON has double quotes, and no NaN or Infinity",
                _ => "",
            };
            (true, format!("{error}, in `{}`{hint}", quoted()))
        })?;
        self.best.claim(submission.lower_bound);
        match (submission.has_design(), submission.lower_bound) {
            (true, _) => {}
            (false, Some(_)) => return Ok(false),
            (false, None) => {
                return Err((
                    false,
                    format!("`{}` has no routes, spans or bound", quoted()),
                ));
            }
        }
        let left = self
            .job
            .settings()
            .time_limit
            .saturating_sub(self.began.elapsed());
        match self.judge.judge(submission, left.clamp(SEARCH.0, SEARCH.1)) {
            Ok(Verdict::Valid(design)) => Ok(self.take(design)),
            Ok(Verdict::Broken(broken)) => Err((
                true,
                match &broken[..] {
                    [first, more @ ..] if !more.is_empty() => {
                        format!(
                            "{} (and {})",
                            first.message,
                            counted(more.len(), "more broken condition")
                        )
                    }
                    only => String::from_iter(only.iter().map(|own| own.message.as_str())),
                },
            )),
            Ok(Verdict::Undecided) => Err((
                true,
                "no flows were found in its modules in time; give its routes".into(),
            )),
            Err(error) => Err((true, error.0)),
        }
    }

    /// Keeps a design if it is the best so far, and says whether it is.
    fn take(&mut self, design: Design) -> bool {
        let mut record = self.judge.record(self.job, design);
        let is_better = record
            .objective
            .is_some_and(|own| self.best.is_beaten_by(own));
        if is_better {
            record.solve_seconds = self.began.elapsed().as_secs_f64();
            record.claimed_lower_bound = self.best.claimed_lower_bound;
            self.points.extend(trace::point_of(&record));
            self.best = record;
        }
        is_better
    }

    fn record(&self) -> Record {
        let mut record = self.best.clone().after(self.earlier);
        (record.solve_seconds, record.rests_on_highs) = (self.began.elapsed().as_secs_f64(), None);
        if self.job.settings().trace {
            trace::attach_after(&mut record, self.earlier, &self.points);
        }
        record
    }

    fn draft(&self) -> Option<Record> {
        let has_news = self.best.design.is_some() || self.best.claimed_lower_bound.is_some();
        let mut draft = has_news.then(|| self.record())?;
        draft.time_limit = self.began.elapsed().min(draft.time_limit);
        draft.timed_out = true;
        Some(draft)
    }

    fn conclude(&self, ending: Ending) -> Record {
        let mut record = self.record();
        let engine = format!("the engine {}", printable(self.job.options.engine()));
        let rejected = match &self.rejected {
            (0, _) => String::new(),
            (1, cause) => format!("; a line that it printed is no valid design: {cause}"),
            (count, cause) => {
                format!("; {count} lines that it printed are no valid design, such as: {cause}")
            }
        };
        let has_design = record.design.is_some();
        let was_stopped = matches!(ending, Ending::Stopped);
        let how = match ending {
            Ending::Failed(how) => return record.into_failed(format!("{engine} {how}")),
            Ending::Finished if !has_design && !rejected.is_empty() => {
                return record.into_failed(format!("{engine} gave no design{rejected}"));
            }
            Ending::Finished => "ended",
            Ending::Stopped => "was stopped at the time limit",
        };
        let limit = record.time_limit.as_secs_f64();
        record.timed_out = was_stopped || record.solve_seconds > HURRIED * limit;
        let what = match has_design {
            false => " with no design",
            true if record.objective == self.started_at => " with no better design than its start",
            true => ", and its design is valid but not proved",
        };
        if record.status != Status::Optimal {
            record.message = Some(shortened(format!("{engine} {how}{what}{rejected}")));
        }
        record
    }
}
