//! The worker: it takes jobs from a coordinator and runs each in a solver process.
//!
//! A *lane*, as the gRPC contract calls it, is room for one job at a time: a job of four threads
//! takes one lane and four slots.
//!
//! `link` keeps a session open, a `lane` holds a `child` process to its limits, `solver` is what
//! that process runs, and `supervisor` keeps each report until the coordinator has it on disk.
//! `overrun` says when a process hangs, and `log` brings that process's log to the worker.

mod allocation;
mod child;
mod event;
mod lane;
mod link;
mod log;
mod outbox;
mod overrun;
mod solver;
mod supervisor;
mod timer;

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use spansweep_proto::{Hello, PROTOCOL};
use spansweep_sweep::Abilities;
use tokio::sync::mpsc;

use crate::access::JoinFile;
use crate::error::{Error, Result};
use crate::folder::host_name;
use crate::progress::Notice;
use crate::slurm;
use crate::stop::{Stop, runtime};
use crate::terms::MAX_SLOTS;
pub(crate) use link::Invitation;
pub use log::log_to_worker;
pub use solver::{serve_solver, serve_solver_with};

/// How long a missing join file is awaited in silence, and in all. A worker may start with its
/// coordinator, and NFS remembers for up to a minute that a file was missing.
const JOIN_FILE_WAITS: (Duration, Duration) = (Duration::from_secs(3), Duration::from_secs(90));

/// How to start a process that calls [`serve_solver`].
#[derive(Clone, Debug)]
pub struct SolverCommand {
    program: PathBuf,
    args: Vec<OsString>,
}

impl SolverCommand {
    /// A program with its arguments. The worker adds one more: its number of slots.
    pub fn new(program: PathBuf, args: impl IntoIterator<Item = impl Into<OsString>>) -> Self {
        Self {
            program,
            args: args.into_iter().map(Into::into).collect(),
        }
    }
}

/// How a worker runs.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct WorkerOptions {
    /// Its solver process.
    pub solver: SolverCommand,
    /// The cores that it may use. By default they are those that the system allows it, or its
    /// share of a Slurm allocation if that is less.
    pub slots: u32,
    /// Its name in results. By default it is the host's name and the process id.
    pub name: String,
    /// How long it goes on calling a coordinator that does not answer.
    pub give_up_after: Duration,
    /// How long it may run, suspensions aside. It takes no cell whose time limit reaches past that.
    pub wall_time: Option<Duration>,
    /// The most bytes of memory for one solve, where the sweep sets no lower limit.
    pub memory_limit: Option<u64>,
    /// Whether its solver process runs users' engines. Otherwise it takes only the other cells.
    #[doc(hidden)]
    pub runs_engines: bool,
    /// Takes each line that its solvers log. It must not block.
    #[doc(hidden)]
    pub log: fn(&str),
}

impl WorkerOptions {
    /// The defaults for this machine or allocation.
    pub fn new(solver: SolverCommand) -> Self {
        let number = |name| {
            std::env::var(name)
                .ok()?
                .parse::<u64>()
                .ok()
                .filter(|&n| n > 0)
        };
        let allowed = std::thread::available_parallelism().map_or(1, |cores| cores.get() as u64);
        let slots = allocation::slots(|name| std::env::var(name).ok(), allowed);
        let now = std::time::UNIX_EPOCH.elapsed().unwrap_or_default();
        let wall_time = match number("SLURM_JOB_END_TIME") {
            Some(end) => Duration::from_secs(end).checked_sub(now),
            // Slurm sets that variable only from 23.02 on.
            None => number("SLURM_JOB_ID").and_then(slurm::time_left),
        };
        Self {
            solver,
            slots: slots.min(MAX_SLOTS.into()) as u32,
            name: format!("{}:{}", host_name(), std::process::id()),
            give_up_after: Duration::from_secs(15 * 60),
            wall_time,
            memory_limit: None,
            runs_engines: false,
            log: |_| {},
        }
    }
}

/// Why a worker left in good order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Departure {
    /// Every cell is done.
    Finished,
    /// It was asked to stop.
    Stopped,
    /// No further cell fits in its wall time.
    OutOfTime,
}

/// Solves cells for the coordinator that a join file names.
pub fn work(
    join_file: &Path,
    options: &WorkerOptions,
    stop: &Stop,
    notify: &mut dyn FnMut(Notice),
) -> Result<Departure> {
    let patience = (options.give_up_after).clamp(JOIN_FILE_WAITS.0, JOIN_FILE_WAITS.1);
    let (began, mut told) = (Instant::now(), false);
    while !join_file.exists() && began.elapsed() < patience {
        if stop.0.is_cancelled() {
            return Ok(Departure::Stopped);
        }
        if began.elapsed() > JOIN_FILE_WAITS.0 && !std::mem::replace(&mut told, true) {
            let (file, patience) = (join_file.display(), humantime::format_duration(patience));
            notify(Notice::Warning(format!(
                "there is no {file} yet; waiting up to {patience} for it"
            )));
        }
        std::thread::sleep(Duration::from_millis(50));
    }
    let invitation = Invitation::File(join_file.to_owned(), JoinFile::read(join_file)?);
    runtime()?.block_on(run_worker(
        invitation,
        options,
        new_instance(),
        stop,
        notify,
    ))
}

pub(crate) async fn run_worker(
    invitation: Invitation,
    options: &WorkerOptions,
    instance: u64,
    stop: &Stop,
    notify: impl FnMut(Notice),
) -> Result<Departure> {
    if !(1..=MAX_SLOTS).contains(&options.slots) {
        return Err(Error::input(format!("a worker has 1 to {MAX_SLOTS} slots")));
    }
    let hello = Hello {
        protocol: PROTOCOL,
        job_format: spansweep_sweep::FORMAT.into(),
        version: env!("CARGO_PKG_VERSION").into(),
        name: options.name.clone(),
        instance,
        slots: options.slots,
        batch_job: std::env::var("SLURM_JOB_ID").unwrap_or_default(),
    };
    let (events, inbox) = mpsc::unbounded_channel();
    let link = tokio::spawn(link::maintain(
        invitation,
        link::Introduction {
            hello,
            abilities: Abilities::of_worker(options.runs_engines),
        },
        options.give_up_after,
        events.clone(),
    ));
    let departure = supervisor::Supervisor::new(options, events, notify)
        .run(inbox, stop)
        .await;
    link.abort();
    departure
}

/// A number that tells this worker from all others.
pub(crate) fn new_instance() -> u64 {
    use std::hash::BuildHasher;
    std::hash::RandomState::new().hash_one(std::process::id())
}
