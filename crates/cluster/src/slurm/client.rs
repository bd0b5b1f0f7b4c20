//! Slurm's own commands. An error is what the command said.

use std::collections::BTreeSet;
use std::io::Write;
use std::os::unix::process::CommandExt;
use std::process::{Command, Stdio};

/// Submits a script, and returns the job's id.
pub(super) fn submit(script: &str, options: &[&str]) -> Result<String, String> {
    let printed = run("sbatch", &[&["--parsable"], options].concat(), script)?;
    // The form is `id` or `id;cluster`, perhaps after a site's notices.
    let id = printed
        .lines()
        .last()
        .and_then(|line| line.split(';').next())
        .unwrap_or_default()
        .trim();
    match id.parse::<u64>() {
        Ok(_) => Ok(id.to_owned()),
        Err(_) => Err(format!("sbatch gave no job id: {}", printed.trim())),
    }
}

/// The ids of this user's jobs of a name that are waiting or running.
pub(super) fn active(name: &str) -> Result<BTreeSet<String>, String> {
    let states = "--states=PENDING,CONFIGURING,RUNNING,SUSPENDED";
    let printed = run(
        "squeue",
        &["--noheader", "--all", "--format=%i", states, &user(), name],
        "",
    )?;
    Ok(printed.split_whitespace().map(str::to_owned).collect())
}

/// Cancels this user's jobs of a name.
pub(super) fn cancel(name: &str) -> Result<(), String> {
    run("scancel", &[&user(), name], "").map(drop)
}

fn user() -> String {
    format!("--user={}", rustix::process::getuid().as_raw())
}

fn run(program: &str, args: &[&str], input: &str) -> Result<String, String> {
    let mut command = Command::new(program);
    // Inside a job these describe that job, and would pass into the new one. The user's defaults
    // for listing and cancelling could hide jobs.
    for (name, _) in std::env::vars_os() {
        let text = name.to_string_lossy();
        let kept = ["SLURM_CONF", "SLURM_JWT", "SLURM_CLUSTERS"]
            .iter()
            .any(|kept| text.starts_with(kept));
        if !kept
            && ["SLURM_", "SQUEUE_", "SCANCEL_"]
                .iter()
                .any(|prefix| text.starts_with(prefix))
        {
            command.env_remove(name);
        }
    }
    // Ctrl-C must not cut a submission short, which would leave a job that nobody knows of.
    command.args(args).process_group(0);
    command
        .stdin(Stdio::piped())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    let unrun =
        |error| format!("cannot run {program}: {error}; is this a machine with Slurm's commands?");
    let mut child = command.spawn().map_err(unrun)?;
    // A command that fails before it reads says why on its own.
    let _ = child
        .stdin
        .take()
        .map(|mut stdin| stdin.write_all(input.as_bytes()));
    let output = child.wait_with_output().map_err(unrun)?;
    match String::from_utf8_lossy(&output.stderr).trim() {
        _ if output.status.success() => Ok(String::from_utf8_lossy(&output.stdout).into_owned()),
        "" => Err(format!("{program} failed ({})", output.status)),
        said => Err(said.to_owned()),
    }
}
