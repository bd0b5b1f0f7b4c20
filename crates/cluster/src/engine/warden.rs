//! The process that starts a user's engine, and sees that nothing of it is left.
//!
//! It adopts the engine's orphans, so that none gets away by forking, and kills them all when its
//! standard input ends. It keeps the engine's clock, since it is suspended whenever the engine is.
//! Its exit status is the engine's, as a shell and `timeout` would give it.

use std::ffi::OsString;
use std::fs::File;
use std::io;
use std::os::unix::process::CommandExt;
use std::path::Path;
use std::process::Command;
use std::sync::mpsc;
use std::thread;
use std::time::{Duration, Instant};

use rustix::process::{self, Pid, Signal, WaitOptions};
use spansweep_design::Stopwatch;
use tokio::signal::unix::{SignalKind, signal};

use crate::family::descendants;

/// How the name of a scratch folder begins.
pub(super) const SCRATCH: &str = "spansweep-engine-";
/// The engine's own folder in the scratch folder, and the file of its standard input.
pub(super) const WORK: &str = "work";
pub(super) const PROBLEM: &str = "problem.json";

/// The exit status for an engine that reached its time limit.
pub(super) const STOPPED: u8 = 124;
/// The exit status for a command that could not be started.
pub(super) const NOT_STARTED: u8 = 127;
/// What is added to the number of a signal that ended the engine.
pub(super) const SIGNALLED: u8 = 128;

/// From SIGTERM to SIGKILL. A design that is printed meanwhile counts.
const GRACE: Duration = Duration::from_secs(1);

/// How long processes that have been killed are waited for. One that is stuck in the kernel stays.
const DYING_TIME: Duration = Duration::from_secs(2);

/// Runs a command in a scratch folder, removes that folder, and gives the status to exit with.
pub fn serve_warden(scratch: &Path, time_limit: Duration, command: &[OsString]) -> u8 {
    let status = ward(scratch, time_limit, command).unwrap_or_else(|error| {
        let program = command.first().map(|word| word.display().to_string()).unwrap_or_default();
        let _ = io::Write::write_fmt(&mut io::stderr(), format_args!(
            "{program}: {error}; it must be on the worker's PATH, among the engine's `files` as \
             ./NAME, or given by its full path"
        ));
        NOT_STARTED
    });
    // The name is checked, lest a slip on a command line remove a folder of the user's.
    if scratch
        .file_name()
        .is_some_and(|name| name.as_encoded_bytes().starts_with(SCRATCH.as_bytes()))
    {
        let _ = std::fs::remove_dir_all(scratch);
    }
    status
}

fn ward(scratch: &Path, time_limit: Duration, command: &[OsString]) -> io::Result<u8> {
    let (ended, ending) = mpsc::channel();
    on_signals(ended.clone())?;
    #[cfg(target_os = "linux")]
    process::set_child_subreaper(Some(process::getpid()))?;
    let (program, args) = command.split_first().ok_or(io::ErrorKind::InvalidInput)?;
    let input = File::open(scratch.join(PROBLEM))?;
    std::env::set_current_dir(scratch.join(WORK))?;
    let mut engine = Command::new(program);
    // Python would hold designs back in its buffer, and lose them when it is stopped.
    engine.args(args).stdin(input).env("PYTHONUNBUFFERED", "1");
    let engine = Pid::from_child(&engine.process_group(0).spawn()?);

    let on_exit = ended.clone();
    let reaper = thread::spawn(move || {
        while let Ok(Some((pid, status))) =
            rustix::io::retry_on_intr(|| process::wait(WaitOptions::empty()))
        {
            let by_signal = status
                .terminating_signal()
                .map(|number| number + i32::from(SIGNALLED));
            if let Some(code) = status.exit_status().or(by_signal).filter(|_| pid == engine) {
                let _ = on_exit.send(code as u8);
            }
        }
    });
    thread::spawn(move || {
        let _ = io::copy(&mut io::stdin(), &mut io::sink());
        let _ = ended.send(SIGNALLED + Signal::KILL.as_raw() as u8);
    });
    let within = |time: Duration| {
        let began = Stopwatch::start();
        let left = || time.checked_sub(began.elapsed());
        std::iter::from_fn(left).find_map(|left| ending.recv_timeout(left).ok())
    };
    let status = within(time_limit).unwrap_or_else(|| {
        send_to_all(engine, Signal::TERM);
        within(GRACE);
        STOPPED
    });
    let since = Instant::now();
    // Where orphans are not adopted, they are still in the engine's group.
    let _ = process::kill_process_group(engine, Signal::KILL);
    while !reaper.is_finished() && since.elapsed() < DYING_TIME {
        send_to_all(engine, Signal::KILL);
        thread::sleep(Duration::from_millis(2));
    }
    Ok(status)
}

fn send_to_all(engine: Pid, signal: Signal) {
    let all = descendants(std::process::id())
        .into_iter()
        .filter_map(|pid| Pid::from_raw(pid as i32));
    let strays = all.filter(|&pid| process::getpgid(Some(pid)) != Ok(engine));
    strays.for_each(|pid| _ = process::kill_process(pid, signal));
    let _ = process::kill_process_group(engine, signal);
}

/// Has a signal that would end this process end the engine first.
fn on_signals(ended: mpsc::Sender<u8>) -> io::Result<()> {
    let runtime = tokio::runtime::Builder::new_current_thread()
        .enable_io()
        .build()?;
    for kind in [
        SignalKind::terminate(),
        SignalKind::interrupt(),
        SignalKind::hangup(),
    ] {
        let (mut signals, ended) = (runtime.block_on(async { signal(kind) })?, ended.clone());
        runtime.spawn(async move {
            signals.recv().await;
            let _ = ended.send(SIGNALLED + kind.as_raw_value() as u8);
        });
    }
    thread::spawn(move || runtime.block_on(std::future::pending::<()>()));
    Ok(())
}
