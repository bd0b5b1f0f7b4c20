//! The thread that carries out a [`Fleet`]'s actions, so that no call to Slurm holds up the run.

use std::thread::JoinHandle;
use std::time::Duration;

use spansweep_design::Stopwatch;
use spansweep_sweep::Plan;
use tokio::sync::mpsc;

use super::client::Client;
use super::fleet::{Action, Answer, Call, Fleet, Rules, Sign, Trouble};
use super::script::{absolute, log};
use super::{SlurmOptions, make_log_folder};
use crate::access::Credentials;
use crate::error::{Error, Result};
use crate::folder::Folder;
use crate::progress::PendingJobs;
use crate::stop::runtime;
use crate::terms::time_needed;

/// How many lines of a job's log go with a trouble.
const TAIL: usize = 5;

/// What the launcher tells whoever started it.
pub(crate) enum Bulletin {
    /// These jobs are waiting now.
    Pending(Vec<PendingJobs>),
    Info(String),
    Warning(String),
    Fatal(Error),
}

enum Word {
    /// The cells that remain, and the workers that are connected.
    Load(usize, usize),
    Heard(String, Sign),
    Cancel,
    /// Another coordinator has the jobs now.
    Abandon,
}

/// The driver's end of the launcher's thread. Dropping it cancels the jobs, and waits for that.
pub(crate) struct Launcher {
    words: mpsc::UnboundedSender<Word>,
    thread: Option<JoinHandle<Option<String>>>,
}

impl Launcher {
    pub(crate) fn start<E: From<Bulletin> + Send + 'static>(
        options: &SlurmOptions,
        plan: &Plan,
        folder: &Folder,
        credentials: &Credentials,
        remaining: usize,
        events: mpsc::Sender<E>,
    ) -> Result<Self> {
        make_log_folder(folder)?;
        let place = folder
            .path()
            .canonicalize()
            .or_else(|_| absolute(folder.path()))?;
        let script = options.worker_script(plan, folder.path())?;
        let client = Client::new(&script, Some(&credentials.campaign_name(&place)));
        let rules = Rules {
            most: options.jobs,
            lanes: options.lanes(plan) as usize,
            needed: time_needed(plan.time_limit()),
        };
        let (words, inbox) = mpsc::unbounded_channel();
        let mut post = Post {
            fleet: Fleet::new(rules, remaining),
            clock: Stopwatch::start(),
            folder: folder.clone(),
            inbox,
            events,
        };
        let work = move || match runtime() {
            Ok(runtime) => runtime.block_on(post.run(client)),
            Err(error) => post
                .events
                .blocking_send(Bulletin::Fatal(error).into())
                .ok()
                .and(None),
        };
        let thread = std::thread::Builder::new().name("slurm".into()).spawn(work);
        let thread = thread.map_err(|error| Error::run(format!("cannot start a thread: {error}")));
        Ok(Self {
            words,
            thread: Some(thread?),
        })
    }

    pub(crate) fn set_load(&self, remaining: usize, workers: usize) {
        let _ = self.words.send(Word::Load(remaining, workers));
    }

    /// Passes on a sign from the worker of a job.
    pub(crate) fn heard(&self, job: &str, sign: Sign) {
        let _ = self.words.send(Word::Heard(job.to_owned(), sign));
    }

    /// Stops submitting, and cancels the jobs.
    pub(crate) fn cancel(&self) {
        let _ = self.words.send(Word::Cancel);
    }

    /// Stops submitting, and leaves the jobs to another coordinator.
    pub(crate) fn abandon(&self) {
        let _ = self.words.send(Word::Abandon);
    }

    /// Cancels the jobs, and returns a warning if that failed.
    pub(crate) fn finish(&mut self) -> Option<String> {
        self.cancel();
        self.thread.take()?.join().ok().flatten()
    }
}

impl Drop for Launcher {
    fn drop(&mut self) {
        self.finish();
    }
}

/// The fleet with its clock, and its lines to the driver.
struct Post<E> {
    fleet: Fleet,
    clock: Stopwatch,
    folder: Folder,
    inbox: mpsc::UnboundedReceiver<Word>,
    events: mpsc::Sender<E>,
}

/// Why the wait for an answer or for the next call ended.
enum Turn {
    Call(Call),
    Idle,
    Closed(Option<String>),
}

impl<E: From<Bulletin>> Post<E> {
    async fn run(&mut self, mut client: Client) -> Option<String> {
        let mut turn = Turn::Idle;
        loop {
            turn = match turn {
                Turn::Idle => self.attend(std::future::pending()).await,
                Turn::Call(call) => self.attend(client.call(call)).await,
                Turn::Closed(cause) => {
                    let (cause, jobs) = (cause?, client.selection().join(" "));
                    return Some(format!(
                        "jobs may be left; end them with `scancel {jobs}` ({cause})"
                    ));
                }
            }
        }
    }

    /// Serves the fleet and the driver until the answer comes, or is no longer wanted.
    async fn attend(&mut self, answer: impl Future<Output = Answer>) -> Turn {
        tokio::pin!(answer);
        loop {
            while let Some(action) = self.fleet.poll(self.clock.elapsed()) {
                let event = match action {
                    Action::Call(call) => return Turn::Call(call),
                    Action::Abort => return Turn::Idle,
                    Action::Closed(cause) => return Turn::Closed(cause),
                    Action::Info(text) => Bulletin::Info(text),
                    Action::Pending(jobs) => Bulletin::Pending(jobs),
                    Action::Warn(trouble) => Bulletin::Warning(self.with_log(trouble)),
                    Action::Fail(trouble) => Bulletin::Fatal(Error::run(self.with_log(trouble))),
                };
                let _ = self.events.send(event.into()).await;
            }
            let pause = self.fleet.wake_at().saturating_sub(self.clock.elapsed());
            tokio::select! {
                biased;
                word = self.inbox.recv() => match word.unwrap_or(Word::Abandon) {
                    Word::Load(remaining, workers) => self.fleet.set_load(remaining, workers),
                    Word::Heard(job, sign) => self.fleet.heard(self.clock.elapsed(), &job, sign),
                    Word::Cancel => self.fleet.close(self.clock.elapsed()),
                    Word::Abandon => return Turn::Closed(None),
                },
                answer = &mut answer => {
                    self.fleet.answered(self.clock.elapsed(), answer);
                    return Turn::Idle;
                }
                () = tokio::time::sleep(pause.min(Duration::from_secs(60))) => {}
            }
        }
    }

    fn with_log(&self, Trouble { text, job }: Trouble) -> String {
        let Some(path) = job.map(|job| log(&self.folder, "worker", &job)) else {
            return text;
        };
        let log = std::fs::read(&path).unwrap_or_default();
        let log = String::from_utf8_lossy(&log);
        let lines: Vec<_> = log.lines().collect();
        match lines[lines.len().saturating_sub(TAIL)..].join("\n") {
            tail if tail.is_empty() => format!("{text} It left nothing in {}.", path.display()),
            tail => format!("{text} The end of {}:\n{tail}", path.display()),
        }
    }
}
