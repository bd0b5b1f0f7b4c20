//! `spansweep plan`

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use serde_json::json;
use spansweep_cluster::{Campaign, CellState};
use spansweep_sweep::{Changes, Obstacles, Plan};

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
    /// Check and list every network and every cell to solve, however many there are
    #[arg(long)]
    all: bool,
    /// Print the counts as JSON
    #[arg(long)]
    json: bool,
}

const NETWORKS_SHOWN: usize = 12;
const CELLS_SHOWN: usize = 3;

/// How long the networks of the table are searched for obstacles, and how long the others.
const SEARCHES: (Duration, Duration) = (Duration::from_secs(10), Duration::from_secs(1));

/// What a run would do.
#[derive(Default)]
struct Work {
    done: usize,
    failed: usize,
    /// Results in the store that are no cell of this sweep.
    left_behind: usize,
    /// The cells to solve, by reason.
    to_solve: Vec<(String, Vec<usize>)>,
}

pub fn run(args: Args) -> Result {
    let plan = Plan::load(&args.sweep)?;
    plan.warnings().iter().for_each(output::warn);
    let folder = args.out.as_deref().filter(|out| Campaign::exists(out));
    let work = match folder {
        Some(folder) => compare(&plan, folder)?,
        None => Work {
            to_solve: vec![("nothing is solved yet".into(), (0..plan.len()).collect())],
            ..Work::default()
        },
    };
    let to_solve = plan.len() - work.done - work.failed;
    let (seconds, threads) = (plan.time_limit().as_secs_f64(), plan.settings().threads);
    let core_hours = to_solve as f64 * seconds * threads as f64 / 3600.0;
    let (obstacles, unchecked) = foresee(&plan, args.all);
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
            "cells": plan.len(),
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
    output::print(format!(
        "Worst case: {core_hours:.2} core hours, at {seconds} s on {} for each cell to solve",
        counted(threads, "thread")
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

/// The cells that will be infeasible or refused, and how many there was no time to check.
fn foresee(plan: &Plan, all: bool) -> (Obstacles, usize) {
    let (mut found, shown) = (Obstacles::default(), shown(plan, all));
    let others = (0..plan.network_count()).filter(|network| shown.binary_search(network).is_err());
    let mut search = |networks: &mut dyn Iterator<Item = usize>, time| {
        let deadline = (!all).then(|| Instant::now() + time);
        let unchecked = networks.map(|network| plan.foresee(network, deadline, &mut found));
        unchecked.sum::<usize>()
    };
    let unchecked =
        search(&mut shown.iter().copied(), SEARCHES.0) + search(&mut { others }, SEARCHES.1);
    (found, unchecked)
}

/// The networks of the table: all of them, or a few from end to end.
fn shown(plan: &Plan, all: bool) -> Vec<usize> {
    let count = plan.network_count();
    if all || count <= 2 * NETWORKS_SHOWN {
        return (0..count).collect();
    }
    let steps = 0..NETWORKS_SHOWN;
    steps
        .map(|step| step * (count - 1) / (NETWORKS_SHOWN - 1))
        .collect()
}

fn labels(plan: &Plan, cells: &[usize]) -> impl Iterator<Item = String> {
    cells.iter().map(|&cell| plan.cell(cell).to_string())
}

fn compare(plan: &Plan, folder: &Path) -> Result<Work> {
    let campaign = Campaign::open(folder)?;
    let changes = Changes::new(plan, campaign.plan());
    let mut work = Work::default();
    let mut reopened = 0;
    for cell in 0..plan.len() {
        let reason = match campaign.state(&plan.key(cell), plan.time_limit()) {
            CellState::Done => {
                work.done += 1;
                continue;
            }
            CellState::Failed => {
                work.failed += 1;
                continue;
            }
            CellState::Reopened => {
                reopened += 1;
                "a lower time limit stopped the solve".into()
            }
            _ => changes
                .reason(cell)
                .unwrap_or_else(|| "the last run did not get that far".into()),
        };
        match work.to_solve.iter_mut().find(|(known, _)| *known == reason) {
            Some((_, cells)) => cells.push(cell),
            None => work.to_solve.push((reason, vec![cell])),
        }
    }
    work.left_behind = campaign
        .stored()
        .saturating_sub(work.done + work.failed + reopened);
    Ok(work)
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
    let (count, networks) = (plan.network_count(), shown(plan, all));
    let (shown, mut rows) = (networks.len(), Vec::new());
    for network in networks {
        let (info, survey) = (plan.network_info(network), plan.survey(network)?);
        let mut name = info.name;
        if info.demand_scale != 1.0 {
            name += &format!(" scale={}", info.demand_scale);
        }
        for (hop_limit, counts) in survey.routes {
            let or_dash = |count: Option<(bool, u64)>| match count {
                Some((true, _)) => "any".into(),
                Some((false, listed)) => listed.to_string(),
                None => "-".into(),
            };
            let working = counts.as_ref().filter(|_| survey.working_routes_apply);
            rows.push(vec![
                name.clone(),
                info.nodes.to_string(),
                info.spans.to_string(),
                survey.network.total_demand().to_string(),
                hop_limit,
                or_dash(working.map(|counts| (counts.any_working, counts.working_routes))),
                or_dash(counts.map(|counts| (counts.any_restoration, counts.restoration_routes))),
            ]);
        }
    }
    let header = [
        "network",
        "nodes",
        "spans",
        "demand",
        "hops",
        "working\nroutes",
        "restoration\nroutes",
    ];
    let mut table = output::table(&header, rows);
    if shown < count {
        table += &format!("\nThese are {shown} of {count} networks; --all lists them all.");
    }
    Ok(table)
}
