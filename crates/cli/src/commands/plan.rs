//! `spansweep plan`

use std::path::PathBuf;

use serde_json::json;
use spansweep_cluster::{Campaign, Condition, Workload};
use spansweep_sweep::Plan;

use super::solve::text::route_counts;
use crate::failure::Result;
use crate::output::{self, counted};

/// Check a sweep, and show what a run would solve
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  spansweep plan sweep.toml\n  spansweep plan sweep.toml --out results --all"
)]
pub struct Args {
    /// The sweep file
    sweep: PathBuf,
    /// A campaign folder, to see what is done already and why the other cells are new
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Count only the cells that match, such as method=mjcp or 'nodes>=100'; repeat it to narrow
    #[arg(long, value_name = "COLUMN=VALUE")]
    only: Vec<Condition>,
    /// Check and list every network and every cell to solve, however many there are
    #[arg(long)]
    all: bool,
    /// Print the counts as JSON
    #[arg(long)]
    json: bool,
}

const CELLS_SHOWN: usize = 3;

pub fn run(args: Args) -> Result {
    let plan = Plan::load(&args.sweep)?;
    plan.warnings().iter().for_each(output::warn);
    let folder = args.out.as_deref().filter(|out| Campaign::exists(out));
    args.only.iter().try_for_each(|only| only.check(&plan))?;
    let work = Workload::of(
        &plan,
        folder.map(Campaign::open).transpose()?.as_ref(),
        &args.only,
    );
    let (to_solve, core_hours) = (work.cells_to_solve(), work.worst_case_core_hours);
    let (obstacles, unchecked) = plan.foresee(args.all);
    let warn = || {
        obstacles
            .explain(|_| "will be")
            .iter()
            .for_each(output::warn)
    };
    if args.json {
        warn();
        let (infeasible, refused) = obstacles.counts();
        let reasons = work.to_solve.iter().map(|(reason, cells)| {
            let labels = args.all.then(|| labels(&plan, cells).collect::<Vec<_>>());
            json!({ "reason": reason, "count": cells.len(), "cells": labels })
        });
        return output::print_json(&json!({
            "cells": work.cells,
        "may_add": work.may_add,
            "done": work.done,
            "failed": work.failed,
            "to_solve": to_solve,
            "infeasible": infeasible,
            "refused": refused,
            "unchecked": unchecked,
            "worst_case_core_hours": core_hours,
            "results_outside_sweep": work.left_behind,
            "reasons": Vec::from_iter(reasons),
        }));
    }

    output::print(networks(&plan, args.all)?)?;
    output::print(format!(
        "\n{} = {}",
        product(&plan),
        counted(plan.len(), "cell")
    ))?;
    if let Some(columns) = plan
        .swept()
        .map(|label| label.column.to_owned())
        .reduce(|a, b| format!("{a}, {b}"))
    {
        output::print(format!("Those include the listed values of {columns}"))?;
    }
    if !args.only.is_empty() {
        output::print(format!("--only matches {}", counted(work.cells, "cell")))?;
    }
    if work.may_add > 0 {
        let (now, more) = (counted(work.cells, "cell"), work.may_add);
        output::print(format!(
            "The precision takes {now} for now, and may add up to {more}"
        ))?;
    }
    if let Some(folder) = &args.out {
        output::print(format!(
            "{} done in {}, {to_solve} to solve",
            work.done,
            folder.display()
        ))?;
    }
    for (reason, cells) in work
        .to_solve
        .iter()
        .filter(|_| folder.is_some() || args.all)
    {
        output::print(format!("  {}: {reason}", counted(cells.len(), "cell")))?;
        let shown = if args.all || cells.len() == CELLS_SHOWN + 1 {
            cells.len()
        } else {
            CELLS_SHOWN
        };
        for label in labels(&plan, cells).take(shown) {
            output::print(format!("    {label}"))?;
        }
        if cells.len() > shown {
            output::print(format!(
                "    and {} more; --all lists them",
                cells.len() - shown
            ))?;
        }
    }
    if work.failed > 0 {
        let failed = counted(work.failed, "cell");
        output::print(format!("{failed} failed; `run --retry-failed` tries again"))?;
    }
    if work.left_behind > 0 {
        let results = counted(work.left_behind, "result");
        output::print(format!("Kept in the store, outside this sweep: {results}"))?;
    }
    let seconds = plan.time_limit().as_secs_f64();
    let is_even = (0..plan.len()).all(|cell| plan.time_limit_of(cell) == plan.time_limit());
    output::print(format!(
        "Worst case: {core_hours:.2} core hours, at {}{seconds} s on {} for each cell to solve",
        if is_even { "" } else { "up to " },
        counted(plan.settings().threads, "thread")
    ))?;
    warn();
    if unchecked > 0 {
        output::note(format!(
            "Not checked for a design: {}; --all checks every one.",
            counted(unchecked, "cell")
        ));
    }
    Ok(())
}

fn labels(plan: &Plan, cells: &[usize]) -> impl Iterator<Item = String> {
    cells.iter().map(|&cell| plan.cell(cell).to_string())
}

/// The axes, as in `6 networks x 3 methods x 3 cost schemes`.
fn product(plan: &Plan) -> String {
    let axes = plan.axes();
    let others: usize = axes.iter().map(|(_, count)| count).product();
    let varied = axes.into_iter().filter(|&(_, count)| count > 1);
    let factors = [("network", plan.len() / others)].into_iter().chain(varied);
    factors
        .map(|(name, count)| counted(count, name))
        .collect::<Vec<_>>()
        .join(" x ")
}

/// The table of networks and route counts.
fn networks(plan: &Plan, all: bool) -> Result<String> {
    let (count, networks) = (plan.network_count(), plan.sample_networks(all));
    let (shown, mut rows, mut has_lengths) = (networks.len(), Vec::new(), false);
    for network in networks {
        let (info, survey) = (plan.network_info(network), plan.survey(network)?);
        let mut name = info.name;
        if let Some(unit) = info
            .demand_unit
            .filter(|_| plan.swept().any(|own| own.column == "demand_unit"))
        {
            name += &format!(" demand_unit={unit}");
        }
        if info.traffic_scale != 1.0 {
            name += &format!(" traffic={}", info.traffic_scale);
        }
        if info.demand_scale != 1.0 {
            name += &format!(" scale={}", info.demand_scale);
        }
        has_lengths = survey.length_limits.iter().any(|limit| limit != "none");
        for ((hop_limit, counts), km) in survey.routes.into_iter().zip(survey.length_limits) {
            let [mut working, restoration] =
                (counts.as_ref()).map_or(["-", "-"].map(String::from), route_counts);
            if !survey.working_routes_apply {
                working = "-".into();
            }
            let mut row = vec![
                name.clone(),
                info.nodes.to_string(),
                info.spans.to_string(),
                survey.network.total_demand().to_string(),
                hop_limit,
            ];
            row.extend(has_lengths.then_some(km));
            row.extend([working, restoration]);
            rows.push(row);
        }
    }
    let mut header = vec!["network", "nodes", "spans", "demand", "hops"];
    header.extend(has_lengths.then_some("km"));
    header.extend(["working\nroutes", "restoration\nroutes"]);
    let mut table = output::table(&header, rows);
    if shown < count {
        let varies = |axis| (plan.axes().iter()).any(|&(name, count)| name == axis && count > 1);
        let what = match ["traffic scale", "demand scale"].map(varies) {
            [true, true] => "combinations of a network and its scales",
            [true, false] => "pairs of a network and a traffic scale",
            [false, true] => "pairs of a network and a demand scale",
            [false, false] => "networks",
        };
        table += &format!("\nThese are {shown} of {count} {what}; --all lists them all.");
    }
    Ok(table)
}
