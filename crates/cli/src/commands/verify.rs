//! `spansweep verify`

use std::path::PathBuf;

use indicatif::ProgressBar;
use spansweep_cluster::{Audit, Campaign};

use crate::failure::{Failure, Result};
use crate::output::{self, counted};

/// Check every stored design again
///
/// Each design is checked in whole numbers against its network, routes and prices. Each bound, and
/// each claim that no design exists, is checked against the designs of nearby cells of the
/// same network.
#[derive(clap::Args)]
#[command(after_help = "Example:\n  spansweep verify results")]
pub struct Args {
    /// The campaign folder
    dir: PathBuf,
}

pub fn run(args: Args) -> Result {
    let campaign = Campaign::open(&args.dir)?;
    let plan = campaign.plan();
    let bar = ProgressBar::new(plan.network_count() as u64);
    let audit = Audit::of(&campaign, || bar.inc(1));
    bar.finish_and_clear();

    audit.faults.iter().try_for_each(output::print)?;
    let rest = [
        (audit.without_design, "without a design"),
        (audit.failed, "failed"),
        (audit.unsolved, "not solved yet"),
    ];
    let rest = rest.iter().filter(|(count, _)| *count > 0);
    let rest: String = rest
        .map(|(count, what)| format!(", {count} {what}"))
        .collect();
    let cells = counted(campaign.cells(), "cell");
    output::print(format!(
        "{cells}: {} verified{rest}",
        counted(audit.designs, "design")
    ))?;
    if let outside @ 1.. = audit.outside {
        let results = counted(outside, "result");
        output::note(format!(
            "Not checked, since the sweep no longer has their cells: {results}"
        ));
    }
    match audit.faults.len() {
        0 => Ok(()),
        count => Err(Failure::run(format!(
            "{} did not pass",
            counted(count, "stored result")
        ))),
    }
}
