//! The coordinator's side of a history: the real scheduler, with a model of the driver and the
//! store.

use super::*;
use crate::scheduler::{Action, LaneId, Verdict};

impl World<'_> {
    pub(super) fn step_coordinator(&mut self) {
        if self.fault("restart", 0.5) {
            self.links
                .iter_mut()
                .for_each(|link| (link.closed, link.cut) = (true, true));
            self.pipeline.clear();
            self.scheduler = resume(&self.cells);
            self.opens = self.now + self.rng.random_range(0..6);
        }
        if self.now == self.opens {
            self.scheduler.set_assigning(true);
        }
        self.scheduler.tick(self.time());
        self.act();
        for id in 0..self.links.len() {
            while !self.links[id].closed
                && !self.links[id].up.is_empty()
                && self.rng.random_bool(0.75)
            {
                let message = self.links[id].up.pop_front().unwrap();
                self.receive(id, message);
                self.act();
            }
        }
        while !self.pipeline.is_empty() && self.rng.random_bool(0.6) {
            let pending = self
                .pipeline
                .swap_remove(self.rng.random_range(0..self.pipeline.len()));
            self.settle(pending);
            self.act();
        }
    }

    fn receive(&mut self, link: usize, message: Up) {
        let worker = WorkerId(link as u64);
        self.scheduler.heard(self.time(), worker);
        let report = match message {
            Up::Report(report) => report,
            Up::Ready(running) => {
                return self.scheduler.joined(
                    self.time(),
                    worker,
                    self.links[link].lanes,
                    &running,
                );
            }
            Up::Heartbeat => return,
            Up::Drain => return self.scheduler.draining(worker),
            Up::Closed => {
                self.links[link].closed = true;
                return self.scheduler.left(worker);
            }
        };
        let from = LaneId {
            worker,
            lane: report.lane,
        };
        match (report.cell, report.outcome) {
            (Some(cell), Outcome::Right | Outcome::Wrong) => {
                self.scheduler.solved(from, cell);
                return self.pipeline.push(Pending {
                    worker,
                    cell,
                    report: Some(report),
                });
            }
            (_, Outcome::Returned) => self.scheduler.returned(from),
            (Some(cell), Outcome::Failure) => self.scheduler.failed(from, cell, "crash".into()),
            (None, Outcome::Right) => self.scheduler.tried(from, Ok(())),
            (None, _) => self.scheduler.tried(from, Err("crash".into())),
        }
        self.tell(worker, Down::Ack(report.id));
    }

    fn settle(
        &mut self,
        Pending {
            worker,
            cell,
            report,
        }: Pending,
    ) {
        let stored = &mut self.cells[cell as usize].solved;
        if report
            .as_ref()
            .is_some_and(|report| report.outcome == Outcome::Wrong)
        {
            self.scheduler
                .settled(worker, cell, Verdict::Rejected("wrong".into()));
        } else {
            let repeated = stored.is_some();
            *stored = Some(report.is_some()).max(*stored);
            self.scheduler.settled(worker, cell, Verdict::Finished);
            self.count(if repeated {
                "late or repeated result"
            } else {
                "result"
            });
        }
        if let Some(report) = report {
            self.tell(worker, Down::Ack(report.id));
        }
    }

    fn tell(&mut self, worker: WorkerId, message: Down) {
        let link = &mut self.links[worker.0 as usize];
        if !link.closed && !link.cut {
            link.down.push_back(message);
        }
    }

    /// Carries out the scheduler's actions, and checks its state against the world's.
    fn act(&mut self) {
        while let Some(action) = self.scheduler.poll() {
            match action {
                Action::Assign { to, cell, .. } => {
                    assert_eq!(
                        self.cells[cell as usize].solved, None,
                        "finished work is done again"
                    );
                    assert!(
                        !self.links[to.worker.0 as usize].closed,
                        "a job for a worker that left"
                    );
                    self.tell(to.worker, Down::Job(to.lane, Some(cell)));
                }
                Action::Trial { to } => self.tell(to.worker, Down::Job(to.lane, None)),
                Action::Cancel { to, cell } => {
                    self.count("cancel");
                    self.tell(to.worker, Down::Cancel(to.lane, cell));
                }
                Action::Charge { cell, cause, .. } => {
                    let cell = &mut self.cells[cell as usize];
                    cell.unlucky |= cause != "crash";
                    cell.failures = ATTEMPTS.min(cell.failures + 1);
                }
                Action::GiveUp { cell, worker, .. } => {
                    self.count("give-up");
                    self.pipeline.push(Pending {
                        worker,
                        cell,
                        report: None,
                    });
                }
                Action::Expire { worker } => {
                    self.count("expiry");
                    self.links[worker.0 as usize].closed = true;
                }
                Action::SetAside { worker, .. } => {
                    let link = Some(worker.0 as usize);
                    let process = self.processes.iter().find(|process| process.link == link);
                    assert!(
                        process.is_none_or(|process| process.nature != Nature::Sound),
                        "a sound worker"
                    );
                    self.count("set aside");
                    self.tell(worker, Down::Dismiss);
                    self.links[worker.0 as usize].closed = true;
                }
            }
        }
        self.scheduler.check_invariants(
            &self
                .pipeline
                .iter()
                .map(|pending| pending.cell)
                .collect::<Vec<_>>(),
        );
        for (id, cell) in (0..).zip(&self.cells) {
            assert_eq!(
                self.scheduler.is_open(id),
                cell.solved.is_none(),
                "the store on cell {id}"
            );
        }
    }
}
