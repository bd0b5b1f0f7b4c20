//! How far a campaign has come with a plan.

use std::collections::HashMap;
use std::sync::PoisonError;

use spansweep_sweep::{Plan, Series, Stage};

use super::{Campaign, CellState, READ_AHEAD};
use crate::error::Result;
use crate::ownership::is_owned;
use crate::progress::{Progress, WorkerState};

/// Which of a plan's cells are wanted, given the results so far. That is all of them, unless a
/// precision decides.
pub(crate) struct Census<'a> {
    plan: &'a Plan,
    campaign: Option<&'a Campaign>,
    pub stages: Vec<(Series, Stage)>,
}

impl<'a> Census<'a> {
    pub fn of(plan: &'a Plan, campaign: Option<&'a Campaign>) -> Self {
        Self::among(plan, campaign, |_| true)
    }

    /// That of a run which solves only the chosen cells, and so waits for no others.
    pub fn among(
        plan: &'a Plan,
        campaign: Option<&'a Campaign>,
        is_chosen: impl Fn(usize) -> bool,
    ) -> Self {
        let mut census = Self {
            plan,
            campaign,
            stages: Vec::new(),
        };
        for series in plan.series() {
            let is_pending =
                |cell| series.precision().is_none() || !census.stands(cell) && is_chosen(cell);
            let stage = series.stage(is_pending, |cell| campaign?.brief(&plan.key(cell)));
            census.stages.push((series, stage));
        }
        census
    }

    pub fn state(&self, cell: usize) -> CellState {
        let of = |campaign: &Campaign| {
            campaign.state(&self.plan.key(cell), self.plan.time_limit_of(cell))
        };
        self.campaign.map_or(CellState::New, of)
    }

    /// The cells of each series' present stage, and any further ones that are done.
    pub fn wanted(&self) -> impl Iterator<Item = usize> {
        self.stages.iter().flat_map(move |(series, stage)| {
            let end = series.cells_of(0..stage.networks).end;
            (series.cells.clone()).filter(move |&cell| cell < end || self.stands(cell))
        })
    }

    /// The cells that later stages may still want.
    pub fn possible(&self) -> impl Iterator<Item = usize> {
        let open = self.stages.iter().filter(|(_, stage)| !stage.is_last);
        let further =
            open.flat_map(|(series, stage)| series.cells_of(stage.networks..series.most()));
        further.filter(|&cell| !self.stands(cell))
    }

    pub fn stands(&self, cell: usize) -> bool {
        matches!(self.state(cell), CellState::Done | CellState::Failed)
    }
}

impl Campaign {
    pub(crate) fn census<'a>(&'a self, plan: &'a Plan) -> Census<'a> {
        Census::of(plan, Some(self))
    }

    /// How many cells the plan has, apart from those that a precision has not called for.
    #[doc(hidden)]
    pub fn cells(&self) -> usize {
        self.census(&self.plan).wanted().count()
    }

    /// The counts and failures in the store, with the workers and the rate that the coordinator
    /// last noted.
    pub fn progress(&self) -> Result<Progress> {
        let noted = Progress::load(&self.folder).unwrap_or_default();
        let mut progress = Progress {
            running: is_owned(&self.folder),
            total_core_hours: noted.total_core_hours,
            budget: noted.budget,
            core_hours: noted.core_hours,
            workers: noted.workers,
            ..Progress::default()
        };
        if progress.running {
            progress.solving = noted.solving;
            progress.running_cells = noted.running_cells;
            progress.left_out = noted.left_out;
            progress.held_up = noted.held_up;
            progress.pending_jobs = noted.pending_jobs;
            progress.cells_per_second = noted.cells_per_second;
            progress.seconds_left = noted.seconds_left;
        } else {
            let workers = progress.workers.iter_mut();
            for worker in workers.filter(|worker| worker.state != WorkerState::SetAside) {
                (worker.state, worker.solving) = (WorkerState::Gone, 0);
            }
        }

        let mut reader = self.reader.lock().unwrap_or_else(PoisonError::into_inner);
        let mut causes = HashMap::<_, Vec<String>>::new();
        for rows in self.index.attempts.chunks(READ_AHEAD) {
            for entry in reader.store.entries(rows)? {
                let cause = String::from_utf8_lossy(&entry.body).into_owned();
                causes.entry(entry.key).or_default().push(cause);
            }
        }
        drop(reader);
        for cell in self.census(&self.plan).wanted() {
            let (key, time_limit) = (
                self.plan.key(cell),
                self.plan.time_limit_of(cell).as_secs_f64(),
            );
            progress.cells += 1;
            if let Some(kind) = self.index.slot(key.as_bytes()).status(time_limit) {
                progress.done += 1;
                *progress.counts.of(kind) += 1;
            }
            for cause in causes.get(key.as_bytes()).into_iter().flatten() {
                progress.count_failure(cause, || self.plan.cell(cell).to_string());
            }
        }
        Ok(progress)
    }
}
