//! How far a campaign is, for the progress bar and for `status`.

use std::fs;

use serde::{Deserialize, Serialize};
use spansweep_sweep::Status;

use crate::folder::Folder;
use crate::store::Kind;

/// What a coordinator or a worker tells its user.
#[derive(Debug)]
#[non_exhaustive]
pub enum Notice<'a> {
    /// The state of the campaign, several times a second.
    Progress(&'a Progress),
    /// Something that happened.
    Info(String),
    /// Something that went wrong, and does not end the work.
    Warning(String),
}

/// The state of a campaign.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Progress {
    /// Whether a coordinator is running.
    pub running: bool,
    /// The cells of the plan, apart from those that a precision has not called for.
    pub cells: usize,
    /// The cells that have a final result, failed ones included.
    pub done: usize,
    /// The unfinished cells that this run was told to leave alone.
    pub left_out: usize,
    /// The finished cells by status.
    pub counts: Counts,
    /// The cells being solved.
    pub solving: usize,
    /// Cells finished in a second, of late.
    pub cells_per_second: Option<f64>,
    /// An estimate of the time to the end.
    pub seconds_left: Option<f64>,
    /// The cores that have been solving in this run, times their hours.
    pub core_hours: f64,
    /// The same over all runs in this folder.
    pub total_core_hours: f64,
    /// Why some cells wait, if no worker that is connected can solve them.
    pub held_up: Option<String>,
    /// The core hours that this run may use.
    pub budget: Option<f64>,
    /// The cells that have been running longest, as the folder notes them.
    pub running_cells: Vec<RunningCell>,
    /// The workers that are connected or set aside; for a stopped campaign, its last ones.
    pub workers: Vec<WorkerStatus>,
    /// The failed attempts by cause, the commonest first.
    pub failures: Vec<FailureGroup>,
    /// The worker jobs that wait in Slurm's queue, by reason.
    pub pending_jobs: Vec<PendingJobs>,
}

/// A cell that is being solved.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct RunningCell {
    /// Its labels.
    pub cell: String,
    /// Its worker's name.
    pub worker: String,
    /// How long it has run.
    pub seconds: f64,
    /// How long it may run, in seconds.
    pub time_limit: f64,
    /// The gap of the last design that its worker has saved.
    pub gap: Option<f64>,
}

/// The Slurm jobs that wait for one reason.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct PendingJobs {
    /// The reason, as `squeue` gives it.
    pub reason: String,
    /// How many there are.
    pub jobs: usize,
    /// What to do, if the reason will not clear by itself.
    pub remedy: Option<String>,
}

/// Finished cells by status.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct Counts {
    /// Proved best.
    pub optimal: usize,
    /// With a design and a gap.
    pub feasible: usize,
    /// Proved to have no design.
    pub infeasible: usize,
    /// Stopped before any design.
    pub no_solution: usize,
    /// Out of attempts.
    pub failed: usize,
}

/// One worker.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct WorkerStatus {
    /// Its name, as in the results.
    pub name: String,
    /// Whether it belongs to the coordinator's own process.
    pub local: bool,
    /// What it is doing.
    pub state: WorkerState,
    /// The cores that it may use.
    pub slots: u32,
    /// The cells that it is solving.
    pub solving: usize,
    /// The cells that it has finished since it connected.
    pub done: usize,
    /// Its failed attempts since it connected.
    pub failures: usize,
    /// Why it was set aside.
    pub fault: Option<String>,
}

/// What a worker is doing.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum WorkerState {
    /// It takes cells.
    #[default]
    Working,
    /// It takes no more.
    Leaving,
    /// It failed everything, and was dismissed.
    SetAside,
    /// Its coordinator has stopped.
    Gone,
}

/// The failed attempts that have one cause.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(default)]
#[non_exhaustive]
pub struct FailureGroup {
    /// The cause, as the first of them gave it.
    pub cause: String,
    /// How many there were.
    pub attempts: usize,
    /// The first one's cell.
    pub example: String,
}

impl WorkerState {
    /// The state in words.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Working => "working",
            Self::Leaving => "leaving",
            Self::SetAside => "set aside",
            Self::Gone => "gone",
        }
    }
}

impl Counts {
    /// Each status with its count.
    pub fn by_status(&self) -> impl Iterator<Item = (Status, usize)> + use<> {
        let counts = [
            self.optimal,
            self.feasible,
            self.infeasible,
            self.no_solution,
            self.failed,
        ];
        Status::ALL.iter().copied().zip(counts)
    }

    pub(crate) fn of(&mut self, kind: Kind) -> &mut usize {
        match kind {
            Kind::Optimal => &mut self.optimal,
            Kind::Feasible => &mut self.feasible,
            Kind::Infeasible => &mut self.infeasible,
            Kind::NoSolution => &mut self.no_solution,
            Kind::Failed | Kind::Draft | Kind::Attempt => &mut self.failed,
        }
    }
}

impl Progress {
    /// Causes beyond this many share one group.
    const MAX_GROUPS: usize = 50;

    /// Whether every cell that the run was to solve is done.
    pub fn is_complete(&self) -> bool {
        self.done + self.left_out >= self.cells
    }

    /// Counts a failed attempt, and returns its group.
    pub(crate) fn count_failure(
        &mut self,
        cause: &str,
        example: impl FnOnce() -> String,
    ) -> &FailureGroup {
        // Figures, such as sizes and addresses, differ among failures of one kind.
        let words = |text: &str| text.replace(|c: char| c.is_ascii_digit(), "");
        let find = |cause: &str| {
            let wanted = words(cause);
            self.failures
                .iter()
                .position(|group| words(&group.cause) == wanted)
        };
        let full = self.failures.len() >= Self::MAX_GROUPS && find(cause).is_none();
        let cause = if full { "other causes" } else { cause };
        let mut position = find(cause).unwrap_or_else(|| {
            self.failures.push(FailureGroup {
                cause: cause.into(),
                attempts: 0,
                example: example(),
            });
            self.failures.len() - 1
        });
        self.failures[position].attempts += 1;
        while position > 0
            && self.failures[position - 1].attempts < self.failures[position].attempts
        {
            self.failures.swap(position - 1, position);
            position -= 1;
        }
        &self.failures[position]
    }

    /// What the folder's coordinator wrote last.
    pub(crate) fn load(folder: &Folder) -> Option<Self> {
        let mut last: Self = serde_json::from_slice(&fs::read(folder.progress()).ok()?).ok()?;
        // Earlier releases noted only their own run.
        last.total_core_hours = last.total_core_hours.max(last.core_hours);
        Some(last)
    }

    /// Leaves the state in the folder. Nothing is lost if that fails: the store has the results.
    pub(crate) fn save(&self, folder: &Folder) {
        let scratch = folder.next_progress();
        let text = serde_json::to_vec(self).unwrap_or_default();
        let _ = fs::write(&scratch, text).and_then(|()| fs::rename(&scratch, folder.progress()));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn failures_that_differ_only_in_figures_share_a_group() {
        let mut progress = Progress::default();
        for cause in ["it hung", "it used 210 MB", "it used 1034 MB"] {
            progress.count_failure(cause, || format!("cell of {cause}"));
        }
        let groups = progress
            .failures
            .iter()
            .map(|group| (&*group.cause, group.attempts));
        assert_eq!(
            groups.collect::<Vec<_>>(),
            [("it used 210 MB", 2), ("it hung", 1)]
        );

        for length in 1..200 {
            progress.count_failure(&"x".repeat(length), String::new);
        }
        assert_eq!(progress.failures.len(), Progress::MAX_GROUPS + 1);
        assert_eq!(progress.failures[0].cause, "other causes");
    }
}
