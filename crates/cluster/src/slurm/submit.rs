//! The coordinator as a batch job of its own.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::time::Duration;

use spansweep_sweep::Plan;

use super::client::{Client, wait_for};
use super::fleet::{Answer, Call, State};
use super::script::{self, Script, absolute, name_of};
use super::{BatchJob, MARGIN, make_log_folder};
use crate::error::{Error, Result};
use crate::folder::Folder;
use crate::ownership::Ownership;
use crate::stop::Stop;
use crate::terms::time_needed;

/// A coordinator's job is warned this long before its end, to write its tables.
const WARNING: Duration = Duration::from_secs(120);

/// How much earlier than it was asked to Slurm may send that warning.
const EARLY: Duration = Duration::from_secs(60);

/// The memory of a coordinator that solves nothing itself.
const MEMORY: u64 = 2 << 30;

/// How the options begin that size or name a worker's job, and so are not for its coordinator's.
const WORKERS_OWN: [&str; 17] = [
    "--exclusive",
    "--time",
    "--nodes",
    "--ntasks",
    "--cpus-per-",
    "--mincpus",
    "--cores-per-",
    "--sockets-per-",
    "--gres",
    "--gpu",
    "--mem-per-gpu",
    "--tmp",
    "--licenses",
    "--signal",
    "--job-name",
    "--output",
    "--error",
];

impl BatchJob {
    /// The job of a coordinator whose workers are jobs like this one. It keeps their partition,
    /// account and such options as `--qos`, but not their size. `slots` are for its own solves.
    pub fn for_coordinator(&self, time: Duration, slots: u32) -> Self {
        let mut job = self.clone();
        (job.time, job.cpus, job.memory) = (time, slots.max(1), None);
        let is_theirs = |option: &str| WORKERS_OWN.iter().any(|start| option.starts_with(start));
        job.options.retain(|option| !is_theirs(option));
        if slots == 0 {
            // Some sites allow only one way to ask for memory, so it asks as the user does.
            let by_core = (job.options.iter()).any(|option| name_of(option) == "--mem-per-cpu")
                || self.memory.is_none() && std::env::var_os("SBATCH_MEM_PER_CPU").is_some();
            job.options.retain(|option| !script::asks_memory(option));
            match by_core {
                true => job.options.push(format!("--mem-per-cpu={}M", MEMORY >> 20)),
                false => job.memory = Some(MEMORY),
            }
        }
        job
    }

    /// Adds options of `sbatch`. One that asks for memory replaces what the job asked before.
    pub fn add_options(&mut self, options: &[String]) {
        if options.iter().any(|option| script::asks_memory(option)) {
            self.memory = None;
            self.options.retain(|option| !script::asks_memory(option));
        }
        self.options.extend_from_slice(options);
    }

    /// Fails if a coordinator in this job would have to stop before a cell of the plan could end.
    pub fn check_coordinator_time(&self, plan: &Plan) -> Result<()> {
        let needed = time_needed(plan.time_limit()).saturating_add(MARGIN);
        let spare = |time| (WARNING + EARLY) * u32::from(is_warned(time));
        let whole_minutes = |time| Duration::from_mins(script::minutes(time));
        let granted = whole_minutes(self.time);
        if needed.saturating_add(spare(granted)) <= granted {
            return Ok(());
        }
        let enough = whole_minutes(needed).max(granted);
        Err(Error::input(format!(
            "a cell may take {} s, which does not fit in a coordinator's job of {} min; \
             raise --submit to {} min or more, or lower the sweep's time limit",
            plan.time_limit().as_secs_f64(),
            script::minutes(granted),
            script::minutes(needed.saturating_add(spare(enough))),
        )))
    }

    /// The script of a job that runs the program with these arguments, in the present directory,
    /// as the coordinator of the campaign in `folder`.
    pub fn coordinator_script(&self, folder: &Path, args: &[OsString]) -> Result<String> {
        let mut script = Script::new(self, &Folder::new(folder), "coordinator")?;
        script.directive("--job-name=spansweep-coordinator")?;
        if is_warned(self.time) {
            script.directive(&format!("--signal=B:TERM@{}", WARNING.as_secs()))?;
        }
        script.finish(Some(&absolute(Path::new("."))?), &self.program, args)
    }

    /// Submits a coordinator's script, and returns the job's id and the path of its log. It is an
    /// error if the folder's last coordinator is still in the queue, unless the script has a
    /// `--dependency`.
    pub fn submit_coordinator(script: &str, folder: &Path) -> Result<(String, PathBuf)> {
        let folder = Folder::new(folder);
        drop(Ownership::take(&folder, &Stop::default(), &mut |_| {})?);
        make_log_folder(&folder)?;
        let mut client = Client::new(script, None);
        if !client.has_dependency() {
            check_none_queued(&mut client, &folder)?;
        }
        let id = match ask(&mut client, Call::Submit)? {
            Answer::Submitted(id) => id,
            answer => return Err(Error::run(format!("sbatch answered {answer:?}"))),
        };
        // The job's log, made ahead of it, is what ties the job to the folder.
        let log = script::log(&folder, "coordinator", &id);
        let _ = std::fs::File::options()
            .append(true)
            .create(true)
            .open(&log);
        Ok((id, log))
    }
}

/// A short job cannot spare the warning.
fn is_warned(time: Duration) -> bool {
    time >= 5 * WARNING
}

fn check_none_queued(client: &mut Client, folder: &Folder) -> Result<()> {
    let logs = folder.slurm_logs().read_dir().into_iter().flatten();
    let mut names = logs.flatten().map(|entry| entry.file_name());
    if !names.any(|name| name.as_encoded_bytes().starts_with(b"coordinator-")) {
        return Ok(());
    }
    let Answer::Listed(mut jobs) = ask(client, Call::List)? else {
        return Ok(());
    };
    jobs.retain(|job| job.state != State::Ending);
    match (jobs.iter()).find(|job| script::log(folder, "coordinator", &job.id).exists()) {
        None => Ok(()),
        Some(job) => Err(Error::input(format!(
            "{} already has a coordinator in Slurm's queue, job {id}\n\
             Wait for it, end it with `scancel {id}`, or queue this one behind it with \
             --submit-option=--dependency=afterany:{id}",
            folder.path().display(),
            id = job.id
        ))),
    }
}

/// Makes one call, within its time limit.
fn ask(client: &mut Client, call: Call) -> Result<Answer> {
    match wait_for(call.limit(), client.call(call))? {
        Some(Answer::Failed(said)) => Err(Error::run(said)),
        Some(answer) => Ok(answer),
        None => Err(Error::run(format!(
            "{}; look at `squeue` before you try again",
            call.silence()
        ))),
    }
}
