//! Filling idle lanes.

use std::collections::VecDeque;

use spansweep_sweep::Abilities;

use super::backlog::GroupId;
use super::{Action, CellId, LaneId, Scheduler, WorkerId};

impl Scheduler {
    /// Gives one cell to each worker that is due an offer, so that scarce cells spread evenly.
    pub(super) fn dispatch(&mut self) {
        if !self.assigning || self.queued == 0 {
            // Whatever queues a cell makes a new offer to all.
            self.offers.clear();
            return;
        }
        if std::mem::take(&mut self.offer_all) {
            let idle = self
                .workers
                .iter()
                .filter(|(_, worker)| !worker.idle.is_empty());
            self.offers.extend(idle.map(|(&id, _)| id));
        }
        for worker in std::mem::take(&mut self.offers) {
            if self.assign(worker).is_some() {
                self.offers.insert(worker);
            }
        }
    }

    fn assign(&mut self, id: WorkerId) -> Option<()> {
        let worker = self.workers.get(&id).filter(|worker| !worker.draining)?;
        let &lane = worker.idle.last()?;
        let held = worker.lanes[lane as usize].holds;
        let (trusted, abilities) = (worker.standing.takes_new_cells(), worker.abilities);

        let mut cell = self.retry(id, |scheduler| &mut scheduler.urgent);
        while cell.is_none() && trusted {
            let Some(next) = self.new_cell_for(abilities, held.map(|held| held.0)) else {
                break;
            };
            // A cell with a past is on one of the other lists, where its past counts.
            let listed = self
                .troubles
                .get(&next)
                .is_some_and(|trouble| trouble.is_of_this_run());
            cell = Some(next).filter(|_| self.cells[next as usize].queued && !listed);
        }
        let cell = cell.or_else(|| self.retry(id, |scheduler| &mut scheduler.deferred))?;

        let to = LaneId { worker: id, lane };
        let state = self.lease(to, cell);
        let warm = held.map(|(group, visits)| (group, visits.wrapping_add(1))) == state.holds;
        let worker = self.workers.get_mut(&id)?;
        worker.idle.pop();
        worker.lanes[lane as usize] = state;
        self.actions.push_back(Action::Assign { to, cell, warm });
        Some(())
    }

    /// The next new cell for a worker. Those that others could not solve come first.
    fn new_cell_for(&mut self, abilities: Abilities, held: Option<GroupId>) -> Option<CellId> {
        let mut lists = (self.passed_over.iter_mut()).filter(|(needs, _)| abilities.meet(**needs));
        if let Some(cell) = lists.find_map(|(_, cells)| cells.pop_front()) {
            return Some(cell);
        }
        loop {
            let cell = self.backlog.pop(held)?;
            match self.cells[cell as usize].needs {
                needs if abilities.meet(needs) => return Some(cell),
                needs => self.passed_over.entry(needs).or_default().push_back(cell),
            }
        }
    }

    /// What a worker lacks for a waiting cell, if no worker can solve that.
    pub(crate) fn unmet(&self) -> Option<Abilities> {
        let lists = self
            .passed_over
            .values()
            .chain([&self.urgent, &self.deferred]);
        let firsts = lists
            .filter_map(|cells| cells.front())
            .map(|&cell| self.cells[cell as usize]);
        let lacking = |needs| {
            self.workers
                .values()
                .map(|own| own.abilities.lacking(needs))
                .min()
        };
        let mut lacks = firsts
            .filter(|cell| cell.queued)
            .filter_map(|cell| lacking(cell.needs));
        lacks.find(|&lack| lack != Abilities::default())
    }

    /// Takes from a list the first queued cell that the worker may try.
    fn retry(
        &mut self,
        worker: WorkerId,
        list: fn(&mut Self) -> &mut VecDeque<CellId>,
    ) -> Option<CellId> {
        let mut position = 0;
        loop {
            let cell = *list(self).get(position)?;
            if !self.cells[cell as usize].queued {
                list(self).remove(position);
            } else if self.may_try(worker, cell) {
                return list(self).remove(position);
            } else {
                position += 1;
            }
        }
    }
}
