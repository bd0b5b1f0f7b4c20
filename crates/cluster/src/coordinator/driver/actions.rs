//! Carrying out the scheduler's actions, and telling it what came of them.

use std::fmt;

use spansweep_proto::{Ack, Cancel, Dismiss, to_worker};

use super::Driver;
use crate::coordinator::event::Ticket;
use crate::coordinator::intake::Books;
use crate::coordinator::ledger::{Change, News};
use crate::coordinator::pipeline::{Order, name_of};
use crate::progress::Notice;
use crate::scheduler::{Action, CellId, Verdict, WorkerId};
use crate::slurm::Sign;

impl Driver<'_> {
    pub(super) fn perform(&mut self, action: Action) {
        let sessions = &mut self.roster.sessions;
        match action {
            Action::Assign { to, cell, warm } => {
                if let Some(session) = sessions.get(&to.worker) {
                    let outbox = session.outbox.clone();
                    self.log(to.worker, cell, format_args!("assigned"));
                    self.parts.forecast.began(self.moment(), to, cell);
                    self.parts.pipeline.send_job(Order {
                        to,
                        cell,
                        warm,
                        outbox,
                    });
                }
            }
            Action::Trial { to } => {
                if let Some(session) = sessions.get(&to.worker) {
                    let _ = session
                        .outbox
                        .send(Ok(self.parts.pipeline.trial_job(to.lane)));
                }
            }
            Action::Cancel { to, cell } => {
                self.log(to.worker, cell, format_args!("cancelled"));
                let cancel = Cancel {
                    lane: to.lane,
                    cell: Some(name_of(&self.parts.plan, cell)),
                };
                self.roster.send(to.worker, to_worker::Kind::Cancel(cancel));
            }
            Action::Charge {
                cell,
                worker,
                cause,
            } => {
                if let Some(session) = sessions.get_mut(&worker) {
                    session.status.failures += 1;
                    Self::signal(&self.parts.launcher, session, Sign::Worked);
                }
                self.log(worker, cell, format_args!("attempt failed: {cause}"));
                self.show_failure(cell, &cause);
                self.store(worker, cell, false, News::Attempt(cause));
            }
            Action::GiveUp {
                cell,
                worker,
                cause,
            } => {
                self.log(worker, cell, format_args!("given up: {cause}"));
                let took = self.failed_after.remove(&cell).unwrap_or_default();
                self.store(worker, cell, true, News::Failed(cause, took));
            }
            Action::Expire { worker } => {
                if let Some(session) = sessions.remove(&worker) {
                    (self.parts.notify)(Notice::Warning(format!(
                        "worker {} has been silent for {}; its cells go to others",
                        session.name,
                        humantime::format_duration(self.parts.options.lease)
                    )));
                }
            }
            Action::SetAside { worker, cause } => {
                if let Some(mut session) = sessions.remove(&worker) {
                    let text = format!("worker {} is set aside: {cause}", session.name);
                    (self.parts.notify)(Notice::Warning(text));
                    session.send(to_worker::Kind::Dismiss(Dismiss {
                        fault: cause.clone(),
                    }));
                    Self::signal(&self.parts.launcher, &mut session, Sign::SetAside);
                    self.roster.note_set_aside(session.status, cause);
                    self.refresh();
                }
            }
        }
    }

    /// Logs a step in a cell's life. The key is worked out only if the line is wanted.
    fn log(&self, worker: WorkerId, cell: CellId, step: fmt::Arguments) {
        tracing::debug!(
            job_key = %self.parts.plan.key(cell as usize),
            worker = &*self.roster.name(worker),
            "coordinator: {step}"
        );
    }

    /// Shows the first failure of each cause at once, and then the 10th, the 100th and so on.
    fn show_failure(&mut self, cell: CellId, cause: &str) {
        let name = || self.parts.plan.cell(cell as usize).to_string();
        let text = match self.parts.progress.count_failure(cause, name).attempts {
            1 => format!("an attempt at {} failed: {cause}", name()),
            count if count == 10_usize.pow(count.ilog10()) => {
                format!("{count} attempts have failed: {cause}")
            }
            _ => return,
        };
        (self.parts.notify)(Notice::Warning(text));
    }

    fn store(&mut self, worker: WorkerId, cell: CellId, holds: bool, news: News) {
        self.unsettled += 1;
        let ticket = Ticket {
            worker,
            cell,
            report: None,
            holds,
        };
        self.parts
            .pipeline
            .store(ticket, self.roster.name(worker), news);
    }

    pub(super) fn stored(&mut self, ticket: Ticket, change: Change) {
        let progress = &mut self.parts.progress;
        let was_open = self.parts.scheduler.is_open(ticket.cell);
        let given_up = ticket.report.is_none();
        let Some(after) = change.after.filter(|_| ticket.holds) else {
            let gap = change
                .brief
                .and_then(|brief| brief.gap)
                .filter(|_| was_open);
            self.gaps.extend(gap.map(|gap| (ticket.cell, gap)));
            return self.settle(ticket, Verdict::Unfinished);
        };
        self.gaps.remove(&ticket.cell);
        match change.before.filter(|_| !was_open) {
            _ if self.parts.intake.adopt(ticket.cell) => {
                progress.cells += 1;
                progress.done += 1;
            }
            Some(before) => *progress.counts.of(before) -= 1,
            // An earlier run's worker has brought a cell that this run leaves out.
            None if !was_open => {
                progress.done += 1;
                progress.left_out = progress.left_out.saturating_sub(1);
            }
            None => {
                progress.done += 1;
                self.parts.forecast.finished(ticket.cell);
            }
        }
        *progress.counts.of(after) += 1;
        self.log(ticket.worker, ticket.cell, format_args!("stored"));
        if let Some(session) = self.roster.sessions.get_mut(&ticket.worker) {
            session.status.done += usize::from(was_open && !given_up);
        }
        self.settle(ticket, Verdict::Finished);
        let parts = &mut self.parts;
        let mut books = Books {
            plan: &parts.plan,
            scheduler: &mut parts.scheduler,
            progress: &mut parts.progress,
            forecast: &mut parts.forecast,
        };
        parts
            .intake
            .finished(ticket.cell, was_open, change.brief, &mut books);
    }

    pub(super) fn rejected(&mut self, ticket: Ticket, cause: String) {
        self.log(
            ticket.worker,
            ticket.cell,
            format_args!("rejected: {cause}"),
        );
        self.warn_once(format!(
            "worker {}: {cause}",
            self.roster.name(ticket.worker)
        ));
        self.settle(ticket, Verdict::Rejected(cause));
    }

    fn settle(&mut self, ticket: Ticket, verdict: Verdict) {
        self.unsettled -= 1;
        if ticket.holds {
            self.parts
                .scheduler
                .settled(ticket.worker, ticket.cell, verdict);
        }
        if let Some(id) = ticket.report {
            self.roster
                .send(ticket.worker, to_worker::Kind::Ack(Ack { id }));
        }
    }
}
