//! The threads that keep slow work away from the driver: one builds jobs, some verify designs, and
//! one commits whatever has gathered while it wrote the last batch.

use std::sync::Arc;
use std::sync::mpsc::{Receiver, Sender, channel};
use std::thread;
use std::time::{Duration, Instant};

use prost::Message;
use prost::bytes::Bytes;
use spansweep_proto::{Assign, Cell, MAX_MESSAGE, ToWorker, to_worker};
use spansweep_sweep::{Checker, Job, Plan, Record, Status};
use tokio::sync::mpsc;

use super::event::{Event, Outbox, Ticket};
use super::ledger::{Change, Encoded, Ledger, News, Update};
use crate::error::{Error, Result};
use crate::scheduler::{CellId, LaneId};

/// The least time from one commit to the next. Solvers do not wait for commits, so it costs them
/// nothing, and it leaves the file free for readers.
const COMMIT_INTERVAL: Duration = Duration::from_millis(25);

const MAX_BATCH: usize = 4096;

/// Each keeps tens of megabytes of routes, and verifies some thousands of small designs a second.
const MAX_CHECKERS: usize = 3;

const TRIAL: &str = r#"
    networks = [{ generate = { nodes = 5, degree = 2.8 } }]
    methods = ["mjcp"]
    cost_schemes = ["3x2x"]
    solver = { time_limit = 10 }
"#;

/// A record from a worker, not yet decoded or verified.
pub(super) struct Claim {
    pub ticket: Ticket,
    pub worker: Arc<str>,
    pub record: Bytes,
}

/// A job to send.
pub(super) struct Order {
    pub to: LaneId,
    pub cell: CellId,
    pub warm: bool,
    pub outbox: Outbox,
}

/// The ends of the threads' queues. Each claim and each update comes back as one settled ticket.
pub(super) struct Pipeline {
    plan: Arc<Plan>,
    trial: Job,
    orders: Sender<Order>,
    checkers: Vec<Sender<Claim>>,
    updates: Sender<(Ticket, Update)>,
    threads: Vec<thread::JoinHandle<()>>,
}

impl Pipeline {
    pub(super) fn start(
        plan: &Arc<Plan>,
        ledger: &Arc<Ledger>,
        events: mpsc::Sender<Event>,
    ) -> Result<Self> {
        let trial = Plan::parse(TRIAL, "trial".as_ref())
            .map_err(Error::run)?
            .job(0);
        let stage = Stage {
            plan: plan.clone(),
            ledger: ledger.clone(),
            events,
        };
        let mut threads = Vec::new();
        let orders = stage.spawn("jobs", &mut threads, Stage::build)?;
        let updates = stage.spawn("commit", &mut threads, Stage::commit)?;
        let cores = thread::available_parallelism().map_or(1, usize::from);
        let checkers = (0..cores.min(MAX_CHECKERS)).map(|_| {
            let updates = updates.clone();
            stage.spawn("verify", &mut threads, move |stage, claims| {
                stage.check(claims, updates)
            })
        });
        let checkers = checkers.collect::<Result<_>>()?;
        Ok(Self {
            plan: plan.clone(),
            trial,
            orders,
            checkers,
            updates,
            threads,
        })
    }

    // A send fails only after its thread has reported the error that ends the run.

    pub(super) fn send_job(&self, order: Order) {
        let _ = self.orders.send(order);
    }

    pub(super) fn check(&self, claim: Claim) {
        let network = self.plan.network_of(claim.ticket.cell as usize);
        let _ = self.checkers[network % self.checkers.len()].send(claim);
    }

    pub(super) fn store(&self, ticket: Ticket, worker: Arc<str>, news: News) {
        let _ = self.updates.send((
            ticket,
            Update {
                cell: ticket.cell,
                worker,
                news,
            },
        ));
    }

    pub(super) fn trial_job(&self, lane: u32) -> ToWorker {
        to_worker::Kind::Assign(assignment(&self.trial, lane, None)).into()
    }

    pub(super) fn check_trial(&self, record: &[u8]) -> Result<(), String> {
        let record = verified(&mut Checker::new(), &self.trial, record)?;
        record
            .design
            .map(drop)
            .ok_or_else(|| "it found no design for a tiny network".into())
    }

    /// Ends the pause between commits, when there is little left to gather.
    pub(super) fn hurry(&self) {
        self.threads
            .iter()
            .for_each(|thread| thread.thread().unpark());
    }

    /// Waits for the threads, so that nothing is written after the folder is given up.
    pub(super) fn finish(self) {
        self.hurry();
        drop((self.orders, self.checkers, self.updates));
        for thread in self.threads {
            let _ = thread.join();
        }
    }
}

#[derive(Clone)]
struct Stage {
    plan: Arc<Plan>,
    ledger: Arc<Ledger>,
    events: mpsc::Sender<Event>,
}

impl Stage {
    fn spawn<T: Send + 'static>(
        &self,
        name: &'static str,
        threads: &mut Vec<thread::JoinHandle<()>>,
        work: impl FnOnce(&Self, Receiver<T>) -> Result<()> + Send + 'static,
    ) -> Result<Sender<T>> {
        let (stage, (sender, queue)) = (self.clone(), channel());
        let thread = thread::Builder::new().name(name.into()).spawn(move || {
            let work = std::panic::AssertUnwindSafe(|| work(&stage, queue));
            let panicked = |_| {
                Err(Error::run(format!(
                    "the coordinator's {name} thread panicked"
                )))
            };
            if let Err(error) = std::panic::catch_unwind(work).unwrap_or_else(panicked) {
                stage.tell(Event::Fatal(error));
            }
        });
        threads
            .push(thread.map_err(|error| Error::run(format!("cannot start a thread: {error}")))?);
        Ok(sender)
    }

    fn tell(&self, event: Event) {
        let _ = self.events.blocking_send(event);
    }

    fn build(&self, orders: Receiver<Order>) -> Result<()> {
        for Order {
            to,
            cell,
            warm,
            outbox,
        } in orders
        {
            let job = self.plan.job(cell as usize);
            let mut assign = assignment(&job, to.lane, Some(name_of(&self.plan, cell)));
            let Some(mut room) = MAX_MESSAGE.checked_sub(assign.encoded_len() + 16) else {
                let cause = format!(
                    "the job is larger than the {} MiB of a message",
                    MAX_MESSAGE >> 20
                );
                self.tell(Event::Unsent(to, cell, cause));
                continue;
            };
            // A lane forgets what it knows whenever it turns to another engine, seed or time.
            let is_cold = !warm || self.plan.compares();
            for start in self
                .ledger
                .starts(cell, job.settings().share && is_cold && !job.is_external())?
            {
                if let Some(left) = room.checked_sub(start.len() + 16) {
                    room = left;
                    assign.starts.push(start.into());
                }
            }
            let _ = outbox.send(Ok(to_worker::Kind::Assign(assign).into()));
        }
        Ok(())
    }

    fn check(&self, claims: Receiver<Claim>, updates: Sender<(Ticket, Update)>) -> Result<()> {
        let mut checker = Checker::new();
        for claim in claims {
            let (ticket, worker, cell) = (claim.ticket, claim.worker, claim.ticket.cell);
            match verified(&mut checker, &self.plan.job(cell as usize), &claim.record) {
                Ok(record) => {
                    let record = Encoded::new(&record, claim.record.to_vec());
                    let news = match ticket.holds {
                        true => News::Result(record),
                        false => News::Draft(record),
                    };
                    let _ = updates.send((ticket, Update { cell, worker, news }));
                }
                Err(cause) => self.tell(Event::Rejected(ticket, cause)),
            }
        }
        Ok(())
    }

    fn commit(&self, queue: Receiver<(Ticket, Update)>) -> Result<()> {
        while let Ok(first) = queue.recv() {
            let began = Instant::now();
            let batch = std::iter::once(first).chain(queue.try_iter().take(MAX_BATCH - 1));
            let (tickets, updates): (Vec<_>, Vec<_>) = batch.unzip();
            let full = tickets.len() == MAX_BATCH;
            let changes: Vec<Change> = self.ledger.commit(updates)?;
            self.tell(Event::Stored(tickets.into_iter().zip(changes).collect()));
            // Parked, not asleep, so that the end of a run need not wait.
            if !full {
                thread::park_timeout(COMMIT_INTERVAL.saturating_sub(began.elapsed()));
            }
        }
        Ok(())
    }
}

/// A cell as messages name it.
pub(super) fn name_of(plan: &Plan, cell: CellId) -> Cell {
    Cell {
        index: cell,
        key: Bytes::copy_from_slice(plan.key(cell as usize).as_bytes()),
    }
}

fn assignment(job: &Job, lane: u32, cell: Option<Cell>) -> Assign {
    Assign {
        lane,
        cell,
        job: job.encode().into(),
        starts: Vec::new(),
        time_limit_seconds: job.settings().time_limit.as_secs_f64(),
        memory_limit_bytes: job.memory_limit().unwrap_or(0),
    }
}

fn verified(checker: &mut Checker, job: &Job, record: &[u8]) -> Result<Record, String> {
    let rejected =
        |error: &dyn std::error::Error| format!("the verifier rejected its result: {error}");
    let record = Record::decode(record).map_err(|error| rejected(&error))?;
    if record.status == Status::Failed {
        return Err("it sent a failure as a result".into());
    }
    checker
        .check(job, &record)
        .map_err(|error| rejected(&error))?;
    Ok(record)
}
