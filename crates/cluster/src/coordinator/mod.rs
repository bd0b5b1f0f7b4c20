//! The coordinator: it serves a plan's cells, and verifies and stores what comes back.
//!
//! `server` turns gRPC sessions into events for `driver`, which feeds the scheduler and carries out
//! its actions. Jobs are built, designs verified and results committed on the threads of
//! `pipeline`, which reach the store through `ledger`.

mod dismissal;
mod driver;
mod event;
mod forecast;
mod intake;
mod ledger;
mod listener;
mod pace;
mod pipeline;
mod roster;
mod server;

use std::panic::AssertUnwindSafe;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use spansweep_sweep::Plan;
use tokio::sync::mpsc;

use crate::access::{Credentials, JoinFile};
use crate::error::{Error, Result};
use crate::folder::Folder;
use crate::ownership::{Ownership, Tenure};
use crate::progress::{Notice, Progress, WorkerState};
use crate::selection::Condition;
use crate::slurm::{Launcher, SlurmOptions};
use crate::stop::{Stop, runtime};
use crate::store::{Store, salvage};
use crate::worker::{Invitation, WorkerOptions, run_worker};
pub use dismissal::dismiss_workers;
use driver::Driver;
use event::Event;
use intake::Intake;
use ledger::Ledger;
use listener::Listener;
use pipeline::Pipeline;

/// How a campaign is run.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct CoordinatorOptions {
    /// The worker to run in this process, if any.
    pub local: Option<WorkerOptions>,
    /// `HOST:PORT` to serve on, with TLS. Without it only this machine can connect.
    pub listen: Option<String>,
    /// `HOST` or `HOST:PORT` under which workers reach the coordinator, if not the one listened on.
    pub advertise: Option<String>,
    /// A file from [`write_credentials`](crate::write_credentials), in place of the folder's own
    /// keys.
    pub credentials: Option<PathBuf>,
    /// Workers to keep running on Slurm.
    pub slurm: Option<SlurmOptions>,
    /// How long a silent worker keeps its cells.
    pub lease: Duration,
    /// Whether cells that are `failed` are solved again.
    pub retry_failed: bool,
    /// Whether the store is first rebuilt from its intact rows.
    pub repair: bool,
    /// Only the cells that meet all of these are solved.
    pub only: Vec<Condition>,
    /// Whether those cells are solved even if they are done. No result is made worse.
    pub redo: bool,
    /// The core hours of solving after which the run stops, as it does on request.
    pub budget: Option<f64>,
    /// Whether to wait for a coordinator that holds the folder to end, and not be refused.
    pub wait_for_folder: bool,
}

impl Default for CoordinatorOptions {
    fn default() -> Self {
        Self {
            local: None,
            listen: None,
            advertise: None,
            credentials: None,
            slurm: None,
            lease: Duration::from_secs(30),
            retry_failed: false,
            repair: false,
            only: Vec::new(),
            redo: false,
            budget: None,
            wait_for_folder: false,
        }
    }
}

/// How a run ended. The folder stays locked until this is dropped, so that the tables can be
/// written before another run starts. Slurm jobs are cancelled meanwhile, and dropping it waits up
/// to 20 s for that.
#[non_exhaustive]
pub struct Finish {
    /// The final state. Unless the run was cut short, every cell is done.
    pub progress: Progress,
    /// How many of the cells that the run was asked for are `failed`.
    pub failed: usize,
    /// What cut the run short, if it was not a request to stop.
    pub error: Option<Error>,
    /// It goes before the folder does, so that it cannot cancel the next run's jobs.
    launcher: AssertUnwindSafe<Option<Launcher>>,
    _ownership: AssertUnwindSafe<Ownership>,
}

impl Finish {
    /// Waits until the Slurm jobs are cancelled, and returns a warning if some may be left.
    pub fn wait_for_slurm(&mut self) -> Option<String> {
        self.launcher.as_mut()?.finish()
    }
}

/// Runs, resumes or extends the campaign in a folder, until every cell is done or `stop` asks.
pub fn coordinate(
    plan: Plan,
    folder: &Path,
    options: &CoordinatorOptions,
    stop: &Stop,
    notify: &mut dyn FnMut(Notice),
) -> Result<Finish> {
    if let Some(slurm) = &options.slurm {
        slurm.worker_script(&plan, folder)?;
    }
    options.only.iter().try_for_each(|only| only.check(&plan))?;
    // The end of the budget stops this run, and nothing else that shares the caller's request.
    let stop = &Stop(stop.0.child_token());
    let folder = Folder::new(folder);
    let ownership = match options.wait_for_folder {
        true => Ownership::take_in_turn(&folder, stop, notify)?,
        false => Ownership::take(&folder, stop, notify)?,
    };
    let tenure = ownership.tenure();
    let runtime = runtime()?;
    let _inside = runtime.enter();

    let mut credentials = match &options.credentials {
        Some(path) => Credentials::read(path)?,
        None => Credentials::of(&folder)?,
    };
    let listener = Listener::bind(options, credentials.port)?;
    let plan = Arc::new(plan);
    let ledger = Arc::new(open_ledger(&plan, &folder, tenure, options, notify)?);
    let (intake, scheduler, mut progress, forecast) =
        Intake::resume(&plan, &ledger, options, notify);
    let failed_elsewhere = intake.failed_elsewhere;
    progress.total_core_hours = Progress::load(&folder).map_or(0.0, |last| last.total_core_hours);
    tenure.check()?;
    let awaited = earlier_workers(&folder);
    if awaited.is_empty() {
        progress.save(&folder);
    }
    if options.credentials.is_none() {
        credentials.port = listener.port();
        credentials.write(&folder.credentials())?;
    }
    let join_file = credentials.invite(listener.addresses(), listener.is_secure());
    join_file.write(&folder.join_file())?;
    if options.local.is_none() || options.listen.is_some() {
        notify(Notice::Info(format!(
            "listening at {}; add workers with: spansweep worker --join {}",
            join_file.addresses[0],
            folder.join_file().display()
        )));
    }

    let (events, inbox) = mpsc::channel(1024);
    let own = credentials.invite(&[listener.own_address()], listener.is_secure());
    server::spawn(listener, &credentials, &plan.all_needs(), events.clone())?;
    let unfinished = scheduler.remaining() > 0;
    let local = options.local.clone().filter(|_| unfinished);
    let local = local.map(|worker| spawn_local_worker(worker, own, stop, events.clone()));
    let pipeline = Pipeline::start(&plan, &ledger, events.clone())?;
    let launcher = options.slurm.as_ref().map(|slurm| {
        Launcher::start(
            slurm,
            &plan,
            &folder,
            &credentials,
            scheduler.remaining(),
            events,
        )
    });
    let driver = Driver::new(driver::Parts {
        pipeline,
        plan,
        folder,
        tenure: tenure.clone(),
        intake,
        scheduler,
        progress,
        forecast,
        awaited,
        launcher: launcher.transpose()?,
        local,
        options,
        notify,
    });
    let (progress, error, launcher) = runtime.block_on(driver.run(inbox, stop));
    Ok(Finish {
        failed: progress.counts.failed.saturating_sub(failed_elsewhere),
        progress,
        error,
        launcher: AssertUnwindSafe(launcher),
        _ownership: AssertUnwindSafe(ownership),
    })
}

fn open_ledger(
    plan: &Arc<Plan>,
    folder: &Folder,
    tenure: &Tenure,
    options: &CoordinatorOptions,
    notify: &mut dyn FnMut(Notice),
) -> Result<Ledger> {
    if options.repair && folder.store().exists() {
        let salvaged = salvage(&folder.store(), &|| tenure.check())?;
        notify(Notice::Info(format!(
            "rebuilt the store from {} intact rows; the old file is {}",
            salvaged.rows,
            salvaged.original.display()
        )));
    }
    tenure.check()?;
    Ledger::open(
        Store::create(&folder.store())?,
        plan.clone(),
        tenure.clone(),
    )
}

/// The workers that were connected when the last run stopped, and may come back with their cells.
fn earlier_workers(folder: &Folder) -> Vec<String> {
    let last = Progress::load(folder).filter(|last| last.running || !last.is_complete());
    let workers = last.unwrap_or_default().workers.into_iter();
    let others = workers.filter(|worker| !worker.local && worker.state == WorkerState::Working);
    others.map(|worker| worker.name).collect()
}

/// Starts the worker of this process, and returns the number that it will give in its `Hello`.
fn spawn_local_worker(
    options: WorkerOptions,
    join_file: JoinFile,
    stop: &Stop,
    events: mpsc::Sender<Event>,
) -> u64 {
    let (instance, stop) = (crate::worker::new_instance(), stop.clone());
    tokio::spawn(async move {
        let invitation = Invitation::Given(join_file);
        let ended = run_worker(invitation, &options, instance, &stop, |_| {}).await;
        let _ = events.send(Event::LocalEnded(ended.err())).await;
    });
    instance
}
