//! Running a user's engine as a process.
//!
//! A `warden` stands between this process and the engine. It outlives this process, however that
//! ends, for just long enough to end everything that the engine started.

mod output;
mod warden;

use std::ffi::OsString;
use std::io;
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::path::PathBuf;
use std::process::{Command, ExitStatus, Stdio};
use std::thread;
use std::time::Duration;

use rustix::process::Signal;
use spansweep_design::Stopwatch;
use spansweep_sweep::{Ending, Heard, Host, Launch};

use self::output::{Lines, Tail};
pub use self::warden::serve_warden;
use self::warden::{NOT_STARTED, PROBLEM, SCRATCH, SIGNALLED, STOPPED, WORK};
use crate::terms::SIGNAL_LAG;

/// How long the lines that are left when an engine ends are read, the latest first.
const LAST_READ: Duration = Duration::from_secs(2);

/// How often the engine is looked at.
const WATCH: Duration = Duration::from_millis(10);

/// Runs engines on this machine.
pub struct ProcessHost {
    program: PathBuf,
    args: Vec<OsString>,
}

impl ProcessHost {
    /// The program must call [`serve_warden`] with the arguments that follow these.
    pub fn new(program: PathBuf, args: impl IntoIterator<Item = impl Into<OsString>>) -> Self {
        let args = args.into_iter().map(Into::into).collect();
        Self { program, args }
    }

    fn try_run(&self, launch: &Launch, hear: &mut dyn FnMut(Heard)) -> io::Result<Ending> {
        let scratch = tempfile::Builder::new().prefix(SCRATCH).tempdir()?;
        std::fs::create_dir(scratch.path().join(WORK))?;
        launch.program.unpack(&scratch.path().join(WORK))?;
        // A file, unlike a pipe, need not be read.
        std::fs::write(scratch.path().join(PROBLEM), launch.input)?;
        let mut command = Command::new(&self.program);
        command
            .args(&self.args)
            .arg(std::path::absolute(scratch.path())?);
        command
            .arg(launch.time_limit.as_secs_f64().to_string())
            .args(launch.program.command());
        command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped());
        let mut warden = command.process_group(0).spawn()?;
        let pipes = warden.stdout.take().zip(warden.stderr.take());
        let (stdout, stderr) = pipes.ok_or_else(|| io::Error::other("it has no pipes"))?;
        let (lines, tail) = (
            Lines::read(stdout, launch.longest_line)?,
            Tail::read(stderr)?,
        );

        let status = loop {
            if let Some(status) = warden.try_wait()? {
                break status;
            } else if !lines.next(WATCH, hear) {
                thread::sleep(WATCH / 10);
            }
        };
        lines.wait_for_end(LAST_READ / 2);
        let ended = Stopwatch::start();
        while lines.next(WATCH, hear) && ended.elapsed() < LAST_READ {}
        Ok(match status.code() {
            Some(0) => Ending::Finished,
            Some(code) if code == i32::from(STOPPED) => Ending::Stopped,
            _ => Ending::Failed(cause(status, &tail.last_words())),
        })
    }
}

impl Host for ProcessHost {
    fn run(&self, launch: &Launch, hear: &mut dyn FnMut(Heard)) -> Ending {
        let unstarted = |error| {
            let scratch = std::env::temp_dir();
            Ending::Failed(format!(
                "could not be started in {}: {error}",
                scratch.display()
            ))
        };
        self.try_run(launch, hear).unwrap_or_else(unstarted)
    }
}

fn cause(status: ExitStatus, last_words: &str) -> String {
    let in_code = status.code().map(|code| code - i32::from(SIGNALLED));
    let signal = status
        .signal()
        .or(in_code)
        .filter(|number| (1..32).contains(number));
    let how =
        match signal.map(|number| (Signal::from_named_raw(number), ExitStatus::from_raw(number))) {
            Some((Some(Signal::TERM | Signal::INT | Signal::HUP), status)) => {
                // If the whole job is being ended, this process goes too, and no attempt has failed.
                thread::sleep(SIGNAL_LAG);
                format!("was ended from outside ({status})")
            }
            Some((Some(Signal::KILL), _)) => {
                "was killed by SIGKILL, as when the system runs out of memory".into()
            }
            Some((_, status)) => format!("crashed ({status})"),
            None if status.code() == Some(NOT_STARTED.into()) => "did not start".into(),
            None => format!("failed ({status})"),
        };
    match last_words {
        "" => how,
        said => format!("{how}: {said}"),
    }
}
