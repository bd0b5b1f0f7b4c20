//! The launcher against stand-ins for Slurm's commands. CI also runs it on the real ones.

use std::fs;
use std::os::unix::fs::PermissionsExt;

use super::process::Signal;
use super::*;

const ON_SLURM: &str = "--slurm --listen 127.0.0.1:0";

/// Starts a run whose Slurm has this `sbatch`, and lists the jobs in the file `queue`.
fn launch(sandbox: &Sandbox, sbatch: &str, options: &str) -> Process {
    let commands = [
        ("sbatch", sbatch),
        ("squeue", "cat queue 2>/dev/null || true"),
        ("scancel", "echo \"$@\" >>cancelled; rm -f queue"),
    ];
    for (name, body) in commands.map(|(name, body)| (format!("bin/{name}"), body)) {
        // A file that this process has open for writing might be inherited, and so be too busy to
        // run.
        sandbox.write(&format!("{name}.txt"), format!("#!/bin/sh\n{body}\n"));
        let copy = std::process::Command::new("cp")
            .args([format!("{name}.txt"), name.clone()])
            .current_dir(sandbox.path(""))
            .status();
        assert!(copy.unwrap().success());
        fs::set_permissions(sandbox.path(&name), fs::Permissions::from_mode(0o755)).unwrap();
    }
    let mut command = sandbox.on_terminal(&format!("{RUN} {ON_SLURM} {options}"));
    let path = format!(
        "{}:{}",
        sandbox.path("bin").display(),
        std::env::var("PATH").unwrap()
    );
    command.env("PATH", path);
    Process::start(command)
}

#[test]
fn a_dry_run_prints_the_scripts_and_makes_nothing() {
    let sandbox = quick(1);
    let job = "--slurm-partition main --slurm-account optics --slurm-time 1:30:00 --slurm-cpus 4 --slurm-memory 8G";
    sandbox
        .run(&format!(
            "{RUN} --slurm {job} --slurm-option=--qos=long --dry-run"
        ))
        .succeeds()
        .prints("#SBATCH --cpus-per-task=4\n#SBATCH --time=90\n#SBATCH --mem=8192M\n")
        .prints("#SBATCH --partition=main\n#SBATCH --account=optics\n")
        .prints("#SBATCH --qos=long\nexec ")
        .prints("out/join.toml --slots 4 --wall-time 5380s --memory-limit 1945M\n");
    sandbox
        .run(&format!(
            "{RUN} --submit 2-00 --workers 8 --slurm-partition main --dry-run"
        ))
        .succeeds()
        .prints("--cpus-per-task=8\n#SBATCH --time=2880\n")
        .prints("--signal=B:TERM@120")
        .prints(&format!(" {RUN} --workers 8\n"));
    sandbox
        .run(&format!("{RUN} {ON_SLURM} --slurm-time 1"))
        .exits(2)
        .says("does not fit");
    assert!(!sandbox.path("out").exists());
}

#[test]
fn refusals_stop_the_run_with_slurms_own_words() {
    let sandbox = quick(1);
    let sbatch = "echo 'sbatch: error: invalid partition specified: gpu' >&2; exit 1";
    let finished = launch(&sandbox, sbatch, "").finish().exits(1);
    assert!(
        finished
            .stderr
            .ends_with("sbatch: error: invalid partition specified: gpu\n"),
        "{finished:?}"
    );
}

#[test]
fn jobs_that_never_join_stop_the_run_with_their_log() {
    let sandbox = quick(1);
    let sbatch = "echo 'spansweep: not found' >out/slurm/worker-$$.log; echo \"$$;cluster\"";
    launch(&sandbox, sbatch, "")
        .finish()
        .exits(1)
        .says("3 Slurm jobs in a row")
        .says("spansweep: not found");
}

#[test]
fn a_hangup_cancels_the_jobs_and_leaves_tables() {
    let sandbox = quick(1);
    let run = launch(&sandbox, "echo $$ | tee -a queue", "");
    run.wait_for("submitted to Slurm");
    run.signal(Signal::HUP);
    run.finish().exits(1).says("To resume");
    assert!(sandbox.read("cancelled").contains("--name=spansweep-"));
    assert!(sandbox.path("out/results.parquet").exists());
}

#[test]
fn a_restart_adopts_the_queued_jobs_and_an_interruption_cancels_them() {
    let sandbox = quick(1);
    let sbatch = "echo $$ | tee -a queue submitted";
    let first = launch(&sandbox, sbatch, "--slurm-jobs 1");
    first.wait_for("submitted to Slurm");
    drop(first);
    // Nine cells keep no more than three jobs of four cores busy.
    let second = launch(&sandbox, sbatch, "--slurm-jobs 50 --slurm-cpus 4");
    second.wait_for("submitted to Slurm");
    second.signal(Signal::INT);
    second.finish().exits(1).says("To resume");
    assert_eq!(sandbox.read("submitted").lines().count(), 3);
    assert!(sandbox.read("cancelled").contains("--name=spansweep-"));
}
