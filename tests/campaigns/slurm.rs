//! The launcher against stand-ins for Slurm's commands. CI also runs it on the real ones.

use std::fs;
use std::os::unix::fs::PermissionsExt;
use std::process::Command;

use super::process::Signal;
use super::*;

const ON_SLURM: &str = "--slurm --listen 127.0.0.1:0";

const SBATCH: &str = "echo $$ | tee -a queue";
const SQUEUE: &str = "cat queue 2>/dev/null || true";
const SCANCEL: &str = "echo \"$@\" >>cancelled; rm -f queue";

/// A command that never ends, and leaves a file of its name when it begins.
const HANG: &str = "echo $$ >\"$(basename \"$0\").hung\"; sleep 600";

/// Starts a run whose Slurm has this `sbatch`, and lists the jobs in the file `queue`.
fn launch(sandbox: &Sandbox, sbatch: &str, options: &str) -> Process {
    Process::start(on_slurm(sandbox, [sbatch, SQUEUE, SCANCEL], options))
}

/// A run with these bodies for `sbatch`, `squeue` and `scancel`.
fn on_slurm(sandbox: &Sandbox, bodies: [&str; 3], options: &str) -> Command {
    let commands = ["sbatch", "squeue", "scancel"].into_iter().zip(bodies);
    for (name, body) in commands.map(|(name, body)| (format!("bin/{name}"), body)) {
        // A file that this process has open for writing might be inherited, and so be too busy to
        // run.
        sandbox.write(&format!("{name}.txt"), format!("#!/bin/sh\n{body}\n"));
        let copy = Command::new("cp")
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
    command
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
fn a_jobs_cores_follow_the_threads_or_the_user_is_told() {
    let sandbox = sweep(&format!("{}solver.threads = 3", quick_text(1)));
    let dry_run = |options: &str| {
        sandbox
            .run(&format!("{RUN} --dry-run {options}"))
            .succeeds()
    };
    let fitted = dry_run("--slurm").prints("--cpus-per-task=3\n");
    assert_eq!(fitted.prints("--slots 3 ").stderr, "");
    dry_run("--submit 1h").prints("--cpus-per-task=3\n");
    dry_run("--slurm --slurm-cpus 2")
        .prints("--slots 2 ")
        .says("raise --slurm-cpus to 3");
    dry_run("--slurm --slurm-option=--cpus-per-task=6 --slurm-memory 2000M")
        .prints("--slots 6 ")
        .prints("--memory-limit 950M");
    dry_run("--slurm --slurm-option=--exclusive").says("uses only 3 cores; --slurm-cpus");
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
    let sbatch = "echo 'spansweep: not found' >out/slurm/worker-$$.log; echo $$ >>queue; echo \"$$;cluster\"";
    let squeue = format!("{SQUEUE}; rm -f queue");
    Process::start(on_slurm(&sandbox, [sbatch, &squeue, SCANCEL], ""))
        .finish()
        .exits(1)
        .says("3 Slurm jobs in a row")
        .says("spansweep: not found");
}

#[test]
fn a_hangup_cancels_the_jobs_and_leaves_tables() {
    let sandbox = quick(1);
    let run = launch(&sandbox, SBATCH, "");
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

#[test]
fn no_hung_command_holds_up_the_tables_or_the_end() {
    let cases = [
        ("sbatch", [HANG, SQUEUE, SCANCEL]),
        ("squeue", [SBATCH, HANG, SCANCEL]),
        ("scancel", [SBATCH, SQUEUE, HANG]),
    ];
    for (name, bodies) in cases {
        let sandbox = quick(1);
        let run = Process::start(on_slurm(&sandbox, bodies, ""));
        let appears = |file: &str| wait_until(file, || sandbox.path(file).exists().then_some(()));
        match name {
            "scancel" => run.wait_for("submitted to Slurm"),
            _ => appears(&format!("{name}.hung")),
        }
        run.signal(Signal::TERM);
        appears("out/results.parquet");
        let finished = run.finish().exits(1).says("To resume");
        let warned = finished.stderr.contains("`scancel --name=spansweep-");
        assert_eq!(warned, name == "scancel", "{finished:?}");
        assert_eq!(sandbox.path("cancelled").exists(), !warned);
    }
}

#[test]
fn jobs_that_are_granted_too_little_time_stop_the_run() {
    let sandbox = quick(1);
    let sbatch = "cat >job-$$; echo $$ | tee -a submitted
        SLURM_JOB_ID=$$ SLURM_JOB_END_TIME=$(($(date +%s) + 30)) sh job-$$ >out/slurm/worker-$$.log 2>&1 || true";
    launch(&sandbox, sbatch, "")
        .finish()
        .exits(1)
        .says("was granted less than the 68 s that a cell needs");
    assert_eq!(sandbox.read("submitted").lines().count(), 4);
}

#[test]
fn a_worker_asks_for_the_end_of_its_job_where_no_variable_gives_it() {
    let sandbox = quick(1);
    let _coordinator = sandbox.coordinator("");
    let squeue = "case \"$*\" in *%L*--jobs=77) echo 0:45;; esac";
    let stand_ins = on_slurm(&sandbox, [SBATCH, squeue, SCANCEL], "");
    let mut worker = sandbox.command(["worker", "--join", "out/join.toml"]);
    worker.envs(
        stand_ins
            .get_envs()
            .filter_map(|(name, value)| Some((name, value?))),
    );
    worker
        .env("SLURM_JOB_ID", "77")
        .env_remove("SLURM_JOB_END_TIME");
    Process::start(worker)
        .finish()
        .exits(2)
        .says("wall time of 45 s");
}

#[test]
fn jobs_on_another_cluster_are_found_and_cancelled_there() {
    let sandbox = quick(1);
    let there = |body: &str| format!("case \"$*\" in *--clusters=far*) {body};; esac");
    let sbatch = "echo $$ >>queue; echo \"$$;far\"";
    let squeue = there("echo CLUSTER: far; sed 's/$/|PENDING|4:00:00|JobHeldAdmin/' queue || true");
    let bodies = [sbatch, &squeue, &there(SCANCEL)];
    let run = Process::start(on_slurm(&sandbox, bodies, "--slurm-option=--clusters=far"));
    run.wait_for("is waiting: JobHeldAdmin. That will not clear by itself; `scontrol release`");
    wait_until("the reason in the status", || {
        (sandbox.status()["pending_jobs"][0]["jobs"] == 4).then_some(())
    });
    sandbox.run("status out").prints("JobHeldAdmin");
    assert_eq!(sandbox.read("queue").lines().count(), 4);
    run.signal(Signal::TERM);
    run.finish().exits(1).says("To resume");
    assert!(!sandbox.path("queue").exists());
}

#[test]
fn our_options_go_on_the_command_line_where_no_variable_beats_them() {
    let sandbox = quick(1);
    let sbatch = format!(
        "echo \"$@ $SBATCH_WAIT$SLURM_NTASKS$SBATCH_QOS $SLURM_SACK_SOCKET\" >asked; {SBATCH}"
    );
    let options = "--slurm-jobs 1 --slurm-time 90 --slurm-partition main";
    let mut command = on_slurm(&sandbox, [&sbatch, SQUEUE, SCANCEL], options);
    command.envs([("SBATCH_WAIT", "1"), ("SBATCH_QOS", "long")]);
    command.envs([("SLURM_NTASKS", "9"), ("SLURM_SACK_SOCKET", "sack")]);
    Process::start(command).wait_for("submitted to Slurm");
    let asked = sandbox.read("asked");
    assert!(asked.contains(" --time=90 --partition=main "), "{asked}");
    assert!(asked.ends_with(" long sack\n"), "{asked}");
}

#[test]
fn a_coordinators_job_is_its_own_size_and_outlasts_a_cell() {
    let sandbox = quick(1);
    let dry_run = format!("{RUN} --slurm --slurm-option=--mem-per-cpu=500M --dry-run");
    let options = "--slurm-option=--exclusive --slurm-option=--qos=long --submit-option=--nice=5";
    let printed = sandbox.run(&format!("{dry_run} {options} --submit 1h"));
    let scripts = printed.succeeds().stdout;
    let (own, workers) = scripts.split_once("\nexec ").unwrap();
    for option in ["--qos=long", "--mem-per-cpu=2048M", "--nice=5"] {
        assert!(own.contains(option), "{own}");
    }
    for option in ["--exclusive", "--mem=", "500M"] {
        assert!(!own.contains(option), "{own}");
    }
    assert!(workers.contains("#SBATCH --exclusive") && !workers.contains("--nice"));

    let refused = |options: &str| sandbox.run(&format!("{dry_run} {options}")).exits(2);
    refused("--submit 1").says("raise --submit to 2 min");
    refused("--slurm-memory 1G").says("only one of");
    refused("--slurm-option=--array=1-4").says("leave out --array");
}

#[test]
fn a_second_submission_is_refused_while_the_first_is_queued() {
    let sandbox = quick(1);
    let submit =
        |options: &str| launch(&sandbox, SBATCH, &format!("--submit 1h {options}")).finish();
    submit("").succeeds();
    submit("").exits(2).says("already has a coordinator");
    submit("--submit-option=--dependency=singleton").succeeds();
    assert_eq!(sandbox.read("queue").lines().count(), 2);
    sandbox.write("queue", "1\n");
    submit("").succeeds();
}
