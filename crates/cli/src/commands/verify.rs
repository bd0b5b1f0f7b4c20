//! `spansweep verify`

use std::path::PathBuf;

use indicatif::ProgressIterator;
use spansweep_cluster::Campaign;
use spansweep_sweep::{Checker, Status};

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

/// How many cells on either side a bound is compared with, lest the work grow with their square.
const NEIGHBOURS: usize = 16;

pub fn run(args: Args) -> Result {
    let campaign = Campaign::open(&args.dir)?;
    let plan = campaign.plan();
    let mut checker = Checker::new();
    let (mut designs, mut others, mut failed) = (0, 0, 0);
    let mut faults = Vec::new();
    for network in (0..plan.network_count()).progress() {
        let mut fault = |cell, cause: String| faults.push(format!("{}: {cause}", plan.cell(cell)));
        let mut sound = Vec::new();
        for cell in plan.cells_of(network) {
            let job = plan.job(cell);
            match campaign.get(&job.key()) {
                Ok(Some(stored)) => match checker.check(&job, &stored.record) {
                    Ok(()) => sound.push((cell, job, stored.record)),
                    Err(error) => fault(cell, error.to_string()),
                },
                Ok(None) => {}
                Err(error) => fault(cell, error.to_string()),
            }
        }
        for (position, (cell, job, record)) in sound.iter().enumerate() {
            let before = sound[..position].iter().rev().take(NEIGHBOURS);
            let after = sound[position + 1..].iter().take(NEIGHBOURS);
            let related = before.chain(after).map(|(_, _, record)| record);
            match checker.cross_check(job, record, related) {
                Err(error) => fault(*cell, error.to_string()),
                Ok(()) if record.design.is_some() => designs += 1,
                Ok(()) if record.status == Status::Failed => failed += 1,
                Ok(()) => others += 1,
            }
        }
    }

    faults.iter().try_for_each(output::print)?;
    let unsolved = plan.len() - designs - others - failed - faults.len();
    let rest = [
        (others, "without a design"),
        (failed, "failed"),
        (unsolved, "not solved yet"),
    ];
    let rest = rest.iter().filter(|(count, _)| *count > 0);
    let rest: String = rest
        .map(|(count, what)| format!(", {count} {what}"))
        .collect();
    let cells = counted(plan.len(), "cell");
    output::print(format!(
        "{cells}: {} verified{rest}",
        counted(designs, "design")
    ))?;
    if let outside @ 1.. = campaign.stored().saturating_sub(plan.len() - unsolved) {
        let results = counted(outside, "result");
        output::note(format!(
            "Not checked, since the sweep no longer has their cells: {results}"
        ));
    }
    match faults.len() {
        0 => Ok(()),
        count => Err(Failure::run(format!(
            "{} did not pass",
            counted(count, "stored result")
        ))),
    }
}
