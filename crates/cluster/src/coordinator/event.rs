//! What the coordinator's other parts tell its driver.

use spansweep_proto::{Hello, ToWorker, from_worker};
use spansweep_sweep::Abilities;
use tokio::sync::mpsc;
use tonic::Status;

use super::ledger::Change;
use crate::error::Error;
use crate::progress::PendingJobs;
use crate::scheduler::{CellId, LaneId, WorkerId};
use crate::slurm::Bulletin;

/// What the driver reacts to.
pub(crate) enum Event {
    Opened(WorkerId, Hello, Abilities, Outbox),
    Said(WorkerId, Option<from_worker::Kind>),
    Closed(WorkerId),
    /// Updates are on disk.
    Stored(Vec<(Ticket, Change)>),
    /// A record did not pass the verifier.
    Rejected(Ticket, String),
    /// A job could not be sent.
    Unsent(LaneId, CellId, String),
    /// The worker of this process has ended.
    LocalEnded(Option<Error>),
    /// These Slurm jobs are waiting now.
    Pending(Vec<PendingJobs>),
    Info(String),
    Warning(String),
    Fatal(Error),
}

impl From<Bulletin> for Event {
    fn from(bulletin: Bulletin) -> Self {
        match bulletin {
            Bulletin::Pending(jobs) => Self::Pending(jobs),
            Bulletin::Info(text) => Self::Info(text),
            Bulletin::Warning(text) => Self::Warning(text),
            Bulletin::Fatal(error) => Self::Fatal(error),
        }
    }
}

/// Says what an update was for, when it is on disk.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Ticket {
    pub worker: WorkerId,
    pub cell: CellId,
    /// The report to acknowledge.
    pub report: Option<u64>,
    /// Whether the scheduler waits for a verdict.
    pub holds: bool,
}

/// The way to one worker.
pub(super) type Outbox = mpsc::UnboundedSender<Result<ToWorker, Status>>;
