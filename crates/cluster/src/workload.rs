//! What a run of a plan would have to solve, and why.

use spansweep_sweep::{Changes, Plan};

use crate::campaign::{Campaign, CellState, Census};
use crate::selection::{Condition, is_chosen};

/// What a run would do.
#[derive(Default)]
pub struct Workload {
    /// The cells that meet the conditions, apart from those that a precision has not called for.
    pub cells: usize,
    /// The cells that are done.
    pub done: usize,
    /// The cells that have failed, which a run passes over.
    pub failed: usize,
    /// Results in the store that are no cell of this sweep.
    pub left_behind: usize,
    /// The cells to solve, by reason.
    pub to_solve: Vec<(String, Vec<usize>)>,
    /// The most cells that a precision may add to those.
    pub may_add: usize,
    /// What all of them take if each runs to its time limit.
    pub worst_case_core_hours: f64,
}

impl Workload {
    /// What is left of the cells of `plan` that meet the conditions, given the results of a campaign.
    pub fn of(plan: &Plan, campaign: Option<&Campaign>, only: &[Condition]) -> Self {
        let changes = campaign.map(|campaign| Changes::new(plan, campaign.plan()));
        let chooses = |&cell: &usize| match campaign {
            _ if only.is_empty() => true,
            Some(campaign) => campaign.chooses(only, plan, cell),
            None => is_chosen(only, plan, cell, None, || None),
        };
        let hours =
            |cell| plan.time_limit_of(cell).as_secs_f64() * plan.settings().threads as f64 / 3600.0;
        let census = Census::among(plan, campaign, |cell| chooses(&cell));
        let mut work = Self::default();
        for cell in census.wanted().filter(chooses) {
            work.cells += 1;
            let reason = match (census.state(cell), &changes) {
                (CellState::Done, _) => {
                    work.done += 1;
                    continue;
                }
                (CellState::Failed, _) => {
                    work.failed += 1;
                    continue;
                }
                (CellState::Reopened, _) => "a lower time limit stopped the solve".into(),
                (_, Some(changes)) => (changes.reason(cell))
                    .unwrap_or_else(|| "the last run did not get that far".into()),
                (_, None) => "nothing is solved yet".into(),
            };
            work.worst_case_core_hours += hours(cell);
            match work.to_solve.iter_mut().find(|(known, _)| *known == reason) {
                Some((_, cells)) => cells.push(cell),
                None => work.to_solve.push((reason, vec![cell])),
            }
        }
        for cell in census.possible().filter(chooses) {
            work.may_add += 1;
            work.worst_case_core_hours += hours(cell);
        }
        if let Some(campaign) = campaign {
            let stored = (0..plan.len()).filter(|&cell| census.state(cell) != CellState::New);
            work.left_behind = campaign.stored().saturating_sub(stored.count());
        }
        work
    }

    /// How many cells there are to solve.
    pub fn cells_to_solve(&self) -> usize {
        self.to_solve.iter().map(|(_, cells)| cells.len()).sum()
    }
}
