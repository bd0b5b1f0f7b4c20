//! The coordinator's loop: events go to the scheduler, and its actions to workers and the pipeline.

mod actions;
mod messages;
mod watching;

use std::collections::{HashMap, HashSet};
use std::sync::Arc;
use std::time::{Duration, Instant};

use spansweep_proto::{Dismiss, to_worker};
use spansweep_sweep::Plan;
use tokio::sync::mpsc;
use tokio::time::MissedTickBehavior;

use super::CoordinatorOptions;
use super::event::Event;
use super::forecast::Forecast;
use super::intake::Intake;
use super::pace::Pace;
use super::pipeline::Pipeline;
use super::roster::{Roster, Session};
use crate::error::Error;
use crate::folder::Folder;
use crate::ownership::Tenure;
use crate::progress::{Notice, Progress};
use crate::scheduler::{CellId, Scheduler};
use crate::slurm::{Launcher, Sign};
use crate::stop::Stop;

const TICK: Duration = Duration::from_millis(200);

/// How long a restarted coordinator gives its earlier workers, who call every second, to claim
/// their cells before it hands those to others.
const REJOIN_WAIT: Duration = Duration::from_millis(2500);

/// How long the end of a run waits for workers to say goodbye.
const PARTING_WAIT: Duration = Duration::from_secs(3);

/// No job goes out while this many results wait to be verified and stored.
const MAX_UNSETTLED: usize = 8192;

/// What a driver starts with.
pub(super) struct Parts<'a> {
    pub plan: Arc<Plan>,
    pub folder: Folder,
    pub tenure: Tenure,
    pub intake: Intake,
    pub scheduler: Scheduler,
    pub pipeline: Pipeline,
    pub progress: Progress,
    pub forecast: Forecast,
    /// The names of an earlier run's workers that have not come back yet.
    pub awaited: Vec<String>,
    pub launcher: Option<Launcher>,
    /// The instance of this process's worker, while that runs.
    pub local: Option<u64>,
    pub options: &'a CoordinatorOptions,
    pub notify: &'a mut dyn FnMut(Notice),
}

#[derive(Clone, Copy, PartialEq)]
enum Phase {
    /// Waiting for an earlier run's workers.
    Gathering,
    Working,
    /// Finished or stopped at this time, and waiting for workers and the last commits.
    Parting(Duration),
}

pub(super) struct Driver<'a> {
    parts: Parts<'a>,
    roster: Roster,
    pace: Pace,
    phase: Phase,
    /// The time that this process has been running. While it is frozen, no lease runs out.
    now: Duration,
    last_tick: Instant,
    /// The tickets that are in the pipeline.
    unsettled: usize,
    /// The cells by the start of their keys, built when a worker first names one at an old
    /// position.
    positions: Vec<(u64, CellId)>,
    /// How long the last failed attempt at a cell took.
    failed_after: HashMap<CellId, Duration>,
    /// The gap of each unfinished cell's latest draft.
    gaps: HashMap<CellId, f64>,
    /// The state that is in the folder, with the time and the task of writing it.
    saved: (Duration, usize, Option<tokio::task::JoinHandle<()>>),
    warned: HashSet<String>,
    error: Option<Error>,
}

impl<'a> Driver<'a> {
    pub(super) fn new(parts: Parts<'a>) -> Self {
        Self {
            parts,
            roster: Roster::default(),
            pace: Pace::default(),
            phase: Phase::Gathering,
            now: Duration::ZERO,
            last_tick: Instant::now(),
            unsettled: 0,
            positions: Vec::new(),
            failed_after: HashMap::new(),
            gaps: HashMap::new(),
            saved: (Duration::ZERO, 0, None),
            warned: HashSet::new(),
            error: None,
        }
    }

    /// Runs the campaign, and returns its final state with the error that ended it, if one did.
    /// The launcher may still be cancelling its jobs.
    pub(super) async fn run(
        mut self,
        mut inbox: mpsc::Receiver<Event>,
        stop: &Stop,
    ) -> (Progress, Option<Error>, Option<Launcher>) {
        let mut ticks = tokio::time::interval(TICK);
        ticks.set_missed_tick_behavior(MissedTickBehavior::Delay);
        let stopped = stop.0.cancelled();
        tokio::pin!(stopped);
        self.tick();
        while self.advance() {
            tokio::select! {
                biased;
                () = &mut stopped, if !matches!(self.phase, Phase::Parting(_)) => self.part(),
                _ = ticks.tick() => {
                    self.tick();
                    let spent = self.parts.progress.core_hours;
                    if self.parts.options.budget.is_some_and(|budget| spent >= budget) {
                        stop.request();
                    }
                }
                Some(event) = inbox.recv() => self.handle(event),
            }
        }

        drop(inbox);
        self.parts.pipeline.finish();
        // What is in the folder and in Slurm's queue may be another coordinator's by now.
        let lost = self
            .parts
            .tenure
            .check()
            .err()
            .and(self.parts.tenure.loss());
        match (&self.parts.launcher, &lost) {
            (Some(launcher), Some(_)) => launcher.abandon(),
            (Some(launcher), None) => launcher.cancel(),
            (None, _) => {}
        }
        if let Some(saving) = self.saved.2 {
            let _ = saving.await;
        }
        let progress = Progress {
            running: false,
            solving: 0,
            seconds_left: None,
            pending_jobs: Vec::new(),
            running_cells: Vec::new(),
            held_up: None,
            ..self.parts.progress
        };
        if lost.is_none() {
            progress.save(&self.parts.folder);
        }
        (progress, lost.or(self.error), self.parts.launcher)
    }

    /// Does what follows from the last event, and says whether the run goes on.
    fn advance(&mut self) -> bool {
        if self.phase == Phase::Gathering
            && (self.parts.awaited.is_empty() || self.now >= REJOIN_WAIT)
        {
            self.parts.awaited.clear();
            self.phase = Phase::Working;
            self.parts.scheduler.set_assigning(true);
        }
        while self.unsettled < MAX_UNSETTLED
            && let Some(action) = self.parts.scheduler.poll()
        {
            self.perform(action);
        }
        let remaining = self.parts.scheduler.remaining();
        if self.phase == Phase::Working && remaining == 0 {
            self.part();
        }
        if self.unsettled > 0 && self.unsettled >= remaining {
            self.parts.pipeline.hurry();
        }
        match self.phase {
            _ if self.error.is_some() => false,
            Phase::Parting(since) => {
                // Stopped, the coordinator waits only for the workers that stop with it.
                let ours = |session: &Session| !session.batch_job.is_empty();
                let mut sessions = self.roster.sessions.values();
                let waiting = self.parts.local.is_some() && remaining > 0
                    || sessions.any(|session| {
                        remaining == 0 || self.parts.launcher.is_some() && ours(session)
                    });
                self.unsettled > 0 || waiting && self.now < since + PARTING_WAIT
            }
            Phase::Gathering | Phase::Working => true,
        }
    }

    /// Begins the end of the run.
    fn part(&mut self) {
        self.refresh();
        self.phase = Phase::Parting(self.now);
        self.parts.scheduler.set_assigning(false);
        if self.parts.scheduler.remaining() == 0 {
            for session in self.roster.sessions.values() {
                session.send(to_worker::Kind::Dismiss(Dismiss::default()));
            }
        } else if let Some(launcher) = &self.parts.launcher {
            launcher.cancel();
        }
    }

    fn handle(&mut self, event: Event) {
        match event {
            Event::Opened(id, hello, abilities, outbox) => {
                self.opened(id, &hello, abilities, outbox)
            }
            Event::Said(id, message) => self.said(id, message),
            Event::Closed(id) => self.closed(id, "lost its connection"),
            Event::Stored(batch) => batch
                .into_iter()
                .for_each(|(ticket, change)| self.stored(ticket, change)),
            Event::Rejected(ticket, cause) => self.rejected(ticket, cause),
            Event::Unsent(to, cell, cause) => self.parts.scheduler.failed(to, cell, cause),
            Event::LocalEnded(error) => self.local_ended(error),
            Event::Pending(jobs) => self.parts.progress.pending_jobs = jobs,
            Event::Info(text) => (self.parts.notify)(Notice::Info(text)),
            Event::Warning(text) => self.warn_once(text),
            Event::Fatal(error) => drop(self.error.get_or_insert(error)),
        }
    }

    fn local_ended(&mut self, error: Option<Error>) {
        self.parts.local = None;
        let options = self.parts.options;
        let alone = options.listen.is_none() && options.slurm.is_none();
        let others = self
            .roster
            .sessions
            .values()
            .any(|session| !session.status.local);
        match error {
            Some(error) if alone && !others => self.error = Some(error),
            _ if matches!(self.phase, Phase::Parting(_)) => {}
            None if alone && !others => {
                (self.parts.notify)(Notice::Info("no further cell fits in the wall time".into()));
                self.part();
            }
            _ => self.warn_once("no cells are solved here any more, only by other workers".into()),
        }
    }

    /// Tells the launcher of a worker that runs in a batch job, once for each change.
    fn signal(launcher: &Option<Launcher>, session: &mut Session, sign: Sign) {
        if let Some(launcher) = launcher
            && !session.batch_job.is_empty()
            && !session.status.local
            && session.sign.replace(sign) != Some(sign)
        {
            launcher.heard(&session.batch_job, sign);
        }
    }

    fn warn_once(&mut self, text: String) {
        if self.warned.len() < 1000 && self.warned.insert(text.clone()) {
            (self.parts.notify)(Notice::Warning(text));
        }
    }

    /// The time, more finely than the ticks give it.
    fn moment(&self) -> Duration {
        self.now + self.last_tick.elapsed().min(5 * TICK)
    }

    fn tick(&mut self) {
        if let Some(error) = self.parts.tenure.loss() {
            self.error = Some(error);
            return;
        }
        let last = std::mem::replace(&mut self.last_tick, Instant::now());
        let passed = (self.last_tick - last).min(5 * TICK);
        self.now += passed;
        let threads = self.parts.plan.settings().threads;
        let cores = self.roster.busy_cores(&self.parts.scheduler, threads);
        let hours = cores as f64 * passed.as_secs_f64() / 3600.0;
        self.parts.progress.core_hours += hours;
        self.parts.progress.total_core_hours += hours;
        self.parts.scheduler.tick(self.now);
        if let Some(launcher) = &self.parts.launcher {
            launcher.set_load(self.parts.scheduler.remaining(), self.roster.sessions.len());
        }
        if matches!(self.phase, Phase::Parting(_)) {
            return;
        }
        self.refresh();
        let progress = &self.parts.progress;
        let (when, workers, task) = &self.saved;
        let due = self.now >= *when + Duration::from_secs(1) || *workers != progress.workers.len();
        // While workers are awaited the folder must go on naming them, in case this run dies too.
        if due
            && self.phase == Phase::Working
            && task.as_ref().is_none_or(|task| task.is_finished())
        {
            let (mut copy, folder) = (progress.clone(), self.parts.folder.clone());
            copy.running_cells = self.running_cells();
            let task = tokio::task::spawn_blocking(move || copy.save(&folder));
            self.saved = (self.now, progress.workers.len(), Some(task));
        }
    }
}
