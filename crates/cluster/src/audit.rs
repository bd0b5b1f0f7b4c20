//! Checking a campaign's stored results again.

use spansweep_sweep::{Checker, Status};

use crate::campaign::Campaign;

/// How many cells on either side a bound is compared with, lest the work grow with their square.
const NEIGHBOURS: usize = 16;

/// What the check of a campaign found. Each cell is in one of the first five fields.
pub struct Audit {
    /// The cells whose design passed.
    pub designs: usize,
    /// The cells that ended in good order without a design.
    pub without_design: usize,
    /// The cells that failed and left no design.
    pub failed: usize,
    /// The cells with no result.
    pub unsolved: usize,
    /// Each cell whose result did not pass, with the cause.
    pub faults: Vec<String>,
    /// The results that were not checked, since the sweep no longer has their cells.
    pub outside: usize,
}

impl Audit {
    /// Checks each design against its job, and each bound against the designs of nearby cells.
    /// `on_network` is called as each network is done.
    pub fn of(campaign: &Campaign, mut on_network: impl FnMut()) -> Self {
        let plan = campaign.plan();
        let mut checker = Checker::new();
        let (mut designs, mut without_design, mut failed) = (0, 0, 0);
        let mut faults = Vec::new();
        for network in 0..plan.network_count() {
            let mut fault =
                |cell, cause: String| faults.push(format!("{}: {cause}", plan.cell(cell)));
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
                    Ok(()) => without_design += 1,
                }
            }
            on_network();
        }
        let checked = designs + without_design + failed + faults.len();
        Self {
            designs,
            without_design,
            failed,
            unsolved: campaign.cells().saturating_sub(checked),
            faults,
            outside: campaign.stored().saturating_sub(checked),
        }
    }
}
