//! The binary in the background, and its solver processes.

use std::fs::{self, File};
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};

pub use rustix::process::Signal;
use rustix::process::{Pid, kill_process};

use crate::support::{BINARY, Finished, Sandbox};

/// Long enough for a loaded machine. Only a failing test waits so long.
const PATIENCE: Duration = Duration::from_secs(180);

/// Asks until there is an answer.
#[track_caller]
pub fn wait_until<T>(what: &str, mut ask: impl FnMut() -> Option<T>) -> T {
    let (began, mut pause) = (Instant::now(), Duration::from_millis(5));
    loop {
        if let Some(answer) = ask() {
            return answer;
        }
        assert!(began.elapsed() < PATIENCE, "waited in vain for {what}");
        std::thread::sleep(pause);
        pause = (pause * 5 / 4).min(Duration::from_millis(100));
    }
}

/// A running command, which is killed when dropped.
pub struct Process {
    child: Child,
    logs: tempfile::TempDir,
}

impl Sandbox {
    /// Starts the binary. The arguments are split as a shell would split them.
    pub fn start(&self, line: &str) -> Process {
        Process::start(self.command(shlex::split(line).unwrap()))
    }

    /// The binary as a terminal's shell would start it, even if the tests run under `nohup`.
    pub fn on_terminal(&self, line: &str) -> Command {
        self.behind("env --default-signal=HUP", line)
    }

    /// The binary as the last argument of another command.
    pub fn behind(&self, wrapper: &str, line: &str) -> Command {
        let words = shlex::split(wrapper).unwrap();
        let mut command = Command::new(&words[0]);
        command.args(&words[1..]).arg(BINARY);
        command.args(shlex::split(line).unwrap());
        command.current_dir(self.path("")).stdin(Stdio::null());
        command
    }
}

impl Process {
    pub fn start(mut command: Command) -> Self {
        let logs = tempfile::tempdir().unwrap();
        let log = |name| File::create(logs.path().join(name)).unwrap();
        Self {
            child: command
                .stdout(log("out"))
                .stderr(log("err"))
                .spawn()
                .unwrap(),
            logs,
        }
    }

    fn log(&self, name: &str) -> String {
        fs::read_to_string(self.logs.path().join(name)).unwrap_or_default()
    }

    /// Its standard error so far.
    pub fn said(&self) -> String {
        self.log("err")
    }

    pub fn task(&self) -> Task {
        Task(self.child.id())
    }

    /// Waits until standard error holds the text.
    #[track_caller]
    pub fn wait_for(&self, text: &str) {
        self.wait_for_times(text, 1);
    }

    /// Waits until standard error holds the text this often.
    #[track_caller]
    pub fn wait_for_times(&self, text: &str, times: usize) {
        wait_until(text, || {
            let ended = !self.is_alive();
            let said = self.log("err");
            let found = said.matches(text).count() >= times;
            assert!(found || !ended, "it ended without {text:?}:\n{said}");
            found.then_some(())
        });
    }

    pub fn is_alive(&self) -> bool {
        Task(self.child.id()).is_alive()
    }

    pub fn signal(&self, signal: Signal) {
        Task(self.child.id()).signal(signal);
    }

    /// Waits for the end.
    #[track_caller]
    pub fn finish(mut self) -> Finished {
        let status = wait_until("a process to end", || self.child.try_wait().unwrap());
        Finished {
            code: status.code(),
            stdout: self.log("out"),
            stderr: self.log("err"),
        }
    }

    /// Its living solver processes.
    pub fn solvers(&self) -> Vec<Task> {
        self.task().children()
    }

    /// Waits for a solver that has worked for this long, and so is busy with a slow cell.
    #[track_caller]
    pub fn busy_solver(&self, seconds: f64) -> Task {
        let is_busy = |task: &Task| task.has_worked(seconds);
        wait_until("a busy solver", || self.solvers().into_iter().find(is_busy))
    }

    /// Waits until it has itself worked for this long.
    #[track_caller]
    pub fn wait_until_busy(&self, seconds: f64) {
        let task = Task(self.child.id());
        wait_until("work", || task.has_worked(seconds).then_some(()));
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        let _ = self.child.kill();
        let _ = self.child.wait();
        if std::thread::panicking() {
            eprintln!("process {} said:\n{}", self.child.id(), self.log("err"));
        }
    }
}

/// A process that a test started, or one of its children.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Task(u32);

impl Task {
    /// Those that are alive.
    pub fn children(self) -> Vec<Self> {
        let names = fs::read_dir("/proc")
            .unwrap()
            .flatten()
            .map(|entry| entry.file_name());
        let tasks = names
            .filter_map(|name| name.to_str()?.parse().ok())
            .map(Task);
        tasks
            .filter(|task| task.field(1) == Some(self.0.into()) && task.is_alive())
            .collect()
    }

    /// The fields of its line in /proc that follow its name.
    fn fields(self) -> Vec<String> {
        let line = fs::read_to_string(format!("/proc/{}/stat", self.0)).unwrap_or_default();
        line.rsplit(')')
            .next()
            .unwrap()
            .split_whitespace()
            .map(String::from)
            .collect()
    }

    fn field(self, position: usize) -> Option<u64> {
        self.fields().get(position)?.parse().ok()
    }

    fn has_worked(self, seconds: f64) -> bool {
        let ticks = (seconds * rustix::param::clock_ticks_per_second() as f64) as u64;
        self.field(11).is_some_and(|used| used >= ticks)
    }

    /// Waits until it has worked for this much longer.
    #[track_caller]
    pub fn wait_for_work(self, seconds: f64) {
        let ticks = self.field(11).expect("a living process");
        let until = ticks as f64 / rustix::param::clock_ticks_per_second() as f64 + seconds;
        wait_until("more work", || self.has_worked(until).then_some(()));
    }

    pub fn is_alive(self) -> bool {
        self.fields().first().is_some_and(|state| state != "Z")
    }

    pub fn signal(self, signal: Signal) {
        let _ = kill_process(Pid::from_raw(self.0 as i32).unwrap(), signal);
    }
}
