//! Campaigns: a coordinator hands a plan's cells to workers over gRPC, and keeps their results.
//!
//! [`coordinate`] runs a campaign in a folder, [`work`] solves its cells on any machine, and
//! [`Campaign`] reads the folder, whether or not a coordinator is running there. All of them block,
//! and must not be called from inside an async runtime.

mod access;
mod audit;
mod best;
mod campaign;
mod coordinator;
mod engine;
mod error;
mod family;
mod folder;
mod merge;
mod ownership;
mod progress;
mod scheduler;
mod selection;
mod size;
mod slurm;
mod stop;
mod store;
mod terms;
mod worker;
mod workload;

pub use access::write_credentials;
pub use campaign::{Campaign, CellState, FailedAttempt, Stored};
pub use coordinator::{CoordinatorOptions, Finish, coordinate};
pub use error::{Error, Result};
pub use merge::{Intake, Merged, merge};
pub use progress::{
    Counts, FailureGroup, Notice, PendingJobs, Progress, RunningCell, WorkerState, WorkerStatus,
};
pub use selection::Condition;
pub use size::parse_size;
pub use slurm::{BatchJob, SlurmOptions, parse_slurm_time};
pub use stop::Stop;
pub use worker::{Departure, SolverCommand, WorkerOptions, serve_solver, work};

// These serve spansweep's command line, and are no part of the library's interface.
#[doc(hidden)]
pub use {
    audit::Audit,
    campaign::{Estimate, Overview, SizeProgress, Target},
    coordinator::dismiss_workers,
    engine::{ProcessHost, serve_warden},
    worker::{log_to_worker, serve_solver_with},
    workload::Workload,
};
