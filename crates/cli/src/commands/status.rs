//! `spansweep status`

use std::path::PathBuf;

use spansweep_cluster::{Campaign, Progress, WorkerState};

use crate::failure::{Failure, Result};
use crate::output;
use crate::progress::{counts, duration};

/// The most workers that the table lists.
const MAX_LISTED: usize = 30;

/// Show the progress, workers and failures of a running or a stopped campaign
#[derive(clap::Args)]
#[command(after_help = "Example:\n  spansweep status results")]
pub struct Args {
    /// The campaign's folder
    dir: PathBuf,
    /// Print JSON
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args) -> Result {
    let campaign = Campaign::open(&args.dir)?;
    let progress = campaign.progress()?;
    if args.json {
        let mut fields = serde_json::to_value(&progress).map_err(Failure::run)?;
        // Damage to one result leaves the progress worth showing.
        let current = (campaign.revision())
            .map(|revision| spansweep_analysis::current_tables(&args.dir, &revision));
        fields["current_tables"] = current.unwrap_or_default().into();
        return output::print_json(&fields);
    }
    let mut sections = vec![overview(&progress)];
    if !progress.workers.is_empty() {
        sections.push(workers(&progress));
    }
    if !progress.pending_jobs.is_empty() {
        let rows = progress.pending_jobs.iter().map(|group| {
            let remedy = group.remedy.clone().unwrap_or_default();
            vec![group.jobs.to_string(), group.reason.clone(), remedy]
        });
        sections.push(output::table(&["Waiting jobs", "Reason", "Remedy"], rows));
    }
    if !progress.failures.is_empty() {
        sections.push(failures(&progress));
    }
    output::print(sections.join("\n\n"))
}

fn overview(progress: &Progress) -> String {
    let state = match progress.running {
        true => "running",
        false if progress.done == progress.cells => "finished",
        false => "stopped; the same `run` command resumes it",
    };
    let mut done = format!("{} of {} cells", progress.done, progress.cells);
    if progress.done > 0 {
        done += &format!(" ({})", counts(progress).collect::<Vec<_>>().join(", "));
    }
    let rate = |rate: f64| match rate {
        1.0.. => format!("{rate:.1} cells a second"),
        _ => format!("{:.1} cells an hour", rate * 3600.0),
    };
    let lines = [
        ("Campaign", Some(state.to_owned())),
        ("Done", Some(done)),
        (
            "Solving",
            progress
                .running
                .then(|| output::counted(progress.solving, "cell")),
        ),
        ("Rate", progress.cells_per_second.map(rate)),
        (
            "Time left",
            progress
                .seconds_left
                .map(|seconds| format!("about {}", duration(seconds))),
        ),
    ];
    output::table(
        &[],
        lines
            .into_iter()
            .filter_map(|(name, value)| Some(vec![name.into(), value?])),
    )
}

fn workers(progress: &Progress) -> String {
    let mut workers: Vec<_> = progress.workers.iter().collect();
    workers.sort_by_key(|worker| (worker.state != WorkerState::SetAside, worker.failures == 0));
    let rows = workers.iter().take(MAX_LISTED).map(|worker| {
        let state = worker.state.as_str();
        let state = worker
            .fault
            .as_ref()
            .map_or(state.into(), |fault| format!("{state}: {fault}"));
        let figures = [
            worker.slots as usize,
            worker.solving,
            worker.done,
            worker.failures,
        ];
        let figures = figures.map(|figure| figure.to_string());
        [worker.name.clone()]
            .into_iter()
            .chain(figures)
            .chain([state])
            .collect()
    });
    let table = output::table(
        &["Worker", "Slots", "Solving", "Done", "Failures", "State"],
        rows,
    );
    match workers.len().saturating_sub(MAX_LISTED) {
        0 => table,
        more => format!("{table}\nand {more} more, which --json lists"),
    }
}

/// The failed attempts by cause.
pub fn failures(progress: &Progress) -> String {
    let groups = progress.failures.iter();
    let rows = groups.map(|group| {
        vec![
            group.attempts.to_string(),
            group.cause.clone(),
            group.example.clone(),
        ]
    });
    output::table(&["Failed attempts", "Cause", "First cell"], rows)
}
