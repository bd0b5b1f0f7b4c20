//! The workers that are connected, and those that were set aside.

use std::collections::BTreeMap;
use std::sync::Arc;

use spansweep_proto::{Hello, to_worker};
use spansweep_sweep::Abilities;

use super::event::Outbox;
use crate::error::one_line;
use crate::progress::{WorkerState, WorkerStatus};
use crate::scheduler::{Scheduler, WorkerId};
use crate::slurm::Sign;
use crate::terms::lanes;

/// How many of the workers that were set aside `status` shows.
const MAX_SET_ASIDE: usize = 100;

/// One connected worker.
pub(super) struct Session {
    pub name: Arc<str>,
    pub instance: u64,
    pub batch_job: String,
    /// What the launcher last heard of it.
    pub sign: Option<Sign>,
    pub outbox: Outbox,
    /// How many cells it can solve at once.
    pub lanes: u32,
    pub abilities: Abilities,
    pub status: WorkerStatus,
}

impl Session {
    pub(super) fn new(
        hello: &Hello,
        abilities: Abilities,
        outbox: Outbox,
        threads: usize,
        local: bool,
    ) -> Self {
        let name = one_line(&hello.name, 100);
        Self {
            name: name.as_str().into(),
            instance: hello.instance,
            batch_job: one_line(&hello.batch_job, 40),
            sign: None,
            outbox,
            lanes: lanes(hello.slots, threads),
            abilities,
            status: WorkerStatus {
                name,
                local,
                slots: hello.slots,
                ..WorkerStatus::default()
            },
        }
    }

    pub(super) fn send(&self, message: to_worker::Kind) {
        // If the stream has closed, the driver is about to hear of it.
        let _ = self.outbox.send(Ok(message.into()));
    }
}

#[derive(Default)]
pub(super) struct Roster {
    pub sessions: BTreeMap<WorkerId, Session>,
    set_aside: Vec<WorkerStatus>,
}

impl Roster {
    /// A worker's name, or an empty one if it has gone.
    pub(super) fn name(&self, id: WorkerId) -> Arc<str> {
        self.sessions
            .get(&id)
            .map(|session| session.name.clone())
            .unwrap_or_default()
    }

    pub(super) fn send(&self, id: WorkerId, message: to_worker::Kind) {
        if let Some(session) = self.sessions.get(&id) {
            session.send(message);
        }
    }

    /// The session that a worker's process still has, if it reconnects before that one is missed.
    pub(super) fn session_of(&self, instance: u64) -> Option<WorkerId> {
        let mut sessions = self.sessions.iter();
        sessions
            .find(|(_, session)| session.instance == instance)
            .map(|(&id, _)| id)
    }

    pub(super) fn note_set_aside(&mut self, status: WorkerStatus, fault: String) {
        if self.set_aside.len() == MAX_SET_ASIDE {
            self.set_aside.remove(0);
        }
        let state = WorkerState::SetAside;
        self.set_aside.push(WorkerStatus {
            state,
            fault: Some(fault),
            solving: 0,
            ..status
        });
    }

    /// How many cells the workers can solve at once.
    pub(super) fn lanes(&self) -> usize {
        self.sessions
            .values()
            .map(|session| session.lanes as usize)
            .sum()
    }

    /// How many cores are solving, if a cell asks for so many threads.
    pub(super) fn busy_cores(&self, scheduler: &Scheduler, threads: usize) -> usize {
        let cores = |(&id, session): (&WorkerId, &Session)| {
            scheduler.busy(id) * threads.min(session.status.slots as usize)
        };
        self.sessions.iter().map(cores).sum()
    }

    pub(super) fn statuses(&self, scheduler: &Scheduler) -> Vec<WorkerStatus> {
        let connected = self.sessions.iter().map(|(&id, session)| WorkerStatus {
            solving: scheduler.busy(id),
            ..session.status.clone()
        });
        connected.chain(self.set_aside.iter().cloned()).collect()
    }
}
