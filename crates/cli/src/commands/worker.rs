//! `spansweep worker`, and the hidden `solver` and `warden` processes that it starts

use std::ffi::OsString;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use spansweep_cluster::{Departure, ProcessHost, SolverCommand, Stop, WorkerOptions};
use spansweep_sweep::{Host, Runner, parse_time};

use crate::failure::{Failure, Result};
use crate::log::{self, Verbosity};
use crate::output;
use crate::progress::Display;

/// Solve cells for a coordinator
#[derive(clap::Args)]
#[command(after_help = "Example:\n  spansweep worker --join results/join.toml --slots 8")]
pub struct Args {
    /// The join file that `run` wrote in its folder, or a copy of it
    #[arg(long, value_name = "FILE")]
    join: PathBuf,
    /// The cores to use [default: those of this machine, container or Slurm job]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..=4096))]
    slots: Option<u32>,
    /// The name to show in results [default: HOST:PID]
    #[arg(long)]
    name: Option<String>,
    /// Exit when the coordinator has not answered for this long
    #[arg(long, value_name = "TIME", default_value = "15m", value_parser = parse_time)]
    give_up_after: Duration,
    /// Exit with status 1 unless the campaign is finished, so that a supervisor starts another worker
    #[arg(long)]
    until_finished: bool,
    /// Also run the commands of the sweep's own engines, with your rights. Allow this only for a coordinator that you trust
    #[arg(long)]
    allow_engines: bool,
    #[command(flatten)]
    limits: Limits,
    #[command(flatten)]
    verbosity: Verbosity,
}

/// What bounds the solves of one machine.
#[derive(clap::Args)]
pub struct Limits {
    /// Take no cell whose time limit reaches past this much running time, such as 4h
    #[arg(long, value_name = "TIME", value_parser = parse_time)]
    wall_time: Option<Duration>,
    /// The most memory for one solve on this machine, such as 2G
    #[arg(long, value_name = "SIZE", value_parser = spansweep_cluster::parse_size)]
    memory_limit: Option<u64>,
}

impl Limits {
    /// A worker under these limits.
    pub fn worker(
        &self,
        slots: Option<u32>,
        verbosity: Verbosity,
        allow_engines: bool,
    ) -> Result<WorkerOptions> {
        let flags = std::iter::repeat_n("-v", verbosity.count().into());
        let args = ["solver"]
            .into_iter()
            .chain(flags)
            .chain(allow_engines.then_some("--allow-engines"));
        let mut options = WorkerOptions::new(SolverCommand::new(program()?, args));
        options.log = log::line;
        options.runs_engines = allow_engines;
        options.slots = slots.unwrap_or(options.slots);
        options.wall_time = self.wall_time.into_iter().chain(options.wall_time).min();
        options.memory_limit = self.memory_limit;
        Ok(options)
    }
}

pub fn run(args: Args) -> Result {
    args.verbosity.start()?;
    let mut options = args
        .limits
        .worker(args.slots, args.verbosity, args.allow_engines)?;
    options.name = args.name.unwrap_or(options.name);
    options.give_up_after = args.give_up_after;
    let (stop, mut display) = (Stop::on_signals()?, Display::new());
    let departure = spansweep_cluster::work(&args.join, &options, &stop, &mut |notice| {
        display.show(notice)
    })?;
    drop(display);
    let reason = match departure {
        Departure::Finished => "the campaign is finished",
        Departure::OutOfTime => "no further cell fits in the wall time",
        _ => "stopped on request; unfinished cells go back in the queue",
    };
    if args.until_finished && departure != Departure::Finished {
        return Err(Failure::run(reason));
    }
    output::note(reason);
    Ok(())
}

/// Solve the jobs that a worker writes to standard input
#[derive(clap::Args)]
pub struct SolverArgs {
    /// The most threads for one solve
    threads: usize,
    /// Run users' engines
    #[arg(long)]
    allow_engines: bool,
    #[command(flatten)]
    verbosity: Verbosity,
}

pub fn solve(args: SolverArgs) -> Result {
    args.verbosity.start_in_solver();
    let runner = match args.allow_engines {
        true => Runner::new().with_host(host()?),
        false => Runner::new(),
    };
    Ok(spansweep_cluster::serve_solver_with(args.threads, runner)?)
}

/// Run an engine's command, and end all that it starts
#[derive(clap::Args)]
pub struct WardenArgs {
    /// The scratch folder, which is removed afterwards
    scratch: PathBuf,
    /// When the engine is stopped
    #[arg(value_parser = parse_time)]
    time_limit: Duration,
    /// The program and its arguments
    command: Vec<OsString>,
}

pub fn ward(args: WardenArgs) -> Result {
    std::process::exit(
        spansweep_cluster::serve_warden(&args.scratch, args.time_limit, &args.command).into(),
    )
}

/// What runs users' engines on this machine.
pub fn host() -> Result<Arc<dyn Host>> {
    Ok(Arc::new(ProcessHost::new(program()?, ["warden", "--"])))
}

/// The path of this program.
pub fn program() -> Result<PathBuf> {
    std::env::current_exe()
        .map_err(|error| Failure::run(format!("cannot find this program's file: {error}")))
}

impl From<spansweep_cluster::Error> for Failure {
    fn from(error: spansweep_cluster::Error) -> Self {
        if error.is_input() {
            Self::input(error)
        } else {
            Self::run(error)
        }
    }
}
