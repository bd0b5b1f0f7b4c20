//! Who solves which cell: a state machine with no I/O and no clock.
//!
//! Events go in through the methods, and [`Scheduler::poll`] gives the actions that follow. A
//! worker has lanes, each of which runs one job at a time. A cell is *held* while a lane runs it,
//! while a result for it is being checked and stored, and while its failure is in doubt. An
//! unfinished cell that nothing holds is queued.
//!
//! A worker that comes back with a cell that another has taken goes on with it, and the first
//! result counts. Cancelling either would let two jobs that are suspended in turn undo each other's
//! work without end.

mod backlog;
mod dispatch;
mod faults;
#[cfg(test)]
mod tests;

use std::collections::{BTreeMap, BTreeSet, HashMap, VecDeque};
use std::time::Duration;

use spansweep_sweep::Abilities;

pub(crate) use backlog::Backlog;
use backlog::GroupId;
use faults::{Absence, Standing, Trouble};

/// A cell's position in the plan.
pub(crate) type CellId = u32;

/// One session of a worker. A worker that reconnects gets a new one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct WorkerId(pub u64);

/// One lane of one worker.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct LaneId {
    pub worker: WorkerId,
    pub lane: u32,
}

/// The scheduler's settings.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Rules {
    /// How long a silent worker keeps its cells.
    pub lease: Duration,
    /// How many failed attempts make a cell `failed`.
    pub attempts: u32,
}

/// What the coordinator must do.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Action {
    /// Send a cell's job. A `warm` lane solved the network's previous cell.
    Assign {
        to: LaneId,
        cell: CellId,
        warm: bool,
    },
    /// Send the trial job.
    Trial { to: LaneId },
    /// Stop a job that is no longer needed.
    Cancel { to: LaneId, cell: CellId },
    /// Store that an attempt failed.
    Charge {
        cell: CellId,
        worker: WorkerId,
        cause: String,
    },
    /// Store the cell as failed, then call [`Scheduler::settled`].
    GiveUp {
        cell: CellId,
        worker: WorkerId,
        cause: String,
    },
    /// Close the session of a worker whose lease has ended.
    Expire { worker: WorkerId },
    /// Dismiss a worker that fails everything.
    SetAside { worker: WorkerId, cause: String },
}

/// What became of a result.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Verdict {
    /// The store holds a final result for the cell.
    Finished,
    /// It is stored, but comes from a lower time limit than today's.
    Unfinished,
    /// It did not pass the verifier.
    Rejected(String),
}

#[derive(Clone, Copy, Default)]
struct Cell {
    open: bool,
    queued: bool,
    holds: u32,
    needs: Abilities,
}

#[derive(Clone, Debug, Default, PartialEq)]
enum Duty {
    #[default]
    Idle,
    Solving(CellId),
    /// Solving a cell that something else holds.
    Racing(CellId),
    /// Busy with something that nobody waits for.
    Stale,
    /// Running the trial, to settle a failure if there is one.
    Trial(Option<(CellId, String)>),
}

#[derive(Clone, Default)]
struct Lane {
    duty: Duty,
    /// The network that its solver holds, and that network's count of assignments at the time.
    holds: Option<(GroupId, u32)>,
}

struct Worker {
    lanes: Vec<Lane>,
    /// The idle lanes, the one freed last at the end.
    idle: Vec<u32>,
    heard: Duration,
    draining: bool,
    standing: Standing,
    abilities: Abilities,
}

/// The state of a running campaign.
pub(crate) struct Scheduler {
    rules: Rules,
    assigning: bool,
    cells: Vec<Cell>,
    remaining: usize,
    queued: usize,
    /// These four list every queued cell, and may list others, which are skipped.
    backlog: Backlog,
    /// The cells that came up for a worker which could not solve them, by their needs.
    passed_over: BTreeMap<Abilities, VecDeque<CellId>>,
    urgent: VecDeque<CellId>,
    deferred: VecDeque<CellId>,
    troubles: HashMap<CellId, Trouble>,
    leases: HashMap<CellId, LaneId>,
    /// The lanes that are `Racing`, in the order in which they came back.
    racers: Vec<(CellId, LaneId)>,
    workers: BTreeMap<WorkerId, Worker>,
    /// Workers that may be able to take a cell that they could not take before.
    offers: BTreeSet<WorkerId>,
    offer_all: bool,
    actions: VecDeque<Action>,
}

impl Scheduler {
    /// A scheduler for a plan of `cells` cells, of which the backlog's are to be solved.
    pub(crate) fn new(rules: Rules, cells: usize, mut backlog: Backlog) -> Self {
        backlog.arrange();
        let mut cells = vec![Cell::default(); cells];
        let mut remaining = 0;
        for cell in backlog.cells() {
            cells[cell as usize] = Cell {
                open: true,
                queued: true,
                ..Cell::default()
            };
            remaining += 1;
        }
        Self {
            rules,
            assigning: false,
            cells,
            remaining,
            queued: remaining,
            backlog,
            passed_over: BTreeMap::new(),
            urgent: VecDeque::new(),
            deferred: VecDeque::new(),
            troubles: HashMap::new(),
            leases: HashMap::new(),
            racers: Vec::new(),
            workers: BTreeMap::new(),
            offers: BTreeSet::new(),
            offer_all: false,
            actions: VecDeque::new(),
        }
    }

    /// Says what a worker must be able to do for a cell.
    pub(crate) fn require(&mut self, cell: CellId, needs: Abilities) {
        self.cells[cell as usize].needs = needs;
    }

    /// Adds a further network's cells, with their efforts. Of such networks, the most `pressing` is
    /// handed out first.
    pub(crate) fn extend(&mut self, cells: &[(CellId, f32)], pressing: f32) {
        self.backlog.add_later(cells.iter().copied(), pressing);
        for &(id, _) in cells {
            let cell = &mut self.cells[id as usize];
            (cell.open, cell.queued) = (true, cell.holds == 0);
            self.remaining += 1;
            self.queued += usize::from(cell.queued);
        }
        self.offer_all = true;
    }

    /// The next thing to do. Call it until it gives `None` after each event.
    pub(crate) fn poll(&mut self) -> Option<Action> {
        if self.actions.is_empty() {
            self.dispatch();
        }
        self.actions.pop_front()
    }

    /// How many cells have no final result.
    pub(crate) fn remaining(&self) -> usize {
        self.remaining
    }

    /// Whether a cell has no final result.
    pub(crate) fn is_open(&self, cell: CellId) -> bool {
        self.cells[cell as usize].open
    }

    /// Whether a lane holds a cell's lease.
    pub(crate) fn is_solving(&self, lane: LaneId, cell: CellId) -> bool {
        self.leases.get(&cell) == Some(&lane)
    }

    /// How many of a worker's lanes are busy.
    pub(crate) fn busy(&self, worker: WorkerId) -> usize {
        let worker = self.workers.get(&worker);
        worker.map_or(0, |worker| worker.lanes.len() - worker.idle.len())
    }

    /// A worker is ready. `running` lists its busy lanes, with their cells where the plan has them.
    pub(crate) fn joined(
        &mut self,
        now: Duration,
        id: WorkerId,
        lanes: u32,
        running: &[(u32, Option<CellId>)],
    ) {
        if self.workers.contains_key(&id) {
            return;
        }
        let mut lanes = vec![Lane::default(); lanes as usize];
        for &(lane, cell) in running {
            let slot = lanes.get_mut(lane as usize);
            let Some(slot) = slot.filter(|slot| slot.duty == Duty::Idle) else {
                continue;
            };
            let to = LaneId { worker: id, lane };
            slot.duty = Duty::Stale;
            let Some(cell) = cell else { continue };
            self.pardon(cell);
            if self.cells[cell as usize].queued {
                *slot = self.lease(to, cell);
            } else if self.is_open(cell) {
                slot.duty = Duty::Racing(cell);
                self.racers.push((cell, to));
            } else {
                self.actions.push_back(Action::Cancel { to, cell });
            }
        }
        let numbers = (0..lanes.len() as u32).rev();
        let worker = Worker {
            idle: numbers
                .filter(|&n| lanes[n as usize].duty == Duty::Idle)
                .collect(),
            lanes,
            heard: now,
            draining: false,
            standing: Standing::default(),
            abilities: Abilities::default(),
        };
        self.workers.insert(id, worker);
        self.offers.insert(id);
    }

    /// Says what a worker that has joined can do.
    pub(crate) fn declared(&mut self, id: WorkerId, abilities: Abilities) {
        if let Some(worker) = self.workers.get_mut(&id) {
            worker.abilities = abilities;
            self.offers.insert(id);
        }
    }

    /// A worker gave a sign of life.
    pub(crate) fn heard(&mut self, now: Duration, worker: WorkerId) {
        if let Some(worker) = self.workers.get_mut(&worker) {
            worker.heard = now;
        }
    }

    /// A worker takes no more cells.
    pub(crate) fn draining(&mut self, worker: WorkerId) {
        if let Some(worker) = self.workers.get_mut(&worker) {
            worker.draining = true;
            self.offer_all = true;
        }
    }

    /// A worker's session is over.
    pub(crate) fn left(&mut self, id: WorkerId) {
        self.remove(id, Some(Absence::Lost));
    }

    /// Time has passed.
    pub(crate) fn tick(&mut self, now: Duration) {
        let silent = self.workers.iter();
        let silent = silent.filter(|(_, worker)| now > worker.heard + self.rules.lease);
        for worker in silent.map(|(&id, _)| id).collect::<Vec<_>>() {
            self.remove(worker, Some(Absence::Silent));
            self.actions.push_back(Action::Expire { worker });
        }
    }

    /// Starts or stops the handing out of cells. It is stopped at first, so that an earlier run's
    /// workers can claim theirs.
    pub(crate) fn set_assigning(&mut self, assigning: bool) {
        self.assigning = assigning;
        self.offer_all = true;
    }

    /// A result came, in time or late. It holds its cell until [`Self::settled`].
    pub(crate) fn solved(&mut self, from: LaneId, cell: CellId) {
        self.hold(cell);
        self.returned(from);
    }

    /// A lane ended its job with nothing to judge.
    pub(crate) fn returned(&mut self, from: LaneId) {
        if let Some(cell) = self.set_duty(from, Duty::Idle) {
            self.release(cell);
        }
    }

    /// A result or a failed record has been dealt with.
    pub(crate) fn settled(&mut self, worker: WorkerId, cell: CellId, verdict: Verdict) {
        match verdict {
            Verdict::Finished => self.finish(worker, cell),
            Verdict::Unfinished => {}
            Verdict::Rejected(cause) => self.rejected(worker, cell, cause),
        }
        self.release(cell);
    }

    fn finish(&mut self, worker: WorkerId, cell: CellId) {
        if !std::mem::take(&mut self.cells[cell as usize].open) {
            return;
        }
        self.remaining -= 1;
        if let Some(&to) = self.leases.get(&cell) {
            self.set_duty(to, Duty::Stale);
            self.release(cell);
            self.actions.push_back(Action::Cancel { to, cell });
        }
        while let Some(to) = self.racer(cell) {
            self.set_duty(to, Duty::Stale);
            self.actions.push_back(Action::Cancel { to, cell });
        }
        self.credit(worker, cell);
    }

    fn racer(&self, cell: CellId) -> Option<LaneId> {
        let racer = self.racers.iter().find(|racer| racer.0 == cell);
        racer.map(|racer| racer.1)
    }

    /// Takes a cell out of the queue for a lane, and returns the lane's new state.
    fn lease(&mut self, to: LaneId, cell: CellId) -> Lane {
        self.hold(cell);
        self.leases.insert(cell, to);
        Lane {
            duty: Duty::Solving(cell),
            holds: Some(self.backlog.visit(cell)),
        }
    }

    /// Changes a busy lane's duty. Returns the cell that it held, for the caller to release.
    fn set_duty(&mut self, id: LaneId, duty: Duty) -> Option<CellId> {
        let worker = self.workers.get_mut(&id.worker)?;
        let lane = worker.lanes.get_mut(id.lane as usize)?;
        if lane.duty == Duty::Idle {
            return None;
        }
        if duty == Duty::Idle {
            worker.idle.push(id.lane);
            self.offers.insert(id.worker);
        } else {
            lane.holds = None;
        }
        match std::mem::replace(&mut lane.duty, duty) {
            Duty::Solving(cell) => self.leases.remove(&cell).map(|_| cell),
            Duty::Trial(doubt) => doubt.map(|doubt| doubt.0),
            Duty::Racing(_) => {
                self.racers.retain(|racer| racer.1 != id);
                None
            }
            Duty::Idle | Duty::Stale => None,
        }
    }

    fn duty(&self, id: LaneId) -> Option<&Duty> {
        let lane = self.workers.get(&id.worker)?.lanes.get(id.lane as usize)?;
        Some(&lane.duty)
    }

    /// Forgets a worker and frees its cells. If it went unannounced, they may be the reason.
    fn remove(&mut self, worker: WorkerId, absence: Option<Absence>) {
        let state = self.workers.get(&worker);
        let lanes = state.map_or(0, |state| state.lanes.len());
        let absence = absence.filter(|_| state.is_some_and(|state| !state.draining));
        for lane in 0..lanes as u32 {
            if let Some(cell) = self.set_duty(LaneId { worker, lane }, Duty::Stale) {
                if let Some(absence) = absence {
                    self.miss(worker, cell, absence);
                }
                self.release(cell);
            }
        }
        self.workers.remove(&worker);
        self.offer_all = true;
    }

    fn hold(&mut self, cell: CellId) {
        let cell = &mut self.cells[cell as usize];
        cell.holds += 1;
        if std::mem::take(&mut cell.queued) {
            self.queued -= 1;
        }
    }

    fn release(&mut self, id: CellId) {
        let cell = &mut self.cells[id as usize];
        cell.holds = cell.holds.saturating_sub(1);
        if cell.holds > 0 || !cell.open || cell.queued {
            return;
        }
        if let Some(to) = self.racer(id) {
            self.set_duty(to, Duty::Solving(id));
            self.leases.insert(id, to);
            return self.hold(id);
        }
        self.cells[id as usize].queued = true;
        self.queued += 1;
        self.offer_all = true;
        if self.troubles.get(&id).is_some_and(Trouble::is_suspect) {
            self.deferred.push_back(id);
        } else {
            self.urgent.push_back(id);
        }
    }
}
