//! `spansweep check`

use std::path::PathBuf;

use serde_json::json;
use spansweep_sweep::{Judge, Verdict};

use super::solve;
use crate::design_file::{read, why_not};
use crate::failure::{Failure, Result};
use crate::output;
use crate::problem_args::{ProblemArgs, seconds};

/// Verify and price a design of your own
///
/// A design is JSON with `working_routes` and `restoration_routes`, as `solve --json` prints them,
/// and with `multiple_restoration_routes` under risk groups or a dual level.
/// Its spare capacity and its modules are worked out. It may instead give only `spans`, each with
/// its `id` and `modules`, and flows are then sought in those. `spansweep schema design` has the format.
#[derive(clap::Args)]
#[command(allow_negative_numbers = true, after_help = EXAMPLES)]
pub struct Args {
    /// Wall seconds to seek flows, for a design that gives only its modules
    #[arg(long, value_name = "SECONDS", default_value_t = 60.0, value_parser = seconds)]
    time_limit: f64,
    /// Print the verdict, and the design with its routes, as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    problem: ProblemArgs,
    /// The design's file
    #[arg(help_heading = None::<&str>)]
    design: PathBuf,
}

const EXAMPLES: &str = "\
Example:
  spansweep solve network.json --cost-scheme 6x2x --json > design.json
  spansweep check network.json design.json --cost-scheme 6x2x

Exit status: 0 for a valid design, 1 for any other, 2 for bad input or usage.";

/// The fields of `solve --json` that are about a solve.
const OF_A_SOLVE: [&str; 12] = [
    "job_key",
    "engine",
    "solver_seed",
    "threads",
    "solve_seconds",
    "total_seconds",
    "time_limit",
    "time_per_node",
    "timed_out",
    "best_cost",
    "best_objective",
    "best_lower_bound",
];

pub fn run(args: Args) -> Result {
    let mut cell = args.problem.cell();
    cell.time_limit = Some(args.time_limit);
    let plan = cell.plan(&args.problem.network)?;
    plan.warnings().iter().for_each(output::warn);
    let (submission, job) = (read(&args.design)?, plan.job(0));
    let (stated, claim) = (submission.cost, submission.lower_bound);
    let problem = job.problem()?;
    let routes = problem.list_routes().map_err(Failure::input)?;
    let judge = Judge::new(&problem, &routes)?;
    let verdict = judge.judge(submission, job.settings().time_limit)?;
    let Verdict::Valid(design) = verdict else {
        let (valid, broken) = match &verdict {
            Verdict::Broken(broken) => (Some(false), &broken[..]),
            _ => (None, &[][..]),
        };
        match args.json {
            true => output::print_json(&json!({ "valid": valid, "broken": broken, "cost": null }))?,
            false => broken
                .iter()
                .try_for_each(|own| output::print(&own.message))?,
        }
        let (file, why) = (args.design.display(), why_not(&verdict, None));
        return Err(Failure::run(format!(
            "{file}, as a design of {}: {why}",
            plan.cell(0)
        )));
    };

    let mut record = judge.record(&job, design);
    (record.claimed_lower_bound, record.routes) = (claim, Some(routes.counts()));
    let solved = solve::rows(&plan, record)?;
    let row = &solved.rows[0];
    let assessed = solve::assess(&plan, &solved, false, false);
    if args.json {
        let mut design = solve::json::design(&plan, &solved, row, assessed.as_ref());
        design
            .fields
            .retain(|name, _| !OF_A_SOLVE.contains(&name.as_str()));
        design.fields.shift_insert(0, "valid".into(), true.into());
        design.fields.shift_insert(1, "broken".into(), json!([]));
        output::print_json(&design)?;
    } else {
        output::print(solve::text::with_status(
            &solved,
            row,
            assessed.as_ref(),
            "valid".into(),
        ))?;
    }
    row.record.message.iter().for_each(output::warn);
    if let Some((stated, cost)) = stated
        .zip(row.cost())
        .filter(|(a, b)| (a - b).abs() > 1e-9 * b)
    {
        output::warn(format!(
            "the file says that it costs {stated}, and its flows cost {cost} here; if those should \
             agree, give `check` the prices and the other flags that it was made with"
        ));
    }
    Ok(())
}
