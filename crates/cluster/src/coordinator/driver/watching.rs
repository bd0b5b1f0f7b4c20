//! What the driver shows of a run.

use super::{Driver, Parts};
use crate::progress::{Notice, RunningCell};

/// The most running cells that the folder names.
const LISTED: usize = 200;

impl Driver<'_> {
    /// Brings the workers, the rate and the time left up to date, and shows them.
    pub(super) fn refresh(&mut self) {
        let held_up = self.held_up();
        held_up
            .iter()
            .for_each(|cause| self.warn_once(cause.clone()));
        let Parts {
            progress,
            forecast,
            scheduler,
            notify,
            ..
        } = &mut self.parts;
        progress.workers = self.roster.statuses(scheduler);
        progress.solving = progress.workers.iter().map(|worker| worker.solving).sum();
        let lanes = self.roster.lanes();
        if lanes == 0 {
            // Time spent waiting for workers says nothing about their pace.
            self.pace.restart();
        }
        progress.cells_per_second = self.pace.sample(self.now, progress.done);
        progress.seconds_left = forecast.seconds_left(self.now, lanes, |lane, cell| {
            scheduler.is_solving(lane, cell)
        });
        progress.seconds_left.take_if(|_| held_up.is_some());
        progress.held_up = held_up;
        notify(Notice::Progress(progress));
    }

    /// The cells that have been running longest.
    pub(super) fn running_cells(&self) -> Vec<RunningCell> {
        let mut running = Vec::from_iter(self.parts.forecast.running());
        running.sort_by_key(|&(_, cell, began)| (began, cell));
        let plan = &self.parts.plan;
        let listed = running
            .into_iter()
            .take(LISTED)
            .map(|(lane, cell, began)| RunningCell {
                cell: plan.cell(cell as usize).to_string(),
                worker: self.roster.name(lane.worker).to_string(),
                seconds: self.now.saturating_sub(began).as_secs_f64(),
                time_limit: plan.time_limit_of(cell as usize).as_secs_f64(),
                gap: self.gaps.get(&cell).copied(),
            });
        listed.collect()
    }

    /// Why some cells wait, if no worker can solve them.
    fn held_up(&self) -> Option<String> {
        let lacking = self.parts.scheduler.unmet()?;
        let names = Vec::from_iter(lacking.names()).join("`, `");
        Some(match lacking.has_engines() {
            true => "the cells of a user's engine wait for a worker that is started with --allow-engines".into(),
            false => format!("some cells wait for a worker that knows `{names}`; install the coordinator's build"),
        })
    }
}
