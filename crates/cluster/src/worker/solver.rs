//! The solver process. It reads jobs from its standard input and answers on its standard output,
//! each message a four-byte length and then a message of the gRPC contract.

use std::fs::File;
use std::io::{self, ErrorKind, Read, Write};
use std::os::fd::AsFd;

use prost::Message;
use spansweep_proto::{
    Assign, Draft, FromWorker, Heartbeat, MAX_MESSAGE, Report, from_worker, report,
};
use spansweep_sweep::{Job, Record, Runner, Status};

use super::log;
use super::outbox::too_large;
use crate::error::{Error, Result};
use crate::terms::MAX_REPORT;

/// The largest reply, which leaves room for what the worker adds to it.
pub(super) const MAX_REPLY: usize = MAX_REPORT - (64 << 10);

/// The largest record, which leaves room for the reply around it.
const MAX_RECORD: usize = MAX_REPLY - 64;

/// Solves the jobs that a worker writes to this process, on at most `threads` threads, until the
/// worker is gone. It takes over standard input and output, and ends the process on a panic.
pub fn serve_solver(threads: usize) -> Result<()> {
    serve_solver_with(threads, Runner::new())
}

/// The same, with a runner that may be able to run users' engines.
pub fn serve_solver_with(threads: usize, runner: Runner) -> Result<()> {
    die_with_parent();
    // Short of memory, the system should kill a solver and spare its worker.
    let _ = std::fs::write("/proc/self/oom_score_adj", "1000");
    std::panic::set_hook(Box::new(|panic| {
        let _ = writeln!(io::stderr(), "{panic}");
        std::process::exit(101);
    }));
    serve(threads, runner)
        .map_err(|error| Error::run(format!("the solver lost its worker: {error}")))
}

fn serve(threads: usize, mut runner: Runner) -> io::Result<()> {
    // Whatever a library prints must not get among the replies.
    let mut replies = File::from(io::stdout().as_fd().try_clone_to_owned()?);
    rustix::stdio::dup2_stdout(io::stderr())?;
    let mut reply = |kind| replies.write_all(&frame(&FromWorker::from(kind)));
    // This fails if the worker died before `die_with_parent` took effect.
    reply(from_worker::Kind::Heartbeat(Heartbeat {}))?;

    while let Some(assign) = next_job(&mut io::stdin().lock())? {
        let mut improved = |record: Record| {
            let record = record.encode();
            if record.len() <= MAX_RECORD {
                let _ = reply(from_worker::Kind::Draft(Draft {
                    cell: None,
                    record: record.into(),
                }));
            }
        };
        let outcome = Some(match solve(&mut runner, &assign, threads, &mut improved) {
            Ok(record) => report::Outcome::Record(record.into()),
            Err(cause) => report::Outcome::Failure(cause),
        });
        reply(from_worker::Kind::Report(Report {
            outcome,
            ..Report::default()
        }))?;
    }
    Ok(())
}

fn solve(
    runner: &mut Runner,
    assign: &Assign,
    threads: usize,
    improved: &mut dyn FnMut(Record),
) -> Result<Vec<u8>, String> {
    let mut job = Job::decode(&assign.job).map_err(|error| error.to_string())?;
    job.limit_threads(threads);
    let starts: Vec<_> = assign
        .starts
        .iter()
        .filter_map(|start| Record::decode(start).ok())
        .collect();
    match assign.cell {
        Some(_) => log::begin(&job.name()),
        None => log::begin("trial"),
    }
    let record = runner.run(&job, &starts, improved);
    if record.status == Status::Failed {
        return Err(record.message.unwrap_or_default());
    }
    Some(record.encode())
        .filter(|record| record.len() <= MAX_RECORD)
        .ok_or_else(|| too_large(MAX_REPORT))
}

fn next_job(input: &mut impl Read) -> io::Result<Option<Assign>> {
    let mut length = [0; 4];
    match input.read_exact(&mut length) {
        Err(error) if error.kind() == ErrorKind::UnexpectedEof => return Ok(None),
        read => read?,
    }
    let mut bytes = vec![0; (u32::from_be_bytes(length) as usize).min(MAX_MESSAGE)];
    input.read_exact(&mut bytes)?;
    Ok(Some(Assign::decode(prost::bytes::Bytes::from(bytes))?))
}

/// A message with its length before it.
pub(super) fn frame(message: &impl Message) -> Vec<u8> {
    [
        &(message.encoded_len() as u32).to_be_bytes()[..],
        &message.encode_to_vec(),
    ]
    .concat()
}

#[cfg(target_os = "linux")]
fn die_with_parent() {
    let _ = rustix::process::set_parent_process_death_signal(Some(rustix::process::Signal::KILL));
}

#[cfg(not(target_os = "linux"))]
fn die_with_parent() {
    let parent = std::os::unix::process::parent_id();
    std::thread::spawn(move || {
        while std::os::unix::process::parent_id() == parent {
            std::thread::sleep(std::time::Duration::from_millis(200));
        }
        std::process::exit(1);
    });
}
