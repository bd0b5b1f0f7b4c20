//! Why jobs wait, and which of Slurm's reasons need the user.

use std::collections::BTreeMap;

use super::{Listed, State};
use crate::progress::PendingJobs;

const RELEASE: &str = "`scontrol release` lets a held job go";
const SHORTEN: &str = "run again with a lower --slurm-time, or on another partition";
const RESIZE: &str = "run again with other --slurm-cpus, --slurm-memory or --slurm-option";
const ACCOUNT: &str = "run again with another --slurm-account or --qos";

const SPENT: &str =
    "the allocation is spent, so ask for more, or run again with another --slurm-account or --qos";
const PARTITION: &str = "run again with another --slurm-partition";
const RESERVATION: &str = "run again with another --reservation, or with none";

/// Parts of the reasons that last, in lower case, each with its remedy. The first that fits counts.
const LASTING: [(&str, &str); 17] = [
    ("held", RELEASE),
    ("jobholdmaxrequeue", RELEASE),
    ("partitiontimelimit", SHORTEN),
    ("maxwalldurationperjob", SHORTEN),
    ("perjob", RESIZE),
    ("pernode", RESIZE),
    ("qosmin", RESIZE),
    ("maxmemperlimit", RESIZE),
    ("partitionnodelimit", RESIZE),
    ("partitionconfig", RESIZE),
    ("badconstraints", RESIZE),
    ("partitioninactive", PARTITION),
    ("reservationdeleted", RESERVATION),
    ("reservationinvalid", RESERVATION),
    ("invalid", ACCOUNT),
    ("notallowed", ACCOUNT),
    ("neversatisfied", "run again without that --dependency"),
];

/// Whether Slurm has looked at the job yet.
pub(super) fn is_given(reason: &str) -> bool {
    !matches!(reason, "" | "None" | "(null)")
}

/// What to do about a reason that will not clear by itself.
pub(super) fn remedy(reason: &str) -> Option<&'static str> {
    // What follows a comma is a list of nodes.
    let reason = reason.split(',').next()?.to_ascii_lowercase();
    // A group's minutes and wall time count past jobs too. Its `RunMinutes` are only the running ones'.
    let counts_time = reason.contains("minutes") || reason.contains("wall");
    if reason.contains("grp") && counts_time && !reason.contains("runmin") {
        return Some(SPENT);
    }
    let found = LASTING.iter().find(|(part, _)| reason.contains(part));
    found.map(|found| found.1)
}

/// The waiting jobs by reason.
pub(super) fn tally(listed: &[Listed]) -> Vec<PendingJobs> {
    let mut counts = BTreeMap::<&str, usize>::new();
    for job in listed {
        if let State::Pending(reason) = &job.state {
            let reason = if is_given(reason) { reason } else { "None" };
            *counts.entry(reason).or_default() += 1;
        }
    }
    let group = |(reason, jobs): (&str, usize)| PendingJobs {
        reason: reason.into(),
        jobs,
        remedy: remedy(reason).map(Into::into),
    };
    counts.into_iter().map(group).collect()
}
