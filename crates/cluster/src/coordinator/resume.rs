//! Sorting a plan's cells into those that are done, those to solve and those left out.

use spansweep_sweep::Plan;

use super::CoordinatorOptions;
use super::forecast::Forecast;
use crate::progress::{Notice, Progress};
use crate::scheduler::{Backlog, CellId, Rules, Scheduler};
use crate::store::{Kind, Slot};

/// Where a run starts, given what the store has for each cell.
pub(super) fn resume(
    plan: &Plan,
    slots: &[Slot],
    options: &CoordinatorOptions,
    notify: &mut dyn FnMut(Notice),
) -> (Scheduler, Progress, Forecast) {
    let time_limit = plan.time_limit().as_secs_f64();
    let mut progress = Progress {
        running: true,
        cells: plan.len(),
        ..Progress::default()
    };
    let (mut open, mut chosen, mut reopened) = (Vec::new(), 0, 0);
    for (cell, slot) in slots.iter().enumerate() {
        let stored = slot.result.map(|result| result.1.name());
        let is_chosen = (options.only.iter()).all(|only| only.holds(plan, cell, stored));
        chosen += usize::from(is_chosen);
        let again = |kind| options.redo || options.retry_failed && kind == Kind::Failed;
        match slot.status(time_limit) {
            Some(kind) if is_chosen && again(kind) => open.push(cell as CellId),
            Some(kind) => {
                progress.done += 1;
                *progress.counts.of(kind) += 1;
            }
            None if is_chosen => {
                reopened += usize::from(stored.is_some());
                open.push(cell as CellId);
            }
            None => progress.left_out += 1,
        }
    }

    let mut backlog = Backlog::default();
    let network_of = |&cell: &CellId| plan.network_of(cell as usize);
    for cells in open.chunk_by(|a, b| network_of(a) == network_of(b)) {
        let efforts = (cells.iter()).map(|&cell| (cell, plan.effort(cell as usize) as f32));
        backlog.add_network(plan.size(cells[0] as usize) as u32, efforts);
    }
    let rules = Rules {
        lease: options.lease,
        attempts: plan.attempts(),
    };
    let mut scheduler = Scheduler::new(rules, plan.len(), backlog);
    for (cell, slot) in (0..).zip(slots).filter(|(_, slot)| slot.failures > 0) {
        scheduler.recall_failures(cell, slot.failures.into());
    }

    if progress.done + reopened > 0 && !options.redo {
        let mut text = format!("{} of {} cells are already done", progress.done, plan.len());
        if reopened > 0 {
            text += &format!("; the higher time limit reopens {reopened}");
        }
        notify(Notice::Info(text));
    }
    if !options.only.is_empty() {
        let mut text = format!("--only matches {chosen} of {} cells, ", plan.len());
        text += &match open.len() {
            0 if chosen > 0 => "which are all done; --redo solves them again".into(),
            count => format!("with {count} to solve"),
        };
        notify(Notice::Info(text));
    }
    (scheduler, progress, Forecast::new(plan, open.into_iter()))
}

/// How many `failed` cells the run's conditions leave out.
pub(super) fn failed_and_not_chosen(
    plan: &Plan,
    slots: &[Slot],
    options: &CoordinatorOptions,
) -> usize {
    let time_limit = plan.time_limit().as_secs_f64();
    let failed =
        (0..slots.len()).filter(|&cell| slots[cell].status(time_limit) == Some(Kind::Failed));
    let status = Some(Kind::Failed.name());
    failed
        .filter(|&cell| {
            !options
                .only
                .iter()
                .all(|only| only.holds(plan, cell, status))
        })
        .count()
}
