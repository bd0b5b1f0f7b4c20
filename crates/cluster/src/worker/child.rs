//! A solver process as its worker sees it: its pipes, and why it died.

use std::io;
use std::os::unix::process::ExitStatusExt;
use std::process::{ExitStatus, Stdio};
use std::time::Duration;

use prost::Message;
use rustix::process::Signal;
use spansweep_proto::{Assign, FromWorker, from_worker};
use tokio::io::AsyncWriteExt;
use tokio::process::{Child, ChildStdin, ChildStdout, Command};
use tokio::task::JoinHandle;
use tokio::time::timeout;
use tokio_stream::StreamExt;
use tokio_util::codec::{FramedRead, LengthDelimitedCodec};

use super::log::relay;
use super::solver::{MAX_REPLY, frame};
use super::{SolverCommand, WorkerOptions};
use crate::error::one_line;

/// How long a dying process is waited for.
const DYING_TIME: Duration = Duration::from_secs(5);

/// The end of a solver that gave no answer.
pub(super) struct Death {
    pub cause: String,
    /// It was told to end, as Slurm tells every process of a job.
    pub on_request: bool,
}

pub(super) struct Solver {
    child: Child,
    stdin: ChildStdin,
    replies: FramedRead<ChildStdout, LengthDelimitedCodec>,
    last_words: JoinHandle<Vec<u8>>,
    pub is_ready: bool,
}

impl Solver {
    pub(super) fn spawn(options: &WorkerOptions) -> Result<Self, String> {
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
            last_words: tokio::spawn(relay(stderr, options.log)),
            is_ready: false,
        })
    }

    /// A solver that died between jobs is no job's failure.
    pub(super) fn if_alive(mut self) -> Option<Self> {
        matches!(self.child.try_wait(), Ok(None)).then_some(self)
    }

    pub(super) fn pid(&self) -> u32 {
        self.child.id().unwrap_or_default()
    }

    pub(super) async fn send(&mut self, assign: &Assign) -> io::Result<()> {
        self.stdin.write_all(&frame(assign)).await
    }

    /// The next reply, unless the pipe has closed or the reply makes no sense.
    pub(super) async fn next(&mut self) -> Option<from_worker::Kind> {
        let frame = self.replies.next().await.and_then(Result::ok);
        let message = frame.and_then(|frame| FromWorker::decode(frame.freeze()).ok());
        message.and_then(|message| message.kind)
    }

    pub(super) async fn kill(mut self) {
        let _ = timeout(DYING_TIME, self.child.kill()).await;
    }

    pub(super) async fn post_mortem(mut self) -> Death {
        let Ok(Ok(status)) = timeout(DYING_TIME, self.child.wait()).await else {
            self.kill().await;
            return Death {
                cause: "the solver sent an answer that cannot be read".into(),
                on_request: false,
            };
        };
        let output = timeout(DYING_TIME, self.last_words)
            .await
            .ok()
            .and_then(Result::ok);
        let signal = status.signal().and_then(Signal::from_named_raw);
        Death {
            cause: cause_of_death(
                status,
                &String::from_utf8_lossy(&output.unwrap_or_default()),
            ),
            on_request: matches!(signal, Some(Signal::TERM | Signal::INT | Signal::HUP)),
        }
    }
}

fn cause_of_death(status: ExitStatus, output: &str) -> String {
    let how = match status.signal().and_then(Signal::from_named_raw) {
        Some(Signal::TERM | Signal::INT | Signal::HUP) => {
            format!("was ended from outside ({status})")
        }
        Some(Signal::KILL) => "was killed by SIGKILL, as when the system runs out of memory".into(),
        _ if output.contains("memory allocation of") || output.contains("bad_alloc") => {
            return "the solver ran out of memory".into();
        }
        _ => format!("crashed ({status})"),
    };
    let lines: Vec<_> = output
        .lines()
        .filter(|line| !line.trim().is_empty())
        .collect();
    match one_line(&lines[lines.len().saturating_sub(2)..].join(" "), 400) {
        said if said.is_empty() => format!("the solver {how}"),
        said => format!("the solver {how}: {said}"),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_death_is_put_down_to_its_true_cause() {
        let cause =
            |signal: Signal, output| cause_of_death(ExitStatus::from_raw(signal.as_raw()), output);
        assert!(cause(Signal::TERM, "").contains("from outside"));
        assert!(cause(Signal::KILL, "").contains("SIGKILL"));
        assert!(cause(Signal::SEGV, "").contains("SIGSEGV"));
        let refused = cause(Signal::ABORT, "memory allocation of 4096 bytes failed\n");
        assert_eq!(refused, "the solver ran out of memory");
        let exited = cause_of_death(
            ExitStatus::from_raw(101 << 8),
            "noise\n\npanicked at x.rs\nno route\n",
        );
        assert_eq!(
            exited,
            "the solver crashed (exit status: 101): panicked at x.rs no route"
        );
    }
}
