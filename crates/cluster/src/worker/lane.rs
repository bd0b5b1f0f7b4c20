//! Watching over one solver process, which is the only hard limit on a solve's time and memory.

use std::os::unix::process::ExitStatusExt;
use std::process::{ExitStatus, Stdio};
use std::time::Duration;

use prost::Message;
use rustix::process::Signal;
use spansweep_proto::report::Outcome;
use spansweep_proto::{Assign, FromWorker, from_worker};
use tokio::io::{AsyncReadExt, AsyncWriteExt};
use tokio::process::{Child, ChildStderr, ChildStdin, ChildStdout, Command};
use tokio::sync::{mpsc, oneshot};
use tokio::task::JoinHandle;
use tokio::time::{sleep, timeout};
use tokio_stream::StreamExt;
use tokio_util::codec::{FramedRead, LengthDelimitedCodec};

use super::crew::Event;
use super::solver::{MAX_REPLY, frame};
use super::{SolverCommand, WorkerOptions};
use crate::error::one_line;

/// How often a solver's time and memory are looked at.
const WATCH: Duration = Duration::from_millis(50);

/// A solver is taken to hang when it passes its time limit by a quarter and by this much.
const OVERRUN: Duration = Duration::from_secs(5);

/// How long a solver may take to start, from a busy file server.
const START_TIME: Duration = Duration::from_secs(120);

/// How much of the end of a solver's error output is kept, in bytes.
const TAIL: usize = 2048;

struct Order {
    assign: Assign,
    time_limit: Duration,
    /// Ends the job when its sender is dropped.
    cancelled: oneshot::Receiver<()>,
}

/// A task that runs one job at a time, and starts a new solver process only when it must.
pub(super) struct Lane {
    orders: mpsc::UnboundedSender<Order>,
    wanted: Option<oneshot::Sender<()>>,
    task: JoinHandle<()>,
}

impl Lane {
    pub(super) fn open(
        number: u32,
        options: &WorkerOptions,
        events: mpsc::UnboundedSender<Event>,
    ) -> Self {
        let (orders, queue) = mpsc::unbounded_channel();
        let runner = Runner {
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

struct Runner {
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

impl Runner {
    async fn serve(self, mut orders: mpsc::UnboundedReceiver<Order>) {
        let mut kept: Option<Solver> = None;
        while let Some(order) = orders.recv().await {
            let alive = kept.take().and_then(Solver::if_alive);
            let outcome = match alive.map_or_else(|| Solver::spawn(&self.options), Ok) {
                Err(cause) => Some(Outcome::Failure(cause)),
                Ok(mut solver) => match self.run(&mut solver, order).await {
                    Ok(outcome @ Outcome::Record(_)) => {
                        kept = Some(solver);
                        Some(outcome)
                    }
                    // What went wrong may have left something behind in the process.
                    Ok(failure) => {
                        solver.kill().await;
                        Some(failure)
                    }
                    Err(Cut::Broke) => solver.post_mortem().await.map(Outcome::Failure),
                    Err(Cut::Cancelled) => {
                        solver.kill().await;
                        None
                    }
                    Err(Cut::Limit(cause)) => {
                        solver.kill().await;
                        Some(Outcome::Failure(cause))
                    }
                },
            };
            let _ = self.events.send(Event::Done(self.number, outcome));
        }
        if let Some(solver) = kept {
            solver.kill().await;
        }
    }

    async fn run(&self, solver: &mut Solver, order: Order) -> Result<Outcome, Cut> {
        let Order {
            assign,
            time_limit,
            mut cancelled,
        } = order;
        // The sweep's limit is the cell's to keep, and the worker's own is the worker's: a trial
        // comes without the first, and fails under the second if that leaves room for nothing.
        let sweep_limit = Some(assign.memory_limit_bytes).filter(|&limit| limit > 0);
        let memory_limit = sweep_limit
            .into_iter()
            .chain(self.options.memory_limit)
            .min();
        let pid = solver.child.id().unwrap_or_default();
        if !solver.is_ready {
            tokio::select! {
                hello = timeout(START_TIME, solver.next()) => {
                    hello.map_err(|_| Cut::Limit("the solver did not start".into()))??;
                }
                _ = &mut cancelled => return Err(Cut::Cancelled),
            }
            solver.is_ready = true;
            check_memory(pid, memory_limit)?;
        }
        let exchange = async {
            solver
                .stdin
                .write_all(&frame(&assign))
                .await
                .map_err(|_| Cut::Broke)?;
            loop {
                match solver.next().await? {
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
            cut = watch(pid, time_limit, memory_limit) => Err(cut),
        }
    }
}

/// Returns when the process has passed a limit. It counts its own pauses, so the time in which the
/// whole job is suspended does not count.
async fn watch(pid: u32, time_limit: Duration, memory_limit: Option<u64>) -> Cut {
    let mut left = time_limit + time_limit / 4 + OVERRUN;
    while !left.is_zero() {
        let began = std::time::Instant::now();
        sleep(WATCH).await;
        left = left.saturating_sub(began.elapsed().min(10 * WATCH));
        if let Err(cut) = check_memory(pid, memory_limit) {
            return cut;
        }
    }
    let seconds = time_limit.as_secs_f64();
    Cut::Limit(format!(
        "the solver hung: it ran far past its time limit of {seconds} s"
    ))
}

fn check_memory(pid: u32, limit: Option<u64>) -> Result<(), Cut> {
    let resident = || {
        let pages = std::fs::read_to_string(format!("/proc/{pid}/statm")).ok()?;
        let pages: u64 = pages.split(' ').nth(1)?.parse().ok()?;
        Some(pages * rustix::param::page_size() as u64)
    };
    match limit.filter(|&limit| resident().is_some_and(|bytes| bytes > limit)) {
        Some(limit) => Err(Cut::Limit(format!(
            "the solver passed its memory limit of {} MB",
            limit >> 20
        ))),
        None => Ok(()),
    }
}

struct Solver {
    child: Child,
    stdin: ChildStdin,
    replies: FramedRead<ChildStdout, LengthDelimitedCodec>,
    last_words: JoinHandle<Vec<u8>>,
    is_ready: bool,
}

impl Solver {
    fn spawn(options: &WorkerOptions) -> Result<Self, String> {
        let SolverCommand { program, args } = &options.solver;
        let mut command = Command::new(program);
        command.args(args).arg(options.slots.to_string());
        command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        // In a group of its own it does not get the terminal's Ctrl-C, which is the worker's.
        let spawned = command.process_group(0).kill_on_drop(true).spawn();
        let unstarted = |error: &dyn std::fmt::Display| {
            format!("the solver {} did not start: {error}", program.display())
        };
        let mut child = spawned.map_err(|error| unstarted(&error))?;
        let pipes = child
            .stdin
            .take()
            .zip(child.stdout.take())
            .zip(child.stderr.take());
        let ((stdin, stdout), stderr) = pipes.ok_or_else(|| unstarted(&"it has no pipes"))?;
        let replies = LengthDelimitedCodec::builder()
            .max_frame_length(MAX_REPLY)
            .new_read(stdout);
        Ok(Self {
            child,
            stdin,
            replies,
            last_words: tokio::spawn(tail(stderr)),
            is_ready: false,
        })
    }

    /// A solver that died between jobs is no job's failure.
    fn if_alive(mut self) -> Option<Self> {
        matches!(self.child.try_wait(), Ok(None)).then_some(self)
    }

    async fn next(&mut self) -> Result<from_worker::Kind, Cut> {
        let frame = self.replies.next().await.and_then(Result::ok);
        let message = frame.and_then(|frame| FromWorker::decode(frame.freeze()).ok());
        message.and_then(|message| message.kind).ok_or(Cut::Broke)
    }

    async fn kill(mut self) {
        let _ = timeout(OVERRUN, self.child.kill()).await;
    }

    /// Why the process ended, or `None` if it was only told to, as Slurm tells a whole job.
    async fn post_mortem(mut self) -> Option<String> {
        let Ok(Ok(status)) = timeout(OVERRUN, self.child.wait()).await else {
            self.kill().await;
            return Some("the solver sent an answer that cannot be read".into());
        };
        let output = timeout(OVERRUN, self.last_words)
            .await
            .ok()
            .and_then(Result::ok);
        cause_of_death(
            status,
            &String::from_utf8_lossy(&output.unwrap_or_default()),
        )
    }
}

async fn tail(mut stream: ChildStderr) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(2 * TAIL);
    while matches!(stream.read_buf(&mut bytes).await, Ok(1..)) {
        bytes.drain(..bytes.len().saturating_sub(TAIL));
    }
    bytes
}

fn cause_of_death(status: ExitStatus, output: &str) -> Option<String> {
    let how = match status.signal().and_then(Signal::from_named_raw) {
        Some(Signal::TERM | Signal::INT | Signal::HUP) => return None,
        Some(Signal::KILL) => "was killed by SIGKILL, as when the system runs out of memory".into(),
        _ if output.contains("memory allocation of") || output.contains("bad_alloc") => {
            return Some("the solver ran out of memory".into());
        }
        _ => format!("crashed ({status})"),
    };
    let lines: Vec<_> = output
        .lines()
        .filter(|line| !line.trim().is_empty())
        .collect();
    Some(
        match one_line(&lines[lines.len().saturating_sub(2)..].join(" "), 400) {
            said if said.is_empty() => format!("the solver {how}"),
            said => format!("the solver {how}: {said}"),
        },
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_death_is_put_down_to_its_true_cause() {
        let cause =
            |signal: Signal, output| cause_of_death(ExitStatus::from_raw(signal.as_raw()), output);
        assert_eq!(cause(Signal::TERM, ""), None);
        assert!(cause(Signal::KILL, "").unwrap().contains("SIGKILL"));
        assert!(cause(Signal::SEGV, "").unwrap().contains("SIGSEGV"));
        let refused = cause(Signal::ABORT, "memory allocation of 4096 bytes failed\n");
        assert_eq!(refused.unwrap(), "the solver ran out of memory");
        let exited = cause_of_death(
            ExitStatus::from_raw(101 << 8),
            "noise\n\npanicked at x.rs\nno route\n",
        );
        assert_eq!(
            exited.unwrap(),
            "the solver crashed (exit status: 101): panicked at x.rs no route"
        );
    }
}
