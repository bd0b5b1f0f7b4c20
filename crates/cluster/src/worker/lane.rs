//! Watching over one solver process, which is the only hard limit on a solve's time and memory.

use std::time::Duration;

use spansweep_design::Stopwatch;
use spansweep_proto::report::Outcome;
use spansweep_proto::{Assign, from_worker};
use spansweep_sweep::Job;
use tokio::sync::{mpsc, oneshot};
use tokio::task::JoinHandle;
use tokio::time::{sleep, timeout};

use super::WorkerOptions;
use super::child::Solver;
use super::event::Event;
use super::overrun::{Activity, Overrun};
use super::timer::within;
use crate::family::{descendants, resident};
use crate::terms::SIGNAL_LAG;

/// How often a solver's time and memory are looked at.
const WATCH: Duration = Duration::from_millis(50);

/// Every so many looks count the memory of a user's engine too, which takes longer.
const ENGINE_LOOKS: usize = 4;

/// How long a solver may take to start, from a busy file server.
const START_TIME: Duration = Duration::from_secs(120);

struct Order {
    assign: Assign,
    time_limit: Duration,
    /// Ends the job when its sender is dropped.
    cancelled: oneshot::Receiver<()>,
}

/// The way to a task that runs one job at a time, and starts a new solver process only when it must.
pub(super) struct LaneHandle {
    orders: mpsc::UnboundedSender<Order>,
    wanted: Option<oneshot::Sender<()>>,
    task: JoinHandle<()>,
}

impl LaneHandle {
    pub(super) fn open(
        number: u32,
        options: &WorkerOptions,
        events: mpsc::UnboundedSender<Event>,
    ) -> Self {
        let (orders, queue) = mpsc::unbounded_channel();
        let runner = LaneTask {
            number,
            options: options.clone(),
            events,
        };
        Self {
            orders,
            wanted: None,
            task: tokio::spawn(runner.serve(queue)),
        }
    }

    /// Starts a job. Its end comes as one `Event::Done`.
    pub(super) fn start(&mut self, assign: Assign, time_limit: Duration) {
        let (wanted, cancelled) = oneshot::channel();
        self.wanted = Some(wanted);
        let _ = self.orders.send(Order {
            assign,
            time_limit,
            cancelled,
        });
    }

    pub(super) fn cancel(&mut self) {
        self.wanted = None;
    }

    /// Ends the solver process, and waits until it is gone.
    pub(super) async fn close(self) {
        drop((self.orders, self.wanted));
        let _ = self.task.await;
    }
}

struct LaneTask {
    number: u32,
    options: WorkerOptions,
    events: mpsc::UnboundedSender<Event>,
}

/// Why a solver gave no answer.
enum Cut {
    /// It closed its pipes, or sent what makes no sense.
    Broke,
    Cancelled,
    /// It must be killed, for this cause.
    Limit(String),
}

impl LaneTask {
    async fn serve(self, mut orders: mpsc::UnboundedReceiver<Order>) {
        let mut kept: Option<Solver> = None;
        while let Some(order) = orders.recv().await {
            let outcome = self.attempt(&mut kept, order).await;
            let _ = self.events.send(Event::Done(self.number, outcome));
        }
        if let Some(solver) = kept {
            solver.kill().await;
        }
    }

    /// Runs a job. Only a solver that gave a result is kept, since a failure may leave traces.
    async fn attempt(&self, kept: &mut Option<Solver>, mut order: Order) -> Option<Outcome> {
        let alive = kept.take().and_then(Solver::if_alive);
        let mut solver = match alive.map_or_else(|| Solver::spawn(&self.options), Ok) {
            Ok(solver) => solver,
            Err(cause) => return Some(Outcome::Failure(cause)),
        };
        let outcome = match self.run(&mut solver, &mut order).await {
            Ok(result @ Outcome::Record(_)) => {
                *kept = Some(solver);
                return Some(result);
            }
            Err(Cut::Broke) => {
                let death = solver.post_mortem().await;
                let excused =
                    death.on_request && timeout(SIGNAL_LAG, order.cancelled).await.is_ok();
                return (!excused).then_some(Outcome::Failure(death.cause));
            }
            Ok(failure) => Some(failure),
            Err(Cut::Limit(cause)) => Some(Outcome::Failure(cause)),
            Err(Cut::Cancelled) => None,
        };
        solver.kill().await;
        outcome
    }

    async fn run(&self, solver: &mut Solver, order: &mut Order) -> Result<Outcome, Cut> {
        let Order {
            assign,
            time_limit,
            cancelled,
        } = order;
        // The sweep's limit is the cell's to keep, and the worker's own is the worker's: a trial
        // comes without the first, and fails under the second if that leaves room for nothing.
        let sweep_limit = Some(assign.memory_limit_bytes).filter(|&limit| limit > 0);
        let memory_limit = sweep_limit
            .into_iter()
            .chain(self.options.memory_limit)
            .min();
        let pid = solver.pid();
        if !solver.is_ready {
            tokio::select! {
                hello = within(START_TIME, solver.next()) => {
                    hello.ok_or_else(|| Cut::Limit("the solver did not start".into()))?.ok_or(Cut::Broke)?;
                }
                _ = &mut *cancelled => return Err(Cut::Cancelled),
            }
            solver.is_ready = true;
            check_memory(pid, false, memory_limit)?;
        }
        let exchange = async {
            solver.send(assign).await.map_err(|_| Cut::Broke)?;
            loop {
                match solver.next().await.ok_or(Cut::Broke)? {
                    from_worker::Kind::Draft(draft) => {
                        let _ = self.events.send(Event::Improved(self.number, draft.record));
                    }
                    from_worker::Kind::Report(report) => return report.outcome.ok_or(Cut::Broke),
                    _ => {}
                }
            }
        };
        tokio::select! {
            biased;
            outcome = exchange => outcome,
            _ = cancelled => Err(Cut::Cancelled),
            cut = watch(pid, &assign.job, *time_limit, memory_limit) => Err(cut),
        }
    }
}

/// Returns when the process has passed a limit. The time in which the whole job is suspended does
/// not count.
async fn watch(pid: u32, job: &[u8], time_limit: Duration, memory_limit: Option<u64>) -> Cut {
    let began = Stopwatch::start();
    let (mut overrun, mut counted) = (None, time_limit);
    // Most cells are done before the first look.
    let facts = std::sync::LazyLock::new(|| {
        Job::decode(job).map_or((0, false), |job| (job.nodes(), job.is_external()))
    });
    for look in 1.. {
        sleep(WATCH).await;
        let with_engine = memory_limit.is_some() && look % ENGINE_LOOKS == 0 && facts.1;
        if let Err(cut) = check_memory(pid, with_engine, memory_limit) {
            return cut;
        }
        let now = began.elapsed();
        if now <= counted {
            continue;
        }
        let overrun = overrun.get_or_insert_with(|| Overrun::new(time_limit, facts.0));
        if !overrun.outlasts(now - counted, Activity::of(pid)) {
            break;
        }
        counted = now;
    }
    let seconds = time_limit.as_secs_f64();
    Cut::Limit(format!(
        "the solver hung: it ran far past its time limit of {seconds} s"
    ))
}

fn check_memory(pid: u32, with_engine: bool, limit: Option<u64>) -> Result<(), Cut> {
    let others = if with_engine {
        descendants(pid)
    } else {
        Vec::new()
    };
    let bytes = || {
        others
            .iter()
            .copied()
            .chain([pid])
            .filter_map(resident)
            .sum::<u64>()
    };
    match limit.filter(|&limit| bytes() > limit) {
        Some(limit) => Err(Cut::Limit(format!(
            "the solver passed its memory limit of {} MB",
            limit >> 20
        ))),
        None => Ok(()),
    }
}
