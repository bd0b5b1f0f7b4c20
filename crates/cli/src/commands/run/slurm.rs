//! The Slurm options of `spansweep run`.

use std::ffi::OsString;
use std::path::Path;
use std::time::Duration;

use clap::{ArgGroup, value_parser};
use spansweep_cluster::{BatchJob, SlurmOptions, parse_size, parse_slurm_time};
use spansweep_sweep::Plan;

use crate::commands::worker::program;
use crate::failure::Result;
use crate::log::Verbosity;
use crate::output;

#[derive(clap::Args)]
#[group(skip)]
#[command(next_help_heading = "Slurm")]
#[command(group(ArgGroup::new("batch").args(["slurm", "submit"]).multiple(true)))]
#[command(group(ArgGroup::new("remote").args(["slurm", "listen"]).multiple(true)))]
pub struct Args {
    /// Keep worker jobs on Slurm while cells remain, and cancel the rest at the end
    #[arg(long)]
    slurm: bool,
    /// The most worker jobs to have queued or running
    #[arg(long, value_name = "N", default_value_t = 4, requires = "slurm", value_parser = value_parser!(u32).range(1..))]
    slurm_jobs: u32,
    /// The cores of each worker job [default: the sweep's threads]
    #[arg(long, value_name = "N", requires = "slurm", value_parser = value_parser!(u32).range(1..=4096))]
    slurm_cpus: Option<u32>,
    /// The wall time of each worker job, such as 4h or 1-12:00:00
    #[arg(long, value_name = "TIME", default_value = "4h", requires = "slurm", value_parser = parse_slurm_time)]
    slurm_time: Duration,
    /// The memory of each worker job, such as 16G
    #[arg(long, value_name = "SIZE", requires = "slurm", value_parser = parse_size)]
    slurm_memory: Option<u64>,
    /// The partition
    #[arg(long, value_name = "NAME", requires = "batch")]
    slurm_partition: Option<String>,
    /// The account to charge
    #[arg(long, value_name = "NAME", requires = "batch")]
    slurm_account: Option<String>,
    /// Another sbatch option, as in --slurm-option=--qos=long; may be repeated
    #[arg(
        long,
        value_name = "OPTION",
        requires = "batch",
        allow_hyphen_values = true
    )]
    slurm_option: Vec<String>,
    /// Submit the coordinator itself as a batch job of this wall time, and return at once
    #[arg(long, value_name = "TIME", value_parser = parse_slurm_time)]
    submit: Option<Duration>,
    /// An sbatch option for the coordinator's job alone; may be repeated
    #[arg(
        long,
        value_name = "OPTION",
        requires = "submit",
        allow_hyphen_values = true
    )]
    submit_option: Vec<String>,
    /// Print the batch scripts, and submit nothing
    #[arg(long, requires = "batch")]
    dry_run: bool,
}

/// The options that only a submitted coordinator's own job takes, unless it has workers on Slurm.
const JOB_OPTIONS: [&str; 3] = ["--slurm-partition", "--slurm-account", "--slurm-option"];

impl Args {
    /// The workers to keep on Slurm, if any.
    pub fn workers(&self, plan: &Plan, verbosity: Verbosity) -> Result<Option<SlurmOptions>> {
        let cpus = self.slurm_cpus.unwrap_or(plan.settings().threads as u32);
        let mut job = self.job(self.slurm_time, cpus)?;
        job.memory = self.slurm_memory;
        let mut workers = SlurmOptions::new(job, self.slurm_jobs as usize);
        workers.verbosity = verbosity.count();
        Ok(self.slurm.then_some(workers))
    }

    /// Whether the coordinator is to be a job itself.
    pub fn submits(&self) -> bool {
        self.submit.is_some()
    }

    /// Prints or submits scripts if that was asked for in place of a run, and says whether it was.
    pub fn stands_in(
        &self,
        plan: &Plan,
        folder: &Path,
        local: Option<u32>,
        verbosity: Verbosity,
    ) -> Result<bool> {
        let workers = self.workers(plan, verbosity)?;
        let worker = (workers.as_ref())
            .map(|workers| workers.worker_script(plan, folder))
            .transpose()?;
        let mut coordinator = None;
        if let Some(time) = self.submit {
            let slots = local.unwrap_or(plan.settings().threads as u32);
            let mut job = match &workers {
                Some(workers) => workers.job.for_coordinator(time, slots),
                None => {
                    // With no workers to submit, every option is meant for this job.
                    let mut bare = self.job(time, 1)?;
                    bare.options.clear();
                    let mut job = bare.for_coordinator(time, slots);
                    job.add_options(&self.slurm_option);
                    job
                }
            };
            job.add_options(&self.submit_option);
            job.check_coordinator_time(plan)?;
            coordinator = Some(job.coordinator_script(folder, &self.passed_on())?);
        }
        if self.dry_run {
            let scripts: Vec<_> = coordinator.into_iter().chain(worker).collect();
            output::print(scripts.join("\n").trim_end())?;
        } else if let Some(script) = coordinator {
            let (id, log) = BatchJob::submit_coordinator(&script, folder)?;
            output::print(format!(
                "Submitted the coordinator as job {id}. Its log is {}",
                log.display()
            ))?;
        }
        Ok(self.dry_run || self.submit.is_some())
    }

    fn job(&self, time: Duration, cpus: u32) -> Result<BatchJob> {
        let mut job = BatchJob::new(program()?);
        (job.time, job.cpus) = (time, cpus);
        job.partition.clone_from(&self.slurm_partition);
        job.account.clone_from(&self.slurm_account);
        job.options.clone_from(&self.slurm_option);
        Ok(job)
    }

    /// This command's arguments, without those that are about submitting it.
    fn passed_on(&self) -> Vec<OsString> {
        let spent = |name: &str| {
            ["--submit", "--submit-option"].contains(&name)
                || !self.slurm && JOB_OPTIONS.contains(&name)
        };
        let (mut words, mut kept) = (std::env::args_os().skip(1), Vec::new());
        while let Some(word) = words.next() {
            let text = word.to_string_lossy();
            if spent(&text) {
                words.next();
            } else if text != "--dry-run"
                && !text.split_once('=').is_some_and(|(name, _)| spent(name))
            {
                kept.push(word);
            }
        }
        kept
    }
}
