//! `spansweep run`

mod slurm;
mod supervised;

use std::io::Read;
use std::path::{Path, PathBuf};
use std::time::Duration;

use spansweep_analysis::ExportOptions;
use spansweep_cluster::{Campaign, Condition, CoordinatorOptions, Finish, Stop};
use spansweep_sweep::Plan;

use super::worker::Limits;
use super::{export, status};
use crate::failure::{Failure, Result};
use crate::log::Verbosity;
use crate::output;
use crate::progress::Display;

/// Run, resume or extend a campaign, and write its Parquet tables
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The sweep file, or - for standard input, whose paths start from the current folder
    sweep: PathBuf,
    /// The campaign's folder. Cells that are done there are not solved again
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Solves at once on this machine; 0 leaves all to other workers [default: as fit on its cores; with --slurm, 0]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(..=4096))]
    workers: Option<u32>,
    #[command(flatten)]
    limits: Limits,
    /// Solve only the cells that match, such as method=mscp,mjcp or 'gap>0.1'; repeat it to narrow
    #[arg(long, value_name = "COLUMN=VALUE")]
    only: Vec<Condition>,
    /// Solve the chosen cells again, from their stored designs. No result is made worse
    #[arg(long)]
    redo: bool,
    /// Stop, as on Ctrl-C, after this many core hours of solving
    #[arg(long, value_name = "HOURS", value_parser = parse_budget)]
    budget: Option<f64>,
    /// Solve the cells that are `failed` again
    #[arg(long)]
    retry_failed: bool,
    /// Rebuild a damaged store from its intact results first
    #[arg(long)]
    repair: bool,
    #[command(flatten)]
    verbosity: Verbosity,

    /// Admit workers from other machines at this address, over TLS
    #[arg(long, value_name = "HOST:PORT", help_heading = REMOTE)]
    listen: Option<String>,
    /// The address to put in the join file, if workers know this machine by another name
    #[arg(long, value_name = "HOST[:PORT]", requires = "remote", help_heading = REMOTE)]
    advertise: Option<String>,
    /// Use the keys that `spansweep credentials` made, and not the folder's own
    #[arg(long, value_name = "FILE", requires = "listen", help_heading = REMOTE)]
    credentials: Option<PathBuf>,
    /// Give a silent worker's cells to others after this long
    #[arg(long, value_name = "TIME", default_value = "30s", value_parser = parse_lease, help_heading = REMOTE)]
    lease: Duration,
    /// Run under a supervisor such as Kubernetes: wait for the folder, send idle workers away at
    /// the end, and exit with 3, not 1, where starting again would not help
    #[arg(long, requires = "credentials", conflicts_with = "batch", help_heading = REMOTE)]
    supervised: bool,

    #[command(flatten)]
    slurm: slurm::Args,
}

/// The most bytes of a sweep on standard input.
const MAX_INPUT: u64 = 16 << 20;

const REMOTE: &str = "Other machines";

const EXAMPLES: &str = "\
Examples:
  spansweep run sweep.toml --out results
  spansweep run sweep.toml --out results --only nodes=10,12 --budget 50
  spansweep run sweep.toml --out results --listen 0.0.0.0:7400
  spansweep run sweep.toml --out results --slurm --slurm-jobs 20 --slurm-cpus 8";

pub fn run(args: Args) -> Result {
    args.verbosity.start()?;
    let mut options = CoordinatorOptions::default();
    options.listen.clone_from(&args.listen);
    options.advertise.clone_from(&args.advertise);
    options.credentials.clone_from(&args.credentials);
    options.wait_for_folder = args.supervised;
    let supervision = args.supervised.then(Stop::on_signals).transpose()?;
    let mut dismissed = false;
    let outcome = campaign(args, options.clone(), &mut dismissed);
    if let Some(stop) = supervision.filter(|_| !dismissed) {
        supervised::release_workers(&outcome, &options, &stop);
    }
    outcome
}

fn load(args: &Args) -> Result<Plan> {
    if args.sweep != Path::new("-") {
        return Ok(Plan::load(&args.sweep)?);
    } else if args.slurm.submits() {
        return Err(Failure::input(
            "a submitted job cannot read this standard input; give --submit a sweep file",
        ));
    }
    let mut text = String::new();
    let read = std::io::stdin()
        .take(MAX_INPUT + 1)
        .read_to_string(&mut text);
    read.map_err(|error| {
        Failure::input(format!("cannot read a sweep from standard input: {error}"))
    })?;
    if text.len() as u64 > MAX_INPUT {
        return Err(Failure::input(format!(
            "a sweep may have at most {} MB",
            MAX_INPUT >> 20
        )));
    }
    Ok(Plan::parse(&text, Path::new("<stdin>"))?)
}

/// Runs the campaign, and notes whether it has told workers that it is finished.
fn campaign(args: Args, mut options: CoordinatorOptions, dismissed: &mut bool) -> Result {
    let plan = load(&args)?;
    plan.warnings().iter().for_each(output::warn);
    args.only.iter().try_for_each(|only| only.check(&plan))?;
    options.slurm = args.slurm.workers(&plan, args.verbosity)?;
    if let Some(slurm) = &options.slurm {
        slurm.warnings(&plan).iter().for_each(output::warn);
    }
    let solves = args.workers.or(options.slurm.is_some().then_some(0));
    let slots = solves.map(|solves| solves * plan.settings().threads as u32);
    export::check_tables(&args.out, &plan, args.repair)?;
    if args
        .slurm
        .stands_in(&plan, &args.out, slots, args.verbosity)?
    {
        return Ok(());
    }
    if slots != Some(0) {
        options.local = Some(args.limits.worker(slots, args.verbosity, true)?);
    }
    options.lease = args.lease;
    options.retry_failed = args.retry_failed;
    options.repair = args.repair;
    (options.only, options.redo, options.budget) = (args.only, args.redo, args.budget);

    if Campaign::changed(&args.out).is_none() {
        spansweep_analysis::forget_exports(&args.out)?;
    }
    let (stop, mut display) = (Stop::on_signals()?, Display::new());
    let finish = spansweep_cluster::coordinate(plan, &args.out, &options, &stop, &mut |notice| {
        display.show(notice)
    });
    drop(display);
    let mut finish = finish?;
    *dismissed = supervised::has_dismissed(&finish);
    let last = if args.supervised {
        Failure::Final
    } else {
        Failure::Run
    };
    conclude(&mut finish, &args.out, &options, last)
}

/// Exports what there is, and says what is left to do. `last` is the failure of a run that fell
/// short by its own rules.
fn conclude(
    finish: &mut Finish,
    folder: &Path,
    options: &CoordinatorOptions,
    last: fn(String) -> Failure,
) -> Result {
    let exported = export::write_tables(folder, folder, &ExportOptions::default());
    let printed = exported.and_then(|exported| export::print(&exported));
    finish.wait_for_slurm().iter().for_each(output::warn);
    let progress = &finish.progress;
    let targets = Campaign::open(folder).map(|campaign| campaign.targets(&options.only));
    if let Some(reached) = status::tables::targets(&targets.unwrap_or_default()) {
        output::print(format!("\n{reached}"))?;
    }
    if progress.counts.failed > 0 && !progress.failures.is_empty() {
        output::note(format!(
            "\n{}",
            status::tables::failures(progress, output::Layout::Wrapped)
        ));
    }
    if let Some(error) = &finish.error {
        return Err(error.clone().into());
    }
    printed?;
    if !progress.is_complete() {
        let (failure, cause): (fn(_) -> _, _) =
            match options.budget.filter(|&hours| progress.core_hours >= hours) {
                Some(hours) => (last, format!("the budget of {hours} core hours ran out")),
                None => (Failure::Run, "interrupted".into()),
            };
        let next = if options.redo { "start over" } else { "resume" };
        return Err(failure(format!(
            "{cause} with {} of {} cells done. To {next}:\n  {}",
            progress.done,
            progress.cells - progress.left_out,
            command_line()
        )));
    }
    match finish.failed {
        0 => Ok(()),
        failed => Err(last(format!(
            "{} failed. To try again:\n  {} --retry-failed",
            output::counted(failed, "cell"),
            command_line().replace(" --retry-failed", "")
        ))),
    }
}

/// This command, as a shell would take it again.
fn command_line() -> String {
    let words = std::env::args_os().filter(|word| word != "--repair");
    let words: Vec<_> = words
        .map(|word| word.to_string_lossy().into_owned())
        .collect();
    shlex::try_join(words.iter().map(String::as_str)).unwrap_or_default()
}

fn parse_budget(text: &str) -> Result<f64, &'static str> {
    let hours = text.parse::<f64>().ok();
    (hours.filter(|&hours| hours > 0.0 && hours.is_finite()))
        .ok_or("give a number of core hours above 0, such as 500 or 0.5")
}

fn parse_lease(text: &str) -> Result<Duration, String> {
    let sensible = Duration::from_secs(1)..=Duration::from_secs(86_400);
    Some(spansweep_sweep::parse_time(text)?)
        .filter(|lease| sensible.contains(lease))
        .ok_or("a lease lasts from 1s to 24h".into())
}
