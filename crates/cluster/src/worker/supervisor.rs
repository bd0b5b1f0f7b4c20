//! The worker's loop: jobs go to lanes, and reports to the coordinator until it acknowledges them.

use std::collections::BTreeMap;
use std::time::Duration;

use prost::bytes::Bytes;
use spansweep_design::Stopwatch;
use spansweep_network::wording::counted;
use spansweep_proto::{
    Assign, Cell, Draft, Drain, Heartbeat, Ready, Report, Running, from_worker, report, to_worker,
};
use spansweep_sweep::JobKey;
use tokio::sync::mpsc;
use tokio::time::{Instant, sleep};

use super::event::Event;
use super::lane::LaneHandle;
use super::outbox::Outbox;
use super::{Departure, WorkerOptions};
use crate::error::{Error, Result, one_line};
use crate::progress::Notice;
use crate::stop::Stop;
use crate::terms::time_needed;

/// How long a worker that must stop waits for its last reports to be acknowledged.
const LAST_WAIT: Duration = Duration::from_secs(5);

/// The first and the longest pause between the drafts of a cell. Each is kept in the store.
const DRAFT_PAUSES: (Duration, Duration) = (Duration::from_secs(5), Duration::from_secs(600));

/// The time of what is not going to happen.
const NEVER: Duration = Duration::from_secs(10 * 365 * 86_400);

/// A job that a lane is running.
struct Task {
    cell: Option<Cell>,
    began: Duration,
    draft: Bytes,
    /// When the draft is next sent, if it has changed by then.
    draft_due: Duration,
    draft_is_new: bool,
}

pub(super) struct Supervisor<'a, N> {
    options: &'a WorkerOptions,
    notify: N,
    /// The other times are readings of this.
    clock: Stopwatch,
    events: mpsc::UnboundedSender<Event>,
    outbox: Option<Outbox>,
    heartbeat: Duration,
    lanes: BTreeMap<u32, LaneHandle>,
    tasks: BTreeMap<u32, Task>,
    unacknowledged: BTreeMap<u64, Report>,
    /// How many reports have been made.
    reports: u64,
    solved: usize,
    /// The end of the wall time; once leaving in haste, the end of the wait for acknowledgements.
    deadline: Duration,
    leaving: Option<Result<Departure>>,
    in_haste: bool,
}

impl<'a, N: FnMut(Notice)> Supervisor<'a, N> {
    pub(super) fn new(
        options: &'a WorkerOptions,
        events: mpsc::UnboundedSender<Event>,
        notify: N,
    ) -> Self {
        Self {
            options,
            notify,
            clock: Stopwatch::start(),
            events,
            outbox: None,
            heartbeat: NEVER,
            lanes: BTreeMap::new(),
            tasks: BTreeMap::new(),
            unacknowledged: BTreeMap::new(),
            reports: 0,
            solved: 0,
            deadline: options.wall_time.unwrap_or(NEVER).min(NEVER),
            leaving: None,
            in_haste: false,
        }
    }

    pub(super) async fn run(
        mut self,
        mut inbox: mpsc::UnboundedReceiver<Event>,
        stop: &Stop,
    ) -> Result<Departure> {
        let (stopped, alarm) = (stop.0.cancelled(), sleep(self.deadline));
        tokio::pin!(stopped, alarm);
        let (mut beat, mut set_for) = (self.clock.elapsed(), self.deadline);
        let ended = loop {
            let idle = self.tasks.is_empty() && self.unacknowledged.is_empty();
            if let Some(ended) = self.leaving.take_if(|_| idle) {
                break ended;
            }
            let wake = self.deadline.min(beat + self.heartbeat);
            if set_for != wake || alarm.is_elapsed() {
                set_for = wake;
                let left = wake.saturating_sub(self.clock.elapsed());
                alarm.as_mut().reset(Instant::now() + left);
            }
            tokio::select! {
                biased;
                () = &mut stopped, if !self.in_haste => self.hasten(Departure::Stopped),
                () = &mut alarm => match self.clock.elapsed() {
                    now if now < self.deadline => {
                        beat = now;
                        self.beat(now);
                    }
                    _ if self.in_haste => break self.leaving.take().unwrap_or(Ok(Departure::Stopped)),
                    _ => self.hasten(Departure::OutOfTime),
                },
                Some(event) = inbox.recv() => if let Some(ended) = self.handle(event) {
                    break ended;
                },
            }
        };
        if self.reports > 0 {
            (self.notify)(Notice::Info(format!(
                "solved {}",
                counted(self.solved, "cell")
            )));
        }
        for lane in self.lanes.into_values() {
            lane.close().await;
        }
        ended
    }

    /// Returns how the worker ends, if the event ends it at once.
    fn handle(&mut self, event: Event) -> Option<Result<Departure>> {
        match event {
            Event::Connected(outbox, heartbeat) => self.connected(outbox, heartbeat),
            Event::Disconnected => self.outbox = None,
            Event::Ended(ended) => return Some(ended),
            Event::Warning(text) => (self.notify)(Notice::Warning(text)),
            Event::Improved(lane, draft) => {
                let task = self.tasks.get_mut(&lane)?;
                (task.draft, task.draft_is_new) = (draft, true);
            }
            Event::Done(lane, outcome) => {
                let task = self.tasks.remove(&lane)?;
                self.report(Report {
                    lane,
                    cell: task.cell,
                    outcome,
                    draft: task.draft,
                    seconds: self
                        .clock
                        .elapsed()
                        .saturating_sub(task.began)
                        .as_secs_f64(),
                    ..Report::default()
                });
            }
            Event::Told(to_worker::Kind::Assign(assign)) => self.start(assign),
            Event::Told(to_worker::Kind::Ack(ack)) => drop(self.unacknowledged.remove(&ack.id)),
            Event::Told(to_worker::Kind::Cancel(cancel)) => {
                let key = |cell: &Option<Cell>| cell.as_ref().map(|cell| cell.key.clone());
                if key(&self.tasks.get(&cancel.lane)?.cell) == key(&cancel.cell) {
                    self.lanes.get_mut(&cancel.lane)?.cancel();
                }
            }
            Event::Told(to_worker::Kind::Dismiss(dismiss)) => {
                return Some(match one_line(&dismiss.fault, 1000) {
                    fault if fault.is_empty() => Ok(Departure::Finished),
                    fault => Err(Error::run(format!(
                        "worker {} was set aside, since it fails everything: {fault}",
                        self.options.name
                    ))),
                });
            }
            Event::Told(_) => {}
        }
        None
    }

    fn send(&self, message: from_worker::Kind) {
        if let Some(outbox) = &self.outbox {
            outbox.send(message);
        }
    }

    fn connected(&mut self, outbox: Outbox, heartbeat: Duration) {
        let again = if self.heartbeat == NEVER {
            ""
        } else {
            " again"
        };
        (self.notify)(Notice::Info(format!(
            "{} has joined the campaign{again}",
            self.options.name
        )));
        (self.outbox, self.heartbeat) = (Some(outbox), heartbeat);
        for report in self.unacknowledged.values() {
            self.send(from_worker::Kind::Report(report.clone()));
        }
        let running = self.tasks.iter().map(|(&lane, task)| Running {
            lane,
            cell: task.cell.clone(),
        });
        self.send(from_worker::Kind::Ready(Ready {
            running: running.collect(),
        }));
        if self.leaving.is_some() {
            self.send(from_worker::Kind::Drain(Drain {}));
        }
    }

    fn start(&mut self, assign: Assign) {
        let (lane, now) = (assign.lane, self.clock.elapsed());
        if lane >= self.options.slots || self.tasks.contains_key(&lane) {
            return;
        }
        let limit = Duration::try_from_secs_f64(assign.time_limit_seconds)
            .unwrap_or(NEVER)
            .min(NEVER / 2);
        if assign.cell.is_some() && now + time_needed(limit) > self.deadline {
            self.leave(match self.options.wall_time.filter(|&wall| time_needed(limit) > wall) {
                Some(wall) => Err(Error::input(format!(
                    "this worker's wall time of {:.0} s is too short for the sweep's time limit of {} s",
                    wall.as_secs_f64(),
                    limit.as_secs_f64(),
                ))),
                None => Ok(Departure::OutOfTime),
            });
        }
        // A trial is still run when time is short, since a failure awaits its verdict.
        if self.in_haste || self.leaving.is_some() && assign.cell.is_some() {
            return self.report(Report {
                lane,
                cell: assign.cell,
                ..Report::default()
            });
        }
        log(assign.cell.as_ref(), lane, "started");
        let (cell, draft, draft_due) = (assign.cell.clone(), Bytes::new(), now + DRAFT_PAUSES.0);
        self.tasks.insert(
            lane,
            Task {
                cell,
                began: now,
                draft,
                draft_due,
                draft_is_new: false,
            },
        );
        let open = || LaneHandle::open(lane, self.options, self.events.clone());
        self.lanes
            .entry(lane)
            .or_insert_with(open)
            .start(assign, limit);
    }

    /// Numbers a report and sends it.
    fn report(&mut self, mut report: Report) {
        let step = match &report.outcome {
            Some(report::Outcome::Record(_)) => {
                self.solved += usize::from(report.cell.is_some());
                report.draft.clear();
                "solved"
            }
            Some(report::Outcome::Failure(cause)) => {
                (self.notify)(Notice::Warning(format!("an attempt failed: {cause}")));
                "failed"
            }
            None => "handed back",
        };
        log(report.cell.as_ref(), report.lane, step);
        self.reports += 1;
        report.id = self.reports;
        self.send(from_worker::Kind::Report(report.clone()));
        self.unacknowledged.insert(report.id, report);
    }

    fn beat(&mut self, now: Duration) {
        let Some(outbox) = &self.outbox else {
            return;
        };
        outbox.send(from_worker::Kind::Heartbeat(Heartbeat {}));
        for task in self
            .tasks
            .values_mut()
            .filter(|task| task.draft_is_new && now >= task.draft_due)
        {
            task.draft_is_new = false;
            task.draft_due = now + now.saturating_sub(task.began).min(DRAFT_PAUSES.1);
            let draft = Draft {
                cell: task.cell.clone(),
                record: task.draft.clone(),
            };
            outbox.send(from_worker::Kind::Draft(draft));
        }
    }

    /// Takes no more cells, and ends so when those at hand are done.
    fn leave(&mut self, ended: Result<Departure>) {
        if self.leaving.is_none() {
            self.leaving = Some(ended);
            self.send(from_worker::Kind::Drain(Drain {}));
        }
    }

    /// Hands back the cells at hand too, with their best designs.
    fn hasten(&mut self, departure: Departure) {
        self.leave(Ok(departure));
        (self.in_haste, self.deadline) = (true, self.clock.elapsed() + LAST_WAIT);
        self.lanes.values_mut().for_each(LaneHandle::cancel);
    }
}

/// Logs a step in a cell's life. The trial job is no cell, and has no key.
fn log(cell: Option<&Cell>, lane: u32, step: &str) {
    match cell.and_then(|cell| <[u8; 32]>::try_from(&cell.key[..]).ok()) {
        Some(key) => tracing::debug!(job_key = %JobKey::from(key), lane, "worker: {step}"),
        None => tracing::debug!(lane, "worker: trial {step}"),
    }
}
