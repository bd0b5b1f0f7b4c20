//! The parts of a campaign's status, as text.

use spansweep_cluster::{Estimate, Progress, SizeProgress, Target, WorkerState};

use crate::output::{self, Layout};
use crate::progress::{counts, duration};

/// The most workers that the table lists.
const MAX_LISTED: usize = 30;

pub fn overview(progress: &Progress, layout: Layout) -> String {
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
        (
            "Core hours",
            Some(core_hours(progress)).filter(|_| progress.total_core_hours > 0.0),
        ),
        ("Held up", progress.held_up.clone()),
        ("Rate", progress.cells_per_second.map(rate)),
        (
            "Time left",
            progress
                .seconds_left
                .map(|seconds| format!("about {}", duration(seconds))),
        ),
    ];
    layout.table(
        &[],
        lines
            .into_iter()
            .filter_map(|(name, value)| Some(vec![name.into(), value?])),
    )
}

pub fn workers(progress: &Progress) -> String {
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
pub fn failures(progress: &Progress, layout: Layout) -> String {
    let groups = progress.failures.iter();
    let rows = groups.map(|group| {
        vec![
            group.attempts.to_string(),
            group.cause.clone(),
            group.example.clone(),
        ]
    });
    layout.table(&["Failed attempts", "Cause", "First cell"], rows)
}

/// Those of all runs, and of this one against its budget.
pub fn core_hours(progress: &Progress) -> String {
    let all = hours(progress.total_core_hours);
    match progress.budget {
        Some(budget) => format!(
            "{all} in all runs, and {} of the latest's budget of {budget}",
            hours(progress.core_hours)
        ),
        None => format!("{all} in all runs"),
    }
}

/// Two significant digits at least.
fn hours(hours: f64) -> String {
    let places = (1.0 - hours.log10().floor()).clamp(0.0, 4.0) as usize;
    if hours > 0.0 {
        format!("{hours:.places$}")
    } else {
        "0".into()
    }
}

fn percent(share: Option<f64>) -> String {
    share.map_or("-".into(), |share| format!("{:.1}%", 100.0 * share))
}

pub fn sizes(sizes: &[SizeProgress], layout: Layout) -> String {
    let rows = sizes.iter().map(|size| {
        let counts =
            [size.nodes, size.cells, size.done, size.proved].map(|count| count.to_string());
        [&counts[..], &[percent(size.gap), hours(size.core_hours)]].concat()
    });
    layout.table(
        &["Nodes", "Cells", "Done", "Proved", "Mean gap", "Core hours"],
        rows,
    )
}

fn running(progress: &Progress, layout: Layout) -> String {
    let rows = progress.running_cells.iter().map(|own| {
        let time = format!("{} of {}", duration(own.seconds), duration(own.time_limit));
        vec![time, percent(own.gap), own.cell.clone(), own.worker.clone()]
    });
    layout.table(&["Running for", "Gap", "Cell", "Worker"], rows)
}

/// The share eliminated, and its interval if it has one.
pub fn share(estimate: &Estimate) -> String {
    let reach = estimate.half_width.map(|reach| format!(" ± {reach:.1}"));
    format!(
        "{:4.1}%{}",
        estimate.eliminated_percent,
        reach.unwrap_or_default()
    )
}

pub fn estimates(estimates: &[Estimate], layout: Layout) -> String {
    let columns = estimates
        .iter()
        .take(1)
        .flat_map(|own| &own.labels)
        .map(|label| label.0);
    let rows = estimates.iter().map(|own| {
        let values = own.labels.iter().map(|label| label.1.clone());
        [share(own), own.networks.to_string()]
            .into_iter()
            .chain(values)
            .collect()
    });
    layout.table(
        &Vec::from_iter(["Eliminated", "Networks"].into_iter().chain(columns)),
        rows,
    )
}

/// What the networks that have a precision have reached, and what the rest would take.
pub fn targets(targets: &[Target]) -> Option<String> {
    let columns = targets.first()?.labels.iter().map(|label| label.0);
    let rows = targets.iter().map(|own| {
        let rest = match own.networks_needed.zip(own.core_hours_needed) {
            None if own.networks > 0 => "not known, since no network has a design".into(),
            None => "not known yet".into(),
            Some((needed, _)) if needed == own.networks => "no more".into(),
            Some((needed, rest)) => format!(
                "about {needed} networks{}, and {} more core hours",
                if needed > own.at_most {
                    ", past `at_most`"
                } else {
                    ""
                },
                hours(rest)
            ),
        };
        let reach = own
            .half_width
            .map_or("-".into(), |reach| format!("{reach:.2}"));
        let figures = [
            own.networks.to_string(),
            reach,
            own.precision.to_string(),
            rest,
        ];
        own.labels
            .iter()
            .map(|label| label.1.clone())
            .chain(figures)
            .collect()
    });
    let header =
        Vec::from_iter(columns.chain(["Networks", "Widest ±", "Asked ±", "The precision takes"]));
    let rest: f64 = targets.iter().filter_map(|own| own.core_hours_needed).sum();
    let total =
        (rest > 0.0).then(|| format!("\nThe rest would take about {} core hours.", hours(rest)));
    Some(output::table(&header, rows) + &total.unwrap_or_default())
}

/// The tables of what is running, waiting and failing, where there is any.
pub fn present(progress: &Progress, layout: Layout) -> Vec<String> {
    let mut sections = Vec::new();
    if !progress.running_cells.is_empty() {
        sections.push(running(progress, layout));
    }
    if !progress.pending_jobs.is_empty() {
        let rows = progress.pending_jobs.iter().map(|group| {
            let remedy = group.remedy.clone().unwrap_or_default();
            vec![group.jobs.to_string(), group.reason.clone(), remedy]
        });
        sections.push(layout.table(&["Waiting jobs", "Reason", "Remedy"], rows));
    }
    if !progress.failures.is_empty() {
        sections.push(failures(progress, layout));
    }
    sections
}
