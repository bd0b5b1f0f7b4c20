//! Keeping workers submitted while work remains.
//!
//! Slurm's queue is the only record of the jobs: they carry the campaign's name, so a restarted
//! coordinator finds those of the last run and submits only what is missing.

use std::collections::{BTreeSet, HashMap};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc::{Receiver, RecvTimeoutError, Sender, channel};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use spansweep_sweep::Plan;
use tokio::sync::mpsc;

use super::script::{absolute, log};
use super::{SlurmOptions, client, make_log_folder};
use crate::access::Credentials;
use crate::coordinator::Event;
use crate::error::{Error, Result};
use crate::folder::Folder;

/// The shortest and the longest pause between looks at the queue.
const PAUSES: (Duration, Duration) = (Duration::from_secs(1), Duration::from_secs(60));

/// How many refusals in a row, or jobs in a row that do no work, stop the run.
const TRIES: usize = 3;

/// How long Slurm may be down, once it has taken a job, before that stops the run.
const OUTAGE: Duration = Duration::from_secs(15 * 60);

/// The most submissions between two looks at the queue.
const BURST: usize = 20;

enum Word {
    /// A job's worker has joined, or was set aside.
    Judged(String, bool),
    /// A worker has left.
    Wake,
    Cancel,
    /// Another coordinator has the jobs now.
    Abandon,
}

/// The driver's end of the launcher's thread.
pub(crate) struct Launcher {
    words: Sender<Word>,
    remaining: Arc<AtomicUsize>,
    thread: JoinHandle<Option<String>>,
}

impl Launcher {
    pub(crate) fn start(
        options: &SlurmOptions,
        plan: &Plan,
        folder: &Folder,
        credentials: &Credentials,
        remaining: usize,
        events: mpsc::Sender<Event>,
    ) -> Result<Self> {
        make_log_folder(folder)?;
        let remaining = Arc::new(AtomicUsize::new(remaining));
        let place = folder
            .path()
            .canonicalize()
            .or_else(|_| absolute(folder.path()))?;
        let fleet = Fleet {
            script: options.worker_script(plan, folder.path())?,
            name: credentials.campaign_name(&place),
            folder: folder.clone(),
            most: options.jobs,
            lanes: options.lanes(plan) as usize,
            remaining: remaining.clone(),
            events,
            active: BTreeSet::new(),
            worked: HashMap::new(),
            barren: 0,
            refusals: 0,
            last_success: None,
        };
        let (words, inbox) = channel();
        Ok(Self {
            words,
            remaining,
            thread: std::thread::spawn(move || fleet.run(&inbox)),
        })
    }

    pub(crate) fn set_remaining(&self, cells: usize) {
        self.remaining.store(cells, Ordering::Relaxed);
    }

    /// Notes whether the worker of a job is of use.
    pub(crate) fn judge(&self, job: &str, useful: bool) {
        let _ = self.words.send(Word::Judged(job.to_owned(), useful));
    }

    /// Asks for an early look at the queue.
    pub(crate) fn wake(&self) {
        let _ = self.words.send(Word::Wake);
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
    pub(crate) fn finish(self) -> Option<String> {
        self.cancel();
        self.thread.join().ok().flatten()
    }
}

struct Fleet {
    script: String,
    name: String,
    folder: Folder,
    most: usize,
    lanes: usize,
    remaining: Arc<AtomicUsize>,
    events: mpsc::Sender<Event>,
    active: BTreeSet<String>,
    /// Whether each job has been of use, for those that this run submitted or has heard from.
    worked: HashMap<String, bool>,
    /// Jobs in a row that ran and were of no use.
    barren: usize,
    /// Failed Slurm commands in a row.
    refusals: usize,
    /// When Slurm last took a job or listed one of ours.
    last_success: Option<Instant>,
}

impl Fleet {
    fn run(mut self, inbox: &Receiver<Word>) -> Option<String> {
        let (mut pause, mut due) = (PAUSES.0, Instant::now());
        loop {
            match inbox.recv_timeout(due.saturating_duration_since(Instant::now())) {
                Ok(Word::Judged(job, useful)) => drop(self.worked.insert(job, useful)),
                Ok(Word::Wake) => (pause, due) = (PAUSES.0, due.min(Instant::now() + PAUSES.0)),
                Ok(Word::Abandon) => return None,
                Ok(Word::Cancel) | Err(RecvTimeoutError::Disconnected) => break,
                Err(RecvTimeoutError::Timeout) => {
                    match self.round() {
                        Ok(true) => pause = PAUSES.0,
                        Ok(false) => pause = (pause + pause / 2).min(PAUSES.1),
                        Err(error) => {
                            self.tell(Event::Fatal(error));
                            break;
                        }
                    }
                    due = Instant::now() + pause;
                }
            }
        }
        let error = client::cancel(&format!("--name={}", self.name))
            .err()
            .filter(|_| !self.active.is_empty())?;
        Some(format!(
            "jobs may be left; end them with `scancel --name={}` ({error})",
            self.name
        ))
    }

    fn tell(&self, event: Event) {
        let _ = self.events.blocking_send(event);
    }

    /// Submits what is missing, and says whether it submitted anything.
    fn round(&mut self) -> Result<bool> {
        let active = match client::active(&format!("--name={}", self.name)) {
            Ok(active) => active,
            Err(said) => return self.refused(&said, false),
        };
        let ended = &self.active - &active;
        self.active = active;
        if !self.active.is_empty() {
            self.last_success = Some(Instant::now());
        }
        ended.iter().try_for_each(|job| self.ended(job))?;

        let wanted = self
            .remaining
            .load(Ordering::Relaxed)
            .div_ceil(self.lanes)
            .min(self.most);
        let mut submitted = Vec::new();
        let mut refusal = None;
        while self.active.len() < wanted && submitted.len() < BURST && refusal.is_none() {
            match client::submit(&self.script, &[&format!("--job-name={}", self.name)]) {
                Ok(job) => {
                    (self.refusals, self.last_success) = (0, Some(Instant::now()));
                    self.active.insert(job.clone());
                    self.worked.insert(job.clone(), false);
                    submitted.push(job);
                }
                Err(said) => refusal = Some(said),
            }
        }
        if !submitted.is_empty() {
            self.tell(Event::Info(format!(
                "submitted to Slurm: {}",
                submitted.join(", ")
            )));
        }
        match refusal {
            // With jobs in the queue it is likely a limit on their number, and the work goes on.
            Some(said) => self.refused(&said, !self.active.is_empty()),
            None => Ok(!submitted.is_empty()),
        }
    }

    fn refused(&mut self, said: &str, bearable: bool) -> Result<bool> {
        self.refusals += 1;
        let recent = self
            .last_success
            .is_some_and(|time| time.elapsed() < OUTAGE);
        if self.refusals >= TRIES && !bearable && !recent {
            return Err(Error::run(format!(
                "Slurm keeps refusing the workers:\n{said}"
            )));
        }
        self.tell(Event::Warning(format!(
            "Slurm refused, and will be asked again: {said}"
        )));
        Ok(false)
    }

    fn ended(&mut self, job: &str) -> Result<()> {
        match self.worked.remove(job) {
            Some(true) => self.barren = 0,
            Some(false) => return self.was_barren(job),
            // It may have served an earlier run.
            None => {}
        }
        Ok(())
    }

    fn was_barren(&mut self, job: &str) -> Result<()> {
        let path = log(&self.folder, "worker", job);
        let log = std::fs::read(&path).unwrap_or_default();
        let log = String::from_utf8_lossy(&log);
        let lines: Vec<_> = log.lines().collect();
        let tail = match lines[lines.len().saturating_sub(5)..].join("\n") {
            tail if tail.is_empty() => format!("It left nothing in {}.", path.display()),
            tail => format!("The end of {}:\n{tail}", path.display()),
        };
        self.barren += 1;
        // While some workers are at work, a few bad nodes are no reason to stop.
        let at_work = self
            .active
            .iter()
            .any(|job| self.worked.get(job) == Some(&true));
        if self.barren
            >= if at_work {
                10 * TRIES.max(self.most)
            } else {
                TRIES
            }
        {
            let count = self.barren;
            return Err(Error::run(format!(
                "{count} Slurm jobs in a row ended without doing any work; the last was {job}. {tail}"
            )));
        }
        self.tell(Event::Warning(format!(
            "Slurm job {job} ended without doing any work. {tail}"
        )));
        Ok(())
    }
}
