//! Slurm's own commands. An error is what the command said.

use std::collections::BTreeSet;
use std::process::Stdio;
use std::time::Duration;

use rustix::process::{Pid, Signal, kill_process_group};
use tokio::io::AsyncWriteExt;
use tokio::process::Command;

use super::fleet::{Answer, Call, Listed, State};
use super::script::{directives, parse_slurm_time, value_of};
use crate::error::one_line;
use crate::stop::runtime;

/// How long an answer is awaited that the work can do without.
const BRIEF: Duration = Duration::from_secs(10);

/// Variables that are kept from the commands. Inside a job the first describe that job, and would
/// pass into the new one. The user's defaults for listing and cancelling could hide jobs. The rest
/// would make `sbatch` wait, submit many jobs, or put errors where nobody looks.
const HIDDEN: [&str; 6] = [
    "SLURM_",
    "SQUEUE_",
    "SCANCEL_",
    "SBATCH_WAIT",
    "SBATCH_ARRAY_INX",
    "SBATCH_ERROR",
];

/// Those among them that a command needs to find its controller and to be let in.
const SHOWN: [&str; 4] = ["SLURM_CONF", "SLURM_JWT", "SLURM_SACK_", "SLURM_CLUSTERS"];

/// The states of a job that is gone for good, or on its way back into the queue.
const ENDING: [&str; 9] = [
    "COMPLETING",
    "STAGE_OUT",
    "COMPLETED",
    "CANCELLED",
    "FAILED",
    "TIMEOUT",
    "PREEMPTED",
    "NODE_FAIL",
    "OUT_OF_MEMORY",
];

/// The commands for the jobs of one script and one name.
#[derive(Clone)]
pub(super) struct Client {
    script: String,
    /// The script's directives. Only on the command line do they beat `SBATCH_*` variables.
    options: Vec<String>,
    name: String,
    /// The clusters that the jobs may be on. With none, they are on the local one.
    clusters: BTreeSet<String>,
}

impl Client {
    /// Without a `name`, the jobs keep the script's.
    pub(super) fn new(script: &str, name: Option<&str>) -> Self {
        let mut options = directives(script);
        options.extend(name.map(|name| format!("--job-name={name}")));
        let clusters = value_of(&options, &["--clusters", "--cluster"]).map(str::to_owned);
        let clusters = clusters.or_else(|| std::env::var("SBATCH_CLUSTERS").ok());
        let clusters = clusters.iter().flat_map(|list| list.split(','));
        Self {
            script: script.to_owned(),
            name: (value_of(&options, &["--job-name"]).unwrap_or("sbatch")).to_owned(),
            clusters: (clusters.filter(|name| !name.is_empty()))
                .map(str::to_owned)
                .collect(),
            options,
        }
    }

    /// Whether the jobs wait for others.
    pub(super) fn has_dependency(&self) -> bool {
        value_of(&self.options, &["--dependency"]).is_some()
    }

    /// The options that pick the jobs, for `squeue` and `scancel`.
    pub(super) fn selection(&self) -> Vec<String> {
        let clusters = Vec::from_iter(self.clusters.iter().map(String::as_str)).join(",");
        let clusters = (!clusters.is_empty()).then(|| format!("--clusters={clusters}"));
        let name = format!("--name={}", self.name);
        std::iter::once(name).chain(clusters).collect()
    }

    /// Makes a call. Dropping the future ends the command.
    pub(super) async fn call(&mut self, call: Call) -> Answer {
        let mut jobs = vec![format!("--user={}", rustix::process::getuid().as_raw())];
        jobs.extend(self.selection());
        let program = call.program();
        let answer = match call {
            Call::Submit => {
                let printed = run(program, &["--parsable"], &self.options, &self.script).await;
                printed.and_then(|printed| self.submitted(&printed))
            }
            // With `--states` it would miss a job that has a further flag, as during a requeue.
            Call::List => {
                let form = ["--noheader", "--all", "--format=%i|%T|%l|%r"];
                let printed = run(program, &form, &jobs, "").await;
                printed.map(|text| Answer::Listed(text.lines().filter_map(listed).collect()))
            }
            Call::Cancel => (run(program, &[], &jobs, "").await).map(|_| Answer::Cancelled),
        };
        answer.unwrap_or_else(Answer::Failed)
    }

    /// Reads `id` or `id;cluster`, perhaps among a site's notices.
    fn submitted(&mut self, printed: &str) -> Result<Answer, String> {
        let lines = printed.lines().map(str::trim);
        let (id, cluster) = (lines.map(|line| line.split_once(';').unwrap_or((line, ""))))
            .rfind(|(id, _)| id.parse::<u64>().is_ok())
            .ok_or_else(|| format!("sbatch gave no job id: {}", printed.trim()))?;
        if !cluster.is_empty() {
            self.clusters.insert(cluster.to_owned());
        }
        Ok(Answer::Submitted(id.to_owned()))
    }
}

/// The time that a running job has left, if Slurm says so soon and the job has a limit.
pub(crate) fn time_left(job: u64) -> Option<Duration> {
    let job = [format!("--jobs={job}")];
    let asked = run("squeue", &["--noheader", "--format=%L"], &job, "");
    let printed = wait_for(BRIEF, asked).ok()??.ok()?;
    parse_slurm_time(printed.lines().last()?).ok()
}

/// The output of a call, unless it takes longer than `limit`.
pub(super) fn wait_for<T: Send>(
    limit: Duration,
    call: impl Future<Output = T> + Send,
) -> crate::error::Result<Option<T>> {
    let answer = async { tokio::time::timeout(limit, call).await.ok() };
    // On a thread of its own, since the caller's may be inside a runtime.
    let work = || runtime().map(|runtime| runtime.block_on(answer));
    let ended = std::thread::scope(|scope| scope.spawn(work).join());
    ended.unwrap_or_else(|panic| std::panic::resume_unwind(panic))
}

/// A job's line of a listing, which also has a heading for each cluster.
fn listed(line: &str) -> Option<Listed> {
    let mut fields = line.splitn(4, '|').map(str::trim);
    let id = fields.next().filter(|id| id.parse::<u64>().is_ok())?;
    let [state, limit, reason] = [(); 3].map(|()| fields.next().unwrap_or_default());
    Some(Listed {
        id: id.to_owned(),
        state: match state {
            "PENDING" | "REQUEUED" | "REQUEUE_HOLD" | "REQUEUE_FED" | "SPECIAL_EXIT"
            | "RESV_DEL_HOLD" => State::Pending(one_line(reason, 200)),
            _ if ENDING.contains(&state) => State::Ending,
            _ => State::Started,
        },
        granted: parse_slurm_time(limit).ok(),
    })
}

/// A command's process group, which is killed unless the command ends by itself.
struct Group(Option<Pid>);

impl Drop for Group {
    fn drop(&mut self) {
        if let Some(leader) = self.0 {
            let _ = kill_process_group(leader, Signal::KILL);
        }
    }
}

async fn run(
    program: &str,
    fixed: &[&str],
    args: &[String],
    input: &str,
) -> Result<String, String> {
    let mut command = Command::new(program);
    for (name, _) in std::env::vars_os() {
        let text = name.to_string_lossy();
        let is_among = |starts: &[&str]| starts.iter().any(|start| text.starts_with(start));
        if is_among(&HIDDEN) && !is_among(&SHOWN) {
            command.env_remove(name);
        }
    }
    // Ctrl-C must not cut a submission short, which would leave a job that nobody knows of.
    command.args(fixed).args(args).process_group(0);
    command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    let unrun =
        |error| format!("cannot run {program}: {error}; is this a machine with Slurm's commands?");
    let mut child = command.spawn().map_err(unrun)?;
    let mut group = Group(child.id().and_then(|id| Pid::from_raw(id.try_into().ok()?)));
    if let Some(mut stdin) = child.stdin.take() {
        // A command that fails before it reads says why on its own.
        let _ = stdin.write_all(input.as_bytes()).await;
    }
    let output = child.wait_with_output().await;
    group.0 = None;
    let output = output.map_err(unrun)?;
    match String::from_utf8_lossy(&output.stderr).trim() {
        _ if output.status.success() => Ok(String::from_utf8_lossy(&output.stdout).into_owned()),
        "" => Err(format!("{program} failed ({})", output.status)),
        said => Err(said.to_owned()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_listing_keeps_every_job_whatever_its_state() {
        let text = "CLUSTER: far\n7|PENDING|4:00:00|ReqNodeNotAvail, UnavailableNodes:n[1|2]\n\
                    8|COMPLETING|1:00|BeginTime\n9|SIGNALING|UNLIMITED|None\n";
        let jobs = text.lines().filter_map(listed);
        let reason = "ReqNodeNotAvail, UnavailableNodes:n[1|2]".into();
        assert_eq!(
            Vec::from_iter(jobs.map(|job| (job.state, job.granted))),
            [
                (State::Pending(reason), Some(Duration::from_hours(4))),
                (State::Ending, Some(Duration::from_mins(1))),
                (State::Started, None)
            ]
        );
    }

    #[test]
    fn jobs_are_sought_on_the_clusters_that_were_asked_for_or_given() {
        let mut client = Client::new("#!/bin/sh\n#SBATCH --clusters=b,a\nexec x\n", Some("n"));
        assert_eq!(client.selection(), ["--name=n", "--clusters=a,b"]);
        let answer = client.submitted("Mind the quota\n12;c\nGoodbye\n");
        assert_eq!(answer, Ok(Answer::Submitted("12".into())));
        assert_eq!(client.selection()[1], "--clusters=a,b,c");
    }
}
