//! `spansweep status`

pub(super) mod tables;
mod watch;

use std::path::PathBuf;

use spansweep_cluster::Campaign;

use crate::failure::{Failure, Result};
use crate::output::{self, Layout};

/// Show the progress, workers and failures of a running or a stopped campaign
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  spansweep status results\n  spansweep status results --watch")]
pub struct Args {
    /// The campaign's folder
    dir: PathBuf,
    /// Add progress by size and the estimates so far, and redraw until the run ends
    #[arg(long)]
    watch: bool,
    /// Print JSON; with --watch, a line of it now and then
    #[arg(long)]
    json: bool,
}

pub fn run(args: Args) -> Result {
    let campaign = Campaign::open(&args.dir)?;
    if args.watch {
        return watch::run(campaign, args.json);
    }
    let progress = campaign.progress()?;
    if args.json {
        let mut fields = serde_json::to_value(&progress).map_err(Failure::run)?;
        // Damage to one result leaves the progress worth showing.
        let current = (campaign.revision())
            .map(|revision| spansweep_analysis::current_tables(&args.dir, &revision));
        fields["current_tables"] = current.unwrap_or_default().into();
        return output::print_json(&fields);
    }
    let layout = Layout::Wrapped;
    let mut sections = vec![tables::overview(&progress, layout)];
    if !progress.workers.is_empty() {
        sections.push(tables::workers(&progress));
    }
    sections.extend(tables::present(&progress, layout));
    output::print(sections.join("\n\n"))
}
