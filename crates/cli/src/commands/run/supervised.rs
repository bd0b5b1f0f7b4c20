//! The end of a run under a supervisor, such as Kubernetes, which starts the workers by itself.

use std::time::Duration;

use spansweep_cluster::{CoordinatorOptions, Finish, Stop, WorkerState};

use crate::failure::{Failure, Result};
use crate::output;
use crate::progress::duration;

/// Long enough for a worker's node to be made, and its image pulled.
const PATIENCE: Duration = Duration::from_secs(5 * 60);

/// Whether the run has itself told a worker that the campaign is finished.
pub fn has_dismissed(finish: &Finish) -> bool {
    let mut workers = finish.progress.workers.iter();
    finish.progress.is_complete()
        && finish.error.is_none()
        && workers.any(|worker| !worker.local && worker.state == WorkerState::Working)
}

/// Sends the workers away, unless the supervisor will start this run again.
pub fn release_workers(outcome: &Result, options: &CoordinatorOptions, stop: &Stop) {
    let called_off = match outcome {
        Ok(()) => None,
        Err(Failure::Input(reason) | Failure::Final(reason)) => Some(reason.as_str()),
        Err(Failure::Run(_)) => return,
    };
    output::note(format!(
        "waiting up to {} to tell a worker: {}",
        duration(PATIENCE.as_secs_f64()),
        called_off.unwrap_or("the campaign is finished")
    ));
    match spansweep_cluster::dismiss_workers(options, called_off, PATIENCE, stop) {
        Ok(true) => {}
        Ok(false) => output::warn("no worker called; end those that are left yourself"),
        Err(error) => output::warn(format!("cannot tell the workers: {error}")),
    }
}
