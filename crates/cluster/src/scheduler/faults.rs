//! Whose fault a failure is: the cell's or the worker's.
//!
//! A failure counts against its cell only after the same lane has passed the trial, a tiny job
//! that any working solver finishes at once. A worker is set aside when it fails trials, when the
//! verifier rejects its designs, or when it has solved nothing and others solve what it failed.

use super::{Action, CellId, Duty, LaneId, Scheduler, Worker, WorkerId};

/// How many signs of a fault set a worker aside.
const STRIKES: usize = 3;

/// How often a cell may come to nothing without a failed attempt, as when it takes its worker down.
const MAX_LOSSES: u32 = 10;

/// How a worker went without notice.
#[derive(Clone, Copy)]
pub(super) enum Absence {
    /// Its connection ended.
    Lost,
    /// Its lease ended, as it does whenever a batch system suspends it.
    Silent,
}

/// What has gone wrong with an unfinished cell.
#[derive(Default)]
pub(super) struct Trouble {
    failures: u32,
    losses: u32,
    /// The leases that ended. They may put the cell last, but never fail it.
    lapses: u32,
    failed_on: Vec<WorkerId>,
    given_up: bool,
}

impl Trouble {
    /// Whether the cell may be what kills workers, and so must wait for all the others.
    pub(super) fn is_suspect(&self) -> bool {
        self.losses + self.lapses >= 2
    }

    pub(super) fn is_of_this_run(&self) -> bool {
        self.losses + self.lapses > 0 || !self.failed_on.is_empty()
    }

    /// Notes a worker that failed the cell, and says whether it is the first time that it did.
    fn note(&mut self, worker: WorkerId) -> bool {
        let new = !self.failed_on.contains(&worker);
        if new {
            self.failed_on.push(worker);
        }
        new
    }
}

/// The evidence for and against a worker.
#[derive(Default)]
pub(super) struct Standing {
    /// It has finished a cell.
    proven: bool,
    /// Failed trials and rejected designs since its last good answer.
    strikes: usize,
    /// While it is unproven: the cells that it failed, and that await a second opinion.
    doubted: Vec<(CellId, String)>,
    /// How many of those others have solved.
    outdone: usize,
}

impl Standing {
    pub(super) fn takes_new_cells(&self) -> bool {
        self.doubted.len() < STRIKES
    }
}

impl Scheduler {
    /// Sets the count of a cell's failed attempts in earlier runs.
    pub(crate) fn recall_failures(&mut self, cell: CellId, failures: u32) {
        self.troubles.entry(cell).or_default().failures = failures;
    }

    /// An attempt failed.
    pub(crate) fn failed(&mut self, from: LaneId, cell: CellId, cause: String) {
        if self.duty(from) != Some(&Duty::Solving(cell)) {
            return self.returned(from);
        }
        // The hold passes from the lease to the trial.
        self.set_duty(from, Duty::Trial(Some((cell, cause))));
        self.actions.push_back(Action::Trial { to: from });
    }

    /// A lane passed the trial, or failed it for the given cause.
    pub(crate) fn tried(&mut self, from: LaneId, outcome: Result<(), String>) {
        let Some(Duty::Trial(doubt)) = self.duty(from).cloned() else {
            return self.returned(from);
        };
        match outcome {
            Ok(()) => {
                if let Some(worker) = self.workers.get_mut(&from.worker) {
                    worker.standing.strikes = 0;
                }
                if let Some((cell, cause)) = doubt.filter(|doubt| self.is_open(doubt.0)) {
                    self.charge(from.worker, cell, cause);
                }
                self.returned(from);
            }
            Err(cause) => {
                if let Some(cell) = self.set_duty(from, Duty::Trial(None)) {
                    self.release(cell);
                }
                if self.strike(from.worker, cause) {
                    self.actions.push_back(Action::Trial { to: from });
                }
            }
        }
    }

    /// A worker retries a cell that it failed only if every other that could has failed it too.
    pub(super) fn may_try(&self, worker: WorkerId, cell: CellId) -> bool {
        let is_able = |own: &Worker| own.abilities.meet(self.cells[cell as usize].needs);
        let failed_on = self
            .troubles
            .get(&cell)
            .map_or(&[][..], |trouble| &trouble.failed_on);
        let mut others = self
            .workers
            .iter()
            .filter(|(_, other)| !other.draining && is_able(other));
        self.workers.get(&worker).is_some_and(is_able)
            && (!failed_on.contains(&worker) || others.all(|(id, _)| failed_on.contains(id)))
    }

    fn charge(&mut self, worker: WorkerId, cell: CellId, cause: String) {
        let trouble = self.troubles.entry(cell).or_default();
        trouble.failures += 1;
        // What a user's engine does says nothing against its worker.
        let first = trouble.failed_on.is_empty() && !self.cells[cell as usize].needs.has_engines();
        let last = trouble.failures >= self.rules.attempts;
        trouble.note(worker);
        self.actions.push_back(Action::Charge {
            cell,
            worker,
            cause: cause.clone(),
        });
        self.end_doubts(cell);
        if last {
            self.give_up(worker, cell, cause);
        } else if let Some(worker) = self.workers.get_mut(&worker)
            && first
            && !worker.standing.proven
        {
            worker.standing.doubted.push((cell, cause));
        }
    }

    /// The worker that held a cell has gone.
    pub(super) fn miss(&mut self, worker: WorkerId, cell: CellId, absence: Absence) {
        match absence {
            Absence::Lost => self.lose(worker, cell, "its worker died or was cut off"),
            Absence::Silent if self.is_open(cell) => {
                self.troubles.entry(cell).or_default().lapses += 1;
            }
            Absence::Silent => {}
        }
    }

    /// A worker is back and still solving a cell, which therefore did not take it down.
    pub(super) fn pardon(&mut self, cell: CellId) {
        match self.troubles.get_mut(&cell) {
            Some(trouble) if trouble.losses > 0 => trouble.losses -= 1,
            Some(trouble) => trouble.lapses = trouble.lapses.saturating_sub(1),
            None => {}
        }
    }

    /// An attempt came to nothing, and it is not known whose fault that was.
    fn lose(&mut self, worker: WorkerId, cell: CellId, cause: &str) {
        if !self.is_open(cell) {
            return;
        }
        let trouble = self.troubles.entry(cell).or_default();
        trouble.losses += 1;
        if trouble.losses == MAX_LOSSES {
            let cause = format!("{cause}, {MAX_LOSSES} times");
            self.actions.push_back(Action::Charge {
                cell,
                worker,
                cause: cause.clone(),
            });
            self.give_up(worker, cell, cause);
        }
    }

    fn give_up(&mut self, worker: WorkerId, cell: CellId, cause: String) {
        if !std::mem::replace(&mut self.troubles.entry(cell).or_default().given_up, true) {
            self.hold(cell);
            self.actions.push_back(Action::GiveUp {
                cell,
                worker,
                cause,
            });
        }
    }

    pub(super) fn rejected(&mut self, worker: WorkerId, cell: CellId, cause: String) {
        self.lose(worker, cell, &cause);
        // One cell that a healthy worker gets wrong again and again is one strike.
        if !self.is_open(cell) || self.troubles.entry(cell).or_default().note(worker) {
            self.strike(worker, cause);
        }
    }

    /// Counts a strike, and says whether the worker stays.
    fn strike(&mut self, id: WorkerId, cause: String) -> bool {
        let Some(worker) = self.workers.get_mut(&id) else {
            return false;
        };
        worker.standing.strikes += 1;
        let stays = worker.standing.strikes < STRIKES;
        if !stays {
            self.set_aside(id, cause);
        }
        stays
    }

    fn set_aside(&mut self, worker: WorkerId, cause: String) {
        self.remove(worker, None);
        self.actions.push_back(Action::SetAside { worker, cause });
    }

    /// A cell is finished: good for the worker that solved it, bad for one that could not.
    pub(super) fn credit(&mut self, id: WorkerId, cell: CellId) {
        let doubts = self.end_doubts(cell);
        if self
            .troubles
            .remove(&cell)
            .is_some_and(|trouble| trouble.given_up)
        {
            return;
        }
        if let Some(worker) = self.workers.get_mut(&id) {
            worker.standing = Standing {
                proven: true,
                ..Standing::default()
            };
            self.offers.insert(id);
        }
        for (other, cause) in doubts {
            if let Some(worker) = self.workers.get_mut(&other).filter(|_| other != id) {
                worker.standing.outdone += 1;
                if worker.standing.outdone >= STRIKES {
                    self.set_aside(other, format!("{cause}, on cells that others solve"));
                }
            }
        }
    }

    /// A second opinion on a cell is in. Returns who awaited it, with the cause of their failure.
    fn end_doubts(&mut self, cell: CellId) -> Vec<(WorkerId, String)> {
        let mut ended = Vec::new();
        for &id in self
            .troubles
            .get(&cell)
            .map_or(&[][..], |trouble| &trouble.failed_on)
        {
            if let Some(worker) = self.workers.get_mut(&id) {
                let doubts = worker
                    .standing
                    .doubted
                    .extract_if(.., |doubt| doubt.0 == cell);
                ended.extend(doubts.map(|doubt| (id, doubt.1)));
                self.offers.insert(id);
            }
        }
        ended
    }
}
