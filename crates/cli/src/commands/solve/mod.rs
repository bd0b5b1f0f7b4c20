//! `spansweep solve`

pub(super) mod json;
mod lists;
mod model;
pub(super) mod text;
mod watch;

use std::path::PathBuf;
use std::time::{Duration, Instant};

use clap::builder::RangedU64ValueParser;
use spansweep_analysis::{Assessment, Risk};
use spansweep_design::Design;
use spansweep_sweep::{
    Job, Judge, NetworkRows, Plan, Record, Runner, Status, Verdict, problem_json,
};

use super::worker;
use crate::design_file;
use crate::draw::DrawArgs;
use crate::failure::{Failure, Result};
use crate::log::Verbosity;
use crate::output;
use crate::problem_args::{ProblemArgs, seconds};

/// Design one network
#[derive(clap::Args)]
#[command(allow_negative_numbers = true, after_help = EXAMPLES)]
#[command(group = clap::ArgGroup::new("written").multiple(true))]
pub struct Args {
    /// Wall seconds for the solve, or a time such as 5m or 00:05:00
    #[arg(long, value_name = "SECONDS", default_value_t = 60.0, value_parser = seconds)]
    time_limit: f64,
    /// auto: the fastest way; milp: the published equations on HiGHS; heuristic: designs with no
    /// proof; or the name of your own in --engines
    #[arg(long, default_value = "auto")]
    engine: String,
    /// A sweep file, or any TOML file with [engines.NAME] tables
    #[arg(long, value_name = "FILE.toml")]
    engines: Option<PathBuf>,
    /// Go on from a design, in the JSON that `check` reads
    #[arg(long, value_name = "DESIGN.json")]
    start: Option<PathBuf>,
    /// Stop at this relative gap
    #[arg(long, default_value_t = 0.0)]
    gap: f64,
    /// Threads for the search
    #[arg(long, default_value_t = 1, value_parser = RangedU64ValueParser::<usize>::new().range(1..=1024))]
    threads: usize,
    /// Picks the search's random numbers
    #[arg(long, default_value_t = 0, value_parser = RangedU64ValueParser::<u64>::new().range(..=i64::MAX as u64))]
    seed: u64,
    #[command(flatten)]
    verbosity: Verbosity,
    /// Print the design, with its routes, as JSON
    #[arg(long)]
    json: bool,
    /// Add the cost and the bound at each improvement to the JSON
    #[arg(long, requires = "json")]
    trace: bool,
    #[command(flatten)]
    drawings: DrawArgs,
    /// Write the equations as FILE.mps or FILE.lp, and solve them too unless --no-solve is given
    #[arg(long, value_name = "FILE", group = "written")]
    write_model: Option<PathBuf>,
    /// Write the problem as an engine gets it, and solve it too unless --no-solve is given
    #[arg(long, value_name = "FILE.json", group = "written")]
    write_problem: Option<PathBuf>,
    /// Stop after writing the model or the problem
    #[arg(long, requires = "written", conflicts_with_all = ["json", "draw"])]
    no_solve: bool,
    #[command(flatten)]
    problem: ProblemArgs,
}

const EXAMPLES: &str = "\
Examples:
  spansweep solve network.json --cost-scheme 6x2x --draw design.html
  spansweep solve polska.txt --demand-unit 40 --method mscp --json
  spansweep solve links.xlsx --cost-scheme 10=1200,40=3100.5 --hop-limit 5";

pub fn run(args: Args) -> Result {
    args.verbosity.start()?;
    args.drawings.check_writable()?;
    for file in args.write_model.iter().chain(&args.write_problem) {
        output::check_writable(file)?;
    }
    let mut cell = args.problem.cell();
    (cell.engine, cell.engines) = (Some(args.engine.clone()), args.engines.clone());
    cell.time_limit = Some(args.time_limit);
    let settings = &mut cell.settings;
    (settings.gap, settings.threads) = (args.gap, args.threads);
    (settings.seed, settings.trace) = (args.seed, args.trace);
    let plan = cell.plan(&args.problem.network)?;
    plan.warnings().iter().for_each(output::warn);
    let job = plan.job(0);
    let start = start_and_problem(&args, &job)?;
    if let Some(file) = &args.write_model {
        model::write(&job.problem()?, file)?;
        output::note(format!("Wrote the model to {}", file.display()));
    }
    if args.no_solve {
        return Ok(());
    }

    let runner = Runner::new().with_host(worker::host()?).with_start(start);
    let (record, interrupted) = watch::solve(job, runner)?;
    let solved = &rows(&plan, record)?;
    let row = &solved.rows[0];
    let assessed = assess(&plan, solved, args.drawings.has_page(), interrupted);
    if args.json {
        output::print_json(&json::design(&plan, solved, row, assessed.as_ref()))?;
    } else {
        output::print(text::design(solved, row, assessed.as_ref()))?;
    }
    (args.drawings).write(&plan, &solved.network, row, assessed.as_ref())?;
    match (row.record.status, &row.record.message) {
        (Status::Failed, Some(cause)) => Err(Failure::run(cause)),
        _ if interrupted => Err(Failure::run("interrupted; that is the best design so far")),
        _ => Ok(()),
    }
}

/// Reads the design of `--start`, and writes the file of `--write-problem`.
fn start_and_problem(args: &Args, job: &Job) -> Result<Option<Design>> {
    if args.start.is_none() && args.write_problem.is_none() {
        return Ok(None);
    }
    let submission = args.start.as_deref().map(design_file::read).transpose()?;
    let problem = job.problem()?;
    let routes = problem.list_routes().map_err(Failure::input)?;
    let mut start = None;
    if let Some((submission, file)) = submission.zip(args.start.as_ref()) {
        start = match Judge::new(&problem, &routes)?.judge(submission, job.settings().time_limit)? {
            Verdict::Valid(design) => Some(design),
            verdict => {
                return Err(Failure::input(format!(
                    "cannot start from {}: {}",
                    file.display(),
                    design_file::why_not(&verdict, Some(10))
                )));
            }
        };
    }
    if let Some(file) = &args.write_problem {
        output::write_file(file, &problem_json(job, &problem, &routes, start.as_ref()))?;
        output::note(format!("Wrote the problem to {}", file.display()));
    }
    Ok(start)
}

/// The network of a plan of one cell, with that cell as its one row.
pub(super) fn rows(plan: &Plan, record: Record) -> Result<NetworkRows<()>> {
    let mut record = Some(record);
    let solved = plan.rows(0, |_| {
        Ok::<_, Failure>(record.take().map(|record| (record, ())))
    })?;
    solved.ok_or_else(|| Failure::run("the solver left no record"))
}

/// Assesses the one row, in a small part of the time that its solve took. Rates of cuts ask for what the
/// design risks, and then that may take the rest of the time limit. A page waits a minute for it.
pub(super) fn assess(
    plan: &Plan,
    solved: &NetworkRows<()>,
    has_page: bool,
    interrupted: bool,
) -> Option<Assessment> {
    let (network, row) = (&solved.network, &solved.rows[0]);
    let spent = Duration::try_from_secs_f64(row.record.solve_seconds).unwrap_or_default();
    let mut allowed = (spent / 20).max(Duration::from_millis(500));
    if Risk::has_rates(network) && !interrupted {
        allowed = allowed.max(plan.job(0).settings().time_limit.saturating_sub(spent));
    }
    if has_page && !interrupted {
        allowed = allowed.max(Duration::from_secs(60));
    }
    let assessed = Assessment::of(plan, network, row, Instant::now().checked_add(allowed))?;
    if assessed.risk.is_none() && Risk::has_rates(network) {
        output::warn("no time was left for the downtime; a campaign's tables and `show` have it");
    }
    Some(assessed)
}
