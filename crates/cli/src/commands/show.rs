//! `spansweep show`

use std::borrow::Cow;
use std::path::PathBuf;

use serde::Serialize;
use spansweep_analysis::Assessment;
use spansweep_cluster::{Campaign, Condition};
use spansweep_sweep::{JobKey, Plan};

use super::solve;
use crate::draw::DrawArgs;
use crate::failure::{Failure, Result};
use crate::output;

/// Print or draw one stored cell, with its attempts
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// The folder of a running or a stopped campaign
    dir: PathBuf,
    /// Which cell, by a column of the results; repeat it until one is left
    #[arg(long, value_name = "COLUMN=VALUE")]
    only: Vec<Condition>,
    /// Show the best design of the cells that match, which may differ in engine, seed and time
    #[arg(long)]
    best: bool,
    /// Print the design, with its routes, as JSON
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    drawings: DrawArgs,
}

const EXAMPLES: &str = "\
Examples:
  spansweep show results --only network=polska --only method=mjcp --only cost_scheme=3x2x
  spansweep show results --only job_key=5f1c09ab --draw design.svg
  spansweep show results --only network=polska --only method=mjcp --best";

/// How many cells are listed when several match.
const LISTED: usize = 10;

/// What `solve --json` prints, and the cell's history.
#[derive(Serialize)]
struct Shown<'a, D> {
    #[serde(flatten)]
    design: D,
    design_from: Option<String>,
    worker: &'a str,
    attempts: u32,
    failed_attempts: Vec<serde_json::Value>,
}

pub fn run(args: Args) -> Result {
    let campaign = Campaign::open(&args.dir)?;
    let (others, mut plan) = (campaign.others()?, Cow::Borrowed(campaign.plan()));
    let mut cell = the_one(&campaign, &args.only, args.best)?;
    let lookup = |key: &_| Ok::<_, Failure>(campaign.get(key)?.map(|stored| (stored.record, ())));
    let mut solved = plan.rows_beside(plan.network_of(cell), &others, lookup)?;
    let mut rows = solved.iter().flat_map(|solved| &solved.rows);
    let own = rows.find(|row| args.best && row.problem_key == plan.problem_key(cell));
    // The best design may be that of a cell which only an earlier sweep has.
    if let Some(best) = own.map(|row| row.best)
        && let Some((its_plan, holder)) = best
            .holder
            .map(|key| campaign.locate(&key))
            .transpose()?
            .flatten()
    {
        solved = its_plan.rows(its_plan.network_of(holder), lookup)?;
        (solved.iter_mut().flat_map(|solved| &mut solved.rows)).for_each(|row| row.best = best);
        (plan, cell) = (Cow::Owned(its_plan), holder);
    }
    let (plan, key) = (&*plan, plan.key(cell));
    let failed = campaign.failed_attempts(&key)?;
    let failures = (!failed.is_empty()).then(|| {
        let rows =
            (failed.iter()).map(|attempt| vec![attempt.worker.clone(), attempt.cause.clone()]);
        output::table(&["failed on", "cause"], rows)
    });

    let row = (solved.iter().flat_map(|solved| &solved.rows)).find(|row| row.index == cell);
    let (Some(solved), Some(row), Some(stored)) = (&solved, row, campaign.get(&key)?) else {
        failures.iter().for_each(output::note);
        let cell = plan.cell(cell);
        return Err(Failure::run(format!("{cell} has no result yet")));
    };
    let design_from = row.record.design_from.map(|key| key.to_string());
    let assessed = Assessment::of(plan, &solved.network, row, None);
    if args.json {
        let attempts = failed.iter();
        output::print_json(&Shown {
            design: solve::json::design(plan, solved, row, assessed.as_ref()),
            design_from,
            worker: &stored.worker,
            attempts: stored.attempts,
            failed_attempts: attempts
                .map(|attempt| serde_json::json!({ "worker": attempt.worker, "cause": attempt.cause }))
                .collect(),
        })?;
    } else {
        let facts = [
            ("job key", Some(key.to_string())),
            ("design from", design_from),
            (
                "worker",
                Some(stored.worker).filter(|name| !name.is_empty()),
            ),
            ("attempts", Some(stored.attempts.to_string())),
        ];
        let facts = facts
            .into_iter()
            .filter_map(|(name, value)| Some(vec![name.into(), value?]));
        let parts = [
            solve::text::design(solved, row, assessed.as_ref()),
            output::table(&[], facts),
        ];
        output::print(Vec::from_iter(parts.into_iter().chain(failures)).join("\n\n"))?;
    }
    (args.drawings).write(plan, &solved.network, row, assessed.as_ref())
}

/// The only cell that meets the conditions, or with `best` one of the only problem.
fn the_one(campaign: &Campaign, only: &[Condition], best: bool) -> Result<usize> {
    let (plan, cells) = (campaign.plan(), campaign.select(only)?);
    let all_share = |key: fn(&Plan, usize) -> JobKey| {
        cells
            .iter()
            .all(|&cell| key(plan, cell) == key(plan, cells[0]))
    };
    match cells[..] {
        [] => Err(Failure::input("no cell meets all of those conditions")),
        // Networks of equal content share their keys, and so their results.
        [first, ..] if all_share(if best { Plan::problem_key } else { Plan::key }) => Ok(first),
        _ => {
            let line = |&cell: &usize| {
                let key = plan.key(cell).to_string();
                format!("\n  job_key={}  {}", &key[..12], plan.cell(cell))
            };
            let lines: String = cells.iter().take(LISTED).map(line).collect();
            let other = if all_share(Plan::problem_key) {
                ", or --best for the best of them"
            } else {
                ""
            };
            let more = if cells.len() > LISTED { "\n  ..." } else { "" };
            Err(Failure::input(format!(
                "{} cells match; add --only until one is left{other}{lines}{more}",
                cells.len()
            )))
        }
    }
}
