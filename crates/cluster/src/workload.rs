//! What a run of a plan would have to solve, and why.

use spansweep_sweep::{Changes, Plan};

use crate::campaign::{Campaign, CellState};

/// What a run would do.
#[derive(Default)]
pub struct Workload {
    /// The cells that are done.
    pub done: usize,
    /// The cells that have failed, which a run passes over.
    pub failed: usize,
    /// Results in the store that are no cell of this sweep.
    pub left_behind: usize,
    /// The cells to solve, by reason.
    pub to_solve: Vec<(String, Vec<usize>)>,
}

impl Workload {
    /// That of a new campaign.
    pub fn whole(plan: &Plan) -> Self {
        Self {
            to_solve: vec![("nothing is solved yet".into(), (0..plan.len()).collect())],
            ..Self::default()
        }
    }

    /// What is left of `plan`, given the results of a campaign.
    pub fn after(plan: &Plan, campaign: &Campaign) -> Self {
        let changes = Changes::new(plan, campaign.plan());
        let mut work = Self::default();
        let mut reopened = 0;
        for cell in 0..plan.len() {
            let reason = match campaign.state(&plan.key(cell), plan.time_limit()) {
                CellState::Done => {
                    work.done += 1;
                    continue;
                }
                CellState::Failed => {
                    work.failed += 1;
                    continue;
                }
                CellState::Reopened => {
                    reopened += 1;
                    "a lower time limit stopped the solve".into()
                }
                _ => changes
                    .reason(cell)
                    .unwrap_or_else(|| "the last run did not get that far".into()),
            };
            match work.to_solve.iter_mut().find(|(known, _)| *known == reason) {
                Some((_, cells)) => cells.push(cell),
                None => work.to_solve.push((reason, vec![cell])),
            }
        }
        work.left_behind = campaign
            .stored()
            .saturating_sub(work.done + work.failed + reopened);
        work
    }

    /// How many cells there are to solve.
    pub fn cells_to_solve(&self) -> usize {
        self.to_solve.iter().map(|(_, cells)| cells.len()).sum()
    }

    /// What they take if each runs to its time limit.
    pub fn worst_case_core_hours(&self, plan: &Plan) -> f64 {
        let (seconds, threads) = (plan.time_limit().as_secs_f64(), plan.settings().threads);
        self.cells_to_solve() as f64 * seconds * threads as f64 / 3600.0
    }
}
