//! What the coordinator, its workers and the Slurm launcher must agree on, beyond the gRPC contract.

use std::time::Duration;

/// The metadata of a refusal that no later worker would escape.
pub(crate) const CALLED_OFF: &str = "spansweep-called-off";

/// The metadata in which a coordinator says how many bytes a worker's message may have.
pub(crate) const MAX_MESSAGE_KEY: &str = "spansweep-max-message";

/// What this coordinator says there. A row of the store holds at most 10^9 bytes.
pub(crate) const MAX_REPORT: usize = 900 << 20;

/// The most slots that one worker may have.
pub(crate) const MAX_SLOTS: u32 = 4096;

/// How long after one process another may get the signal that was meant for the whole job.
pub(crate) const SIGNAL_LAG: Duration = Duration::from_secs(3);

/// The wall time that a cell with this time limit needs, start and report included.
pub(crate) fn time_needed(limit: Duration) -> Duration {
    limit
        .saturating_add(limit / 10)
        .saturating_add(Duration::from_secs(2))
}

/// How many cells of so many threads fit in these slots. A cell that asks for more than there are
/// gets them all.
pub(crate) fn lanes(slots: u32, threads: usize) -> u32 {
    (slots as usize / threads.max(1)).max(1) as u32
}
