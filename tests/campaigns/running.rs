//! Campaigns in which nothing goes wrong.

use std::collections::BTreeSet;

use super::process::Signal;
use super::*;
use crate::support::public_network;

#[test]
fn a_run_ends_with_its_tables_and_a_summary() {
    let sandbox = quick(2);
    let finished = sandbox
        .run(RUN)
        .succeeds()
        .prints("mjcp")
        .prints("out/results.parquet");
    assert!(!finished.stderr.contains('\x1b'), "{}", finished.stderr);
    assert_eq!(proved_costs(&sandbox.results("out")).len(), 18);
    let status = sandbox.status();
    assert_eq!(
        (&status["cells"], &status["done"], &status["running"]),
        (&18.into(), &18.into(), &false.into())
    );
    sandbox
        .run("status out")
        .succeeds()
        .prints("finished")
        .prints("18 of 18 cells (18 optimal)");
    sandbox.run("verify out").succeeds();
}

#[test]
fn two_separate_workers_share_a_real_network() {
    let Some(polska) = public_network("sndlib/polska.txt") else {
        return;
    };
    let sandbox = sweep(&format!(
        "networks = [{{ path = {polska:?}, demand_unit = 40 }}]\nsolver.time_limit = 2"
    ));
    let coordinator = sandbox.coordinator("");
    let workers = ["a", "b"].map(|name| sandbox.worker(name, ""));
    coordinator.finish().succeeds();
    for worker in workers {
        worker.finish().succeeds().says("the campaign is finished");
    }
    let rows = sandbox.results("out");
    let seen = |column: &str| {
        rows.iter()
            .map(|row| row[column].clone())
            .collect::<BTreeSet<_>>()
            .len()
    };
    assert_eq!((rows.len(), seen("method"), seen("worker")), (9, 3, 2));
    sandbox.run("verify out").succeeds();
}

#[test]
fn a_running_campaign_can_be_watched_and_exported() {
    let sandbox = quick(2000);
    let coordinator = sandbox.coordinator("");
    sandbox
        .run("status out")
        .succeeds()
        .prints("running")
        .prints("0 of 18000 cells");
    let worker = sandbox.worker("steady", "");
    let status = wait_until("a rate", || {
        Some(sandbox.status()).filter(|status| status["seconds_left"].is_f64())
    });
    assert_eq!(status["workers"][0]["name"], "steady");
    let solver = worker.solvers();
    let done = sandbox.done();
    assert!(sandbox.results("out").len() as u64 >= done);
    sandbox.wait_for_results(done + 20);
    assert_eq!(
        (solver.len(), worker.solvers()),
        (1, solver),
        "the solver is not reused"
    );
    worker.signal(Signal::STOP);
    coordinator.wait_for("/18000 cells done, about ");
    sandbox
        .run("status out")
        .succeeds()
        .prints("Time left")
        .prints("steady");
}

#[test]
fn wrong_usage_is_refused_before_anything_is_solved() {
    let sandbox = quick(1);
    sandbox.write("file", "");
    sandbox.run("status nowhere").exits(2).says("no campaign");
    sandbox
        .run("run sweep.toml --out file")
        .exits(2)
        .says("file");
    sandbox
        .run(&format!("{RUN} --listen 7400"))
        .exits(2)
        .says("HOST:PORT");
    sandbox
        .run(&format!("{RUN} --listen 127.0.0.1:0 --advertise a/b"))
        .exits(2)
        .says("HOST");
    sandbox.run(&format!("{RUN} --lease 0")).exits(2);
    sandbox.run("status out").exits(2).says("no campaign");
    sandbox
        .run("worker --join sweep.toml")
        .exits(2)
        .says("not a join file");
    sandbox
        .run("worker --join missing.toml --give-up-after 1s")
        .exits(2)
        .says("missing.toml");
}

#[test]
fn a_sweep_on_standard_input_has_its_paths_start_from_the_current_folder() {
    let sandbox = Sandbox::new();
    sandbox.write("triangle.json", crate::support::TRIANGLE);
    let run = |text: &str, options: &[&str]| -> crate::support::Finished {
        sandbox.write("elsewhere/sweep", text);
        let input = std::fs::File::open(sandbox.path("elsewhere/sweep")).unwrap();
        let mut command = sandbox.command(["run", "-", "--out", "out"]);
        command.args(options).stdin(input).output().unwrap().into()
    };
    run("networks = 'triangle.json'", &[]).succeeds();
    assert_eq!(sandbox.done(), 9);
    run("\nnetworks = 'square.json'", &[])
        .exits(2)
        .says("<stdin>:2");
    run(
        "networks = 'triangle.json'",
        &["--submit", "1h", "--dry-run"],
    )
    .exits(2)
    .says("give --submit a sweep file");
}

#[test]
fn a_cell_notes_the_threads_that_it_had_and_too_few_are_warned_of() {
    for (slots, had) in [(2, "2"), (5, "3")] {
        let sandbox = sweep(&format!("{}solver.threads = 3", quick_text(1)));
        let coordinator = sandbox.coordinator("");
        let worker = format!("worker --join out/join.toml --slots {slots}");
        sandbox.run(&worker).succeeds();
        let said = coordinator.finish().succeeds().stderr;
        let is_warned = said.contains("asks for 3 threads, but a worker has only 2 slots");
        assert_eq!(is_warned, slots < 3, "{said}");
        let rows = sandbox.results("out");
        assert_eq!(
            Vec::from_iter(rows.iter().map(|row| &row["threads"])),
            [had; 9]
        );
    }
}

#[test]
fn a_worker_waits_for_a_join_file_that_shows_late() {
    let sandbox = quick(1);
    let worker = sandbox.worker("early", "");
    worker.wait_for("there is no out/join.toml yet");
    sandbox.run(&format!("{RUN} --workers 0")).succeeds();
    worker.finish().succeeds().says("solved 9 cells");
}
