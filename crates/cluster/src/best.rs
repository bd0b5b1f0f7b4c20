//! Which of a cell's records to keep.

use spansweep_sweep::{Record, Status};

/// The best that a cell's verified records, the oldest first, know between them.
pub(crate) fn best_of(records: impl IntoIterator<Item = Option<Record>>) -> Option<Record> {
    let records = records.into_iter().flatten();
    records.reduce(|earlier, later| match () {
        () if disproves(&later, &earlier) => later,
        () if disproves(&earlier, &later) => earlier,
        // The later sets the terms of the two, and must not reopen a cell that reached its gap.
        () if earlier.status == Status::Feasible && !earlier.timed_out && later.timed_out => {
            combined(later, earlier)
        }
        () => combined(earlier, later),
    })
}

/// [`Record::merged`], with the best that either knows of keeping every span.
fn combined(earlier: Record, later: Record) -> Record {
    let known = [earlier.keep_all, later.keep_all];
    let mut best = earlier.merged(later);
    for other in known.into_iter().flatten() {
        let mut kept = best.keep_all.unwrap_or(other);
        kept.cost = kept.cost.min(other.cost);
        kept.lower_bound = kept.lower_bound.max(other.lower_bound);
        if kept.cost >= kept.lower_bound.max(best.lower_bound.unwrap_or(0)) {
            best.keep_all = Some(kept);
        }
    }
    best
}

/// Whether a design beats what another record calls proved. A design is verified and a proof is not,
/// so it is the proof that must go.
pub(crate) fn disproves(record: &Record, proof: &Record) -> bool {
    let beats = |objective| proof.objective.is_none_or(|claimed| objective < claimed);
    proof.status.is_proved() && record.objective.is_some_and(beats)
}

/// All in which a repeated result can be better than the first.
pub(crate) fn worth(record: &Record) -> impl PartialEq + use<> {
    (
        record.status,
        record.objective,
        record.lower_bound,
        record.timed_out,
        record.elimination_range,
        record.keep_all,
        record.verdicts.clone(),
    )
}
