//! `spansweep merge`

use std::path::PathBuf;

use spansweep_analysis::ExportOptions;
use spansweep_cluster::{Campaign, CellState, Intake, Stop};

use super::export;
use crate::failure::{Failure, Result};
use crate::output::{self, counted};
use crate::progress::Display;

/// Add other campaigns' results to a campaign
///
/// Every design is verified, and of two results for one cell the better is kept. The sources are
/// only read.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  spansweep merge north south --into results")]
pub struct Args {
    /// The campaigns to take results from
    #[arg(required = true, value_name = "DIR")]
    sources: Vec<PathBuf>,
    /// The campaign to add them to. A new folder takes the sweep of the source with most cells
    #[arg(long, value_name = "DIR")]
    into: PathBuf,
}

pub fn run(args: Args) -> Result {
    let first = args
        .sources
        .first()
        .filter(|_| !Campaign::exists(&args.into));
    export::check_tables(
        &args.into,
        Campaign::open(first.unwrap_or(&args.into))?.plan(),
        false,
    )?;
    if Campaign::changed(&args.into).is_none() {
        spansweep_analysis::forget_exports(&args.into)?;
    }
    let (stop, mut display) = (Stop::on_signals()?, Display::new());
    let merged = spansweep_cluster::merge(&args.sources, &args.into, &stop, &mut |notice| {
        display.show(notice)
    })?;
    let rows = args
        .sources
        .iter()
        .zip(&merged.sources)
        .map(|(path, taken)| {
            let left_out = taken.rejected + taken.unverifiable;
            let counts = [taken.added, taken.improved, taken.known, left_out];
            let counts = counts.map(|count| count.to_string());
            [&[path.display().to_string()], &counts[..]].concat()
        });
    let table = output::table(&["From", "New", "Better", "Known", "Left out"], rows);
    output::print(format!("{table}\n"))?;
    export::print(&export::write_tables(
        &args.into,
        &args.into,
        &ExportOptions::default(),
    )?)?;

    let campaign = Campaign::open(&args.into)?;
    let plan = campaign.plan();
    let is_stored =
        |&cell: &usize| campaign.state(&plan.key(cell), plan.time_limit()) != CellState::New;
    let inside = (0..plan.len()).filter(is_stored).count();
    if let outside @ 1.. = campaign.stored().saturating_sub(inside) {
        output::note(format!(
            "Kept in the store, outside this campaign's sweep: {}. `run` with a sweep that has \
             their cells puts them in the tables, and does not solve them again.",
            counted(outside, "result")
        ));
    }
    let total = |count: fn(&Intake) -> usize| merged.sources.iter().map(count).sum();
    if let count @ 1.. = total(|taken| taken.unverifiable) {
        output::warn(format!(
            "left out {} that no sweep of the same campaign has a cell for; `run` such a sweep \
             there, and merge again",
            counted(count, "result")
        ));
    }
    match total(|taken| taken.rejected) {
        0 => Ok(()),
        count => Err(Failure::run(format!(
            "left out {} that did not pass; the others are merged",
            counted(count, "result")
        ))),
    }
}
