//! Running a campaign on Slurm: the batch scripts, and a launcher that keeps workers submitted.

mod client;
mod fleet;
mod launcher;
mod script;
mod submit;

use std::path::{Path, PathBuf};
use std::time::Duration;

use spansweep_network::wording::counted;
use spansweep_sweep::Plan;

use crate::error::{Error, Result};
use crate::folder::Folder;
use crate::terms::{MAX_SLOTS, time_needed};
pub(crate) use client::time_left;
pub(crate) use fleet::Sign;
pub(crate) use launcher::{Bulletin, Launcher};
pub use script::parse_slurm_time;
use script::{Script, absolute};

/// The end of a job's time that its worker leaves unused, to be gone before Slurm ends it.
const MARGIN: Duration = Duration::from_secs(20);

/// The options that may grant a job more cores than its one task asks for.
const MORE_CORES: [&str; 6] = [
    "--exclusive",
    "--nodes",
    "--ntasks",
    "--ntasks-per-node",
    "--mincpus",
    "--cpus-per-gpu",
];

/// What to ask of Slurm for one job.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct BatchJob {
    /// The `spansweep` program, at a path that the compute nodes have.
    pub program: PathBuf,
    /// The partition, if not the default one.
    pub partition: Option<String>,
    /// The account, if not the default one.
    pub account: Option<String>,
    /// The wall time. Slurm counts it in whole minutes.
    pub time: Duration,
    /// The cores, all on one node.
    pub cpus: u32,
    /// The memory in bytes, if not the partition's default.
    pub memory: Option<u64>,
    /// Further options of `sbatch`, such as `--qos=long`.
    pub options: Vec<String>,
}

/// The workers to keep on Slurm.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct SlurmOptions {
    /// Each worker's job.
    pub job: BatchJob,
    /// The most jobs to have queued or running.
    pub jobs: usize,
    /// How many times each worker is given `-v`, for the solver's log in its job's output.
    pub verbosity: u8,
}

impl BatchJob {
    /// A job of one core for four hours.
    pub fn new(program: PathBuf) -> Self {
        let time = Duration::from_secs(4 * 3600);
        Self {
            program,
            partition: None,
            account: None,
            time,
            cpus: 1,
            memory: None,
            options: Vec::new(),
        }
    }
}

impl SlurmOptions {
    /// At most `jobs` workers, each a job like this one.
    pub fn new(job: BatchJob, jobs: usize) -> Self {
        Self {
            job,
            jobs,
            verbosity: 0,
        }
    }

    /// The script of each worker's job. It is an error if no cell of the plan would fit in one.
    pub fn worker_script(&self, plan: &Plan, folder: &Path) -> Result<String> {
        let (job, folder) = (&self.job, Folder::new(folder));
        if let Some(option) = (job.options.iter())
            .find(|option| ["--array", "--wait"].contains(&script::name_of(option)))
        {
            return Err(Error::input(format!(
                "worker jobs are submitted one by one and not waited for; leave out {option}"
            )));
        }
        let wall_time = Duration::from_mins(script::minutes(job.time)).saturating_sub(MARGIN);
        let needed = time_needed(plan.time_limit()).saturating_add(MARGIN / 2);
        if needed > wall_time {
            return Err(Error::input(format!(
                "a cell may take {} s, which does not fit in a job of {} min; \
                 raise --slurm-time to {} min or more, or lower the sweep's time limit",
                plan.time_limit().as_secs_f64(),
                script::minutes(job.time),
                script::minutes(needed.saturating_add(MARGIN)),
            )));
        }
        let mut args = vec![
            "worker".into(),
            "--join".into(),
            absolute(&folder.join_file())?.into_os_string(),
            "--slots".into(),
            self.cores().to_string().into(),
            "--wall-time".into(),
            format!("{}s", wall_time.as_secs()).into(),
        ];
        // Past the job's memory Slurm may end the whole job, so each solve is held to its share.
        if let Some(memory) = job.memory {
            let share = memory / 100 * 95 / u64::from(self.lanes(plan));
            args.extend([
                "--memory-limit".into(),
                format!("{}M", (share >> 20).max(1)).into(),
            ]);
        }
        args.extend(plan.has_own_engines().then(|| "--allow-engines".into()));
        args.extend((0..self.verbosity).map(|_| "-v".into()));
        Script::new(job, &folder, "worker")?.finish(None, &job.program, &args)
    }

    /// Where the cores of a job and those that its cells use would differ.
    #[doc(hidden)]
    pub fn warnings(&self, plan: &Plan) -> Vec<String> {
        let (cores, threads) = (self.cores() as usize, plan.settings().threads);
        let has = counted(cores, "core");
        let few = (cores < threads).then(|| {
            format!(
                "the sweep asks for {threads} threads, but each Slurm job has only {has}, so its \
                 cells get fewer; raise --slurm-cpus to {threads}"
            )
        });
        let may_add_cores = |option: &&String| MORE_CORES.contains(&script::name_of(option));
        let idle = self.job.options.iter().find(may_add_cores).map(|option| {
            format!(
                "{option} may give a Slurm job more cores, but its worker uses only {has}; \
                 --slurm-cpus sets how many it uses"
            )
        });
        few.into_iter().chain(idle).collect()
    }

    /// The cores of a worker. The user's own option comes last in the script, and so prevails.
    fn cores(&self) -> u32 {
        let own = script::value_of(&self.job.options, &["--cpus-per-task"]);
        let own = own.and_then(|cores| cores.parse::<u32>().ok());
        own.map_or(self.job.cpus, |cores| cores.clamp(1, MAX_SLOTS))
    }

    fn lanes(&self, plan: &Plan) -> u32 {
        crate::terms::lanes(self.cores(), plan.settings().threads)
    }
}

fn make_log_folder(folder: &Folder) -> Result<()> {
    Folder::new(&folder.slurm_logs()).create()
}
