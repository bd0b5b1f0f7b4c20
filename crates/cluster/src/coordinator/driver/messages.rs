//! What the driver does when a worker comes, speaks or goes.

use std::time::Duration;

use prost::bytes::Bytes;
use spansweep_network::wording::counted;
use spansweep_proto::{
    self as proto, Ack, Dismiss, Hello, Report, Welcome, from_worker, report, to_worker,
};
use spansweep_sweep::Abilities;

use super::{Driver, Phase};
use crate::coordinator::event::{Outbox, Ticket};
use crate::coordinator::pipeline::Claim;
use crate::coordinator::roster::Session;
use crate::error::one_line;
use crate::progress::{Notice, WorkerState};
use crate::scheduler::{CellId, LaneId, WorkerId};
use crate::slurm::Sign;

/// The longest cause of a failure that is kept, in characters.
const MAX_CAUSE: usize = 600;

/// A run tells of each arrival only while it has no more workers than this.
const FEW_WORKERS: usize = 16;

impl Driver<'_> {
    pub(super) fn opened(
        &mut self,
        id: WorkerId,
        hello: &Hello,
        abilities: Abilities,
        outbox: Outbox,
    ) {
        if let Some(earlier) = self.roster.session_of(hello.instance) {
            self.closed(earlier, "reconnected");
        }
        let local = self.parts.local == Some(hello.instance);
        let threads = self.parts.plan.settings().threads;
        if (hello.slots as usize) < threads {
            self.warn_once(format!(
                "the sweep asks for {threads} threads, but a worker has only {}, so its cells get {}. \
                 The column `threads` says what each cell had",
                counted(hello.slots as usize, "slot"),
                counted(hello.slots as usize, "thread"),
            ));
        }
        let mut session = Session::new(hello, abilities, outbox, threads, local);
        let heartbeat = self.parts.options.lease / 4;
        let heartbeat_millis = heartbeat.as_millis().try_into().unwrap_or(u32::MAX);
        session.send(to_worker::Kind::Welcome(Welcome { heartbeat_millis }));
        if matches!(self.phase, Phase::Parting(_)) && self.parts.scheduler.remaining() == 0 {
            session.send(to_worker::Kind::Dismiss(Dismiss::default()));
        }
        if !local && self.roster.sessions.len() < FEW_WORKERS {
            let slots = counted(hello.slots as usize, "slot");
            let text = format!("worker {} joined with {slots}", session.name);
            (self.parts.notify)(Notice::Info(text));
        }
        Self::signal(&self.parts.launcher, &mut session, Sign::Joined);
        self.roster.sessions.insert(id, session);
    }

    /// Ends a session, and tells the user `how` if that interrupted any cell.
    pub(super) fn closed(&mut self, id: WorkerId, how: &str) {
        let Some(mut session) = self.roster.sessions.remove(&id) else {
            return;
        };
        let parting = matches!(self.phase, Phase::Parting(_));
        if !parting
            && session.status.state == WorkerState::Working
            && self.parts.scheduler.busy(id) > 0
        {
            let text = format!(
                "worker {} {how}; its cells go back in the queue",
                session.name
            );
            (self.parts.notify)(Notice::Warning(text));
        }
        self.parts.scheduler.left(id);
        Self::signal(&self.parts.launcher, &mut session, Sign::Left);
    }

    pub(super) fn said(&mut self, id: WorkerId, message: Option<from_worker::Kind>) {
        let Some(session) = self.roster.sessions.get_mut(&id) else {
            // Its lease has ended. It will say what matters again in its next session.
            return;
        };
        self.parts.scheduler.heard(self.now, id);
        match message {
            Some(from_worker::Kind::Ready(ready)) => {
                self.parts.awaited.retain(|name| **name != *session.name);
                let (lanes, abilities) = (session.lanes, session.abilities);
                let running = ready.running.into_iter();
                let running: Vec<_> = running
                    .map(|running| (running.lane, self.find(running.cell)))
                    .collect();
                self.parts.scheduler.joined(self.now, id, lanes, &running);
                self.parts.scheduler.declared(id, abilities);
            }
            Some(from_worker::Kind::Drain(_)) => {
                session.status.state = WorkerState::Leaving;
                self.parts.scheduler.draining(id);
            }
            Some(from_worker::Kind::Report(report)) => {
                let sign = match (&report.cell, &report.outcome) {
                    (Some(_), Some(report::Outcome::Record(_))) => Some(Sign::Worked),
                    (Some(_), None) if report.seconds == 0.0 => Some(Sign::Declined),
                    _ => None,
                };
                if let Some(sign) = sign {
                    Self::signal(&self.parts.launcher, session, sign);
                }
                self.reported(id, report);
            }
            Some(from_worker::Kind::Draft(draft)) => {
                if let Some(cell) = self.find(draft.cell) {
                    self.claim(
                        Ticket {
                            worker: id,
                            cell,
                            report: None,
                            holds: false,
                        },
                        draft.record,
                    );
                }
            }
            _ => {}
        }
    }

    fn reported(&mut self, worker: WorkerId, report: Report) {
        let from = LaneId {
            worker,
            lane: report.lane,
        };
        let is_trial = report.cell.is_none();
        let cell = self.find(report.cell);
        let ticket = |cell, holds| Ticket {
            worker,
            cell,
            report: Some(report.id),
            holds,
        };
        let scheduler = &mut self.parts.scheduler;
        match (report.outcome, cell) {
            (Some(report::Outcome::Record(record)), Some(cell)) => {
                scheduler.solved(from, cell);
                self.parts.forecast.solved(self.moment(), from, cell);
                return self.claim(ticket(cell, true), record);
            }
            (Some(report::Outcome::Record(record)), None) if is_trial => {
                scheduler.tried(from, self.parts.pipeline.check_trial(&record));
            }
            (Some(report::Outcome::Failure(cause)), _) if is_trial => {
                scheduler.tried(from, Err(one_line(&cause, MAX_CAUSE)));
            }
            (Some(report::Outcome::Failure(cause)), Some(cell)) => {
                let took = Duration::try_from_secs_f64(report.seconds).unwrap_or_default();
                self.failed_after.insert(cell, took);
                scheduler.failed(from, cell, one_line(&cause, MAX_CAUSE));
            }
            _ => scheduler.returned(from),
        }
        match cell.filter(|_| !report.draft.is_empty()) {
            Some(cell) => self.claim(ticket(cell, false), report.draft),
            None => self
                .roster
                .send(worker, to_worker::Kind::Ack(Ack { id: report.id })),
        }
    }

    fn claim(&mut self, ticket: Ticket, record: Bytes) {
        self.unsettled += 1;
        let worker = self.roster.name(ticket.worker);
        self.parts.pipeline.check(Claim {
            ticket,
            worker,
            record,
        });
    }

    /// The position of a cell that a worker names, if the plan has it.
    fn find(&mut self, cell: Option<proto::Cell>) -> Option<CellId> {
        let (plan, cell) = (&self.parts.plan, cell?);
        let is_it = |&index: &CellId| {
            (index as usize) < plan.len() && plan.key(index as usize).as_bytes()[..] == cell.key
        };
        if is_it(&cell.index) {
            return Some(cell.index);
        }
        let start = |key: &[u8]| key.first_chunk().copied().map(u64::from_le_bytes);
        if self.positions.is_empty() {
            let keys = (0..plan.len()).map(|index| start(plan.key(index).as_bytes()));
            self.positions = keys.map(Option::unwrap_or_default).zip(0..).collect();
            self.positions.sort_unstable();
        }
        let wanted = start(&cell.key)?;
        let first = self
            .positions
            .partition_point(|position| position.0 < wanted);
        let alike = self.positions[first..]
            .iter()
            .take_while(|position| position.0 == wanted);
        alike.map(|position| position.1).find(is_it)
    }
}
