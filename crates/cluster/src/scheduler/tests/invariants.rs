//! What must hold of the scheduler's whole state whenever it has nothing more to say.

use crate::scheduler::{CellId, Duty, LaneId, Scheduler};

impl Scheduler {
    /// `unsettled` lists the cell of each result and each give-up that awaits its verdict.
    pub(super) fn check_invariants(&self, unsettled: &[CellId]) {
        let mut holds = vec![0; self.cells.len()];
        unsettled.iter().for_each(|&cell| holds[cell as usize] += 1);
        let (mut leases, mut racers) = (0, 0);
        for (&worker, state) in &self.workers {
            for (lane, duty) in (0..).zip(state.lanes.iter().map(|lane| &lane.duty)) {
                let listed = state.idle.iter().filter(|&&idle| idle == lane).count();
                assert_eq!(
                    listed,
                    usize::from(*duty == Duty::Idle),
                    "the idle list is wrong"
                );
                if let Duty::Solving(cell) = duty {
                    assert_eq!(
                        self.leases.get(cell),
                        Some(&LaneId { worker, lane }),
                        "two leases"
                    );
                    assert!(self.is_open(*cell), "finished cell {cell} is leased");
                    leases += 1;
                }
                if let Duty::Racing(cell) = *duty {
                    assert!(self.racers.contains(&(cell, LaneId { worker, lane })));
                    let state = self.cells[cell as usize];
                    assert!(state.open && !state.queued, "a needless race for {cell}");
                    racers += 1;
                }
                if let Duty::Solving(cell) | Duty::Trial(Some((cell, _))) = duty {
                    holds[*cell as usize] += 1;
                }
            }
        }
        assert_eq!(leases, self.leases.len(), "a lease has no lane");
        assert_eq!(racers, self.racers.len(), "a racer has no lane");

        let mut listed = vec![false; self.cells.len()];
        let has_past = |cell: &CellId| {
            self.troubles
                .get(cell)
                .is_some_and(|past| past.is_of_this_run())
        };
        let retries = self.urgent.iter().chain(&self.deferred).copied();
        for cell in self
            .backlog
            .left()
            .chain(self.passed_over.values().flatten().copied())
            .filter(|cell| !has_past(cell))
            .chain(retries)
        {
            listed[cell as usize] = true;
        }
        for (id, cell) in self.cells.iter().enumerate() {
            assert_eq!(cell.holds, holds[id], "the holds of cell {id}");
            assert_eq!(
                cell.queued,
                cell.open && cell.holds == 0,
                "whether cell {id} is queued"
            );
            assert!(
                listed[id] || !cell.queued,
                "cell {id} is queued and on no list"
            );
        }
        assert_eq!(
            self.remaining,
            self.cells.iter().filter(|cell| cell.open).count()
        );
        assert_eq!(
            self.queued,
            self.cells.iter().filter(|cell| cell.queued).count()
        );

        for (&id, worker) in &self.workers {
            if self.assigning
                && !worker.idle.is_empty()
                && !worker.draining
                && worker.standing.takes_new_cells()
            {
                let mut queued = (0..).zip(&self.cells).filter(|(_, cell)| cell.queued);
                assert!(
                    !queued.any(|(cell, _)| self.may_try(id, cell)),
                    "{id:?} idles beside work"
                );
            }
        }
    }
}
