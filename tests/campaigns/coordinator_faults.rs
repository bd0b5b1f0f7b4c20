//! Coordinators that are killed, interrupted or started twice, and stores that fill or rot.

use std::fs;
use std::process::Command;

use super::process::Signal;
use super::*;
use crate::support::BINARY;

#[test]
fn a_worker_keeps_its_result_and_rejoins_a_restarted_coordinator() {
    let sandbox = slow(2.0);
    let first = sandbox.coordinator("--listen 127.0.0.1:0");
    let worker = sandbox.worker("loyal", "");
    let solver = worker.busy_solver(0.1);
    solver.signal(Signal::STOP);
    drop(first);
    worker.wait_for("no coordinator answers");
    solver.signal(Signal::CONT);
    let second = sandbox.coordinator("--listen 127.0.0.1:0");
    worker
        .finish()
        .succeeds()
        .says("joined the campaign again")
        .says("solved 1 cell\n");
    second.finish().succeeds();
    assert_eq!(sandbox.results("out")[0]["worker"], "loyal");
}

#[test]
fn a_copy_of_the_join_file_outlasts_the_coordinator() {
    let sandbox = quick(1);
    let first = sandbox.coordinator("--listen 127.0.0.1:0");
    sandbox.write("far/join.toml", sandbox.read("out/join.toml"));
    let file = sandbox.read("far/join.toml");
    let address = part(&file, "https://", "\"");
    drop(first);
    sandbox
        .run("worker --join far/join.toml --give-up-after 1s")
        .exits(1)
        .says("gave up")
        .says("for 1s");

    let second = sandbox.coordinator(&format!("--listen {address}"));
    sandbox.run("worker --join far/join.toml").succeeds();
    second.finish().succeeds();
}

#[test]
fn a_second_coordinator_is_refused_and_changes_nothing() {
    let sandbox = quick(1);
    let first = sandbox.coordinator("");
    sandbox.write("sweep.toml", quick_text(2));
    sandbox.run(RUN).exits(2).says("already running");
    sandbox.worker("w", "").finish().succeeds();
    first.finish().succeeds();
    assert_eq!(sandbox.status()["cells"], 9);
}

#[test]
fn an_interrupted_run_exports_what_it_has_and_says_how_to_resume() {
    for signal in [Signal::INT, Signal::TERM, Signal::HUP] {
        let text = slow_text(600.0).replace("['mjcp']", "['pmscp', 'mjcp']");
        let sandbox = sweep(&text);
        let run = Process::start(sandbox.on_terminal(&format!("{RUN} --workers 2")));
        sandbox.wait_for_results(1);
        let solvers = run.solvers();
        run.signal(signal);
        run.finish()
            .exits(1)
            .prints("Wrote 1 of 2 cells")
            .says("To resume")
            .says(&format!("{RUN} --workers 2"));
        assert!(sandbox.path("out/results.parquet").exists());
        assert!(!solvers.iter().any(|solver| solver.is_alive()));

        sandbox.write("sweep.toml", text.replace("600", "0.3"));
        sandbox
            .run(RUN)
            .succeeds()
            .says("1 of 2 cells are already done");
        assert!(
            sandbox
                .results("out")
                .iter()
                .all(|row| row["attempts"] == "1")
        );
    }
}

#[test]
fn under_nohup_a_hangup_stops_neither_coordinator_nor_worker() {
    let sandbox = slow(2.0);
    let coordinator = Process::start(sandbox.behind("nohup", &format!("{RUN} --workers 0")));
    coordinator.wait_for("listening at");
    let worker = Process::start(sandbox.behind("nohup", "worker --join out/join.toml"));
    worker.busy_solver(0.1).signal(Signal::HUP);
    worker.signal(Signal::HUP);
    coordinator.signal(Signal::HUP);
    worker.finish().succeeds().says("the campaign is finished");
    coordinator.finish().succeeds();
    assert_eq!(sandbox.results("out")[0]["attempts"], "1");
}

#[test]
fn a_disk_that_takes_no_more_stops_the_run_and_keeps_the_rest() {
    let sandbox = quick(2);
    sandbox.run(RUN).succeeds();
    sandbox.write("sweep.toml", quick_text(30));
    let mut limited = Command::new("sh");
    let script = format!("ulimit -f 160 && exec \"$0\" {RUN}");
    limited
        .args(["-c", &script, BINARY])
        .current_dir(sandbox.path(""));
    Process::start(limited)
        .finish()
        .exits(1)
        .says("campaign.sqlite")
        .says("disk or your quota is full");
    let kept = sandbox.done();
    assert!((18..270).contains(&kept), "{kept}");
    sandbox.run("verify out").succeeds();
    sandbox
        .run(RUN)
        .succeeds()
        .says(&format!("{kept} of 270 cells are already done"));
    assert_eq!(proved_costs(&sandbox.results("out")).len(), 270);
}

#[test]
fn a_damaged_store_is_named_and_repair_keeps_what_is_intact() {
    let sandbox = quick(10);
    sandbox.run(RUN).succeeds();
    let before = sandbox.results("out");
    let (store, table) = (
        sandbox.path("out/campaign.sqlite"),
        sandbox.path("out/results.parquet"),
    );
    let (mut bytes, exported) = (fs::read(&store).unwrap(), fs::read(&table).unwrap());
    let middle = bytes.len() / 2;
    bytes[middle..middle + 9000].fill(0x55);
    fs::write(&store, &bytes).unwrap();

    for command in ["export out", RUN] {
        sandbox
            .run(command)
            .exits(1)
            .says("is damaged")
            .says("--repair");
    }
    assert!(
        fs::read(&table).unwrap() == exported,
        "the last good table was replaced"
    );
    sandbox
        .run(&format!("{RUN} --repair"))
        .succeeds()
        .says("intact rows");
    assert!(fs::read(sandbox.path("out/campaign.damaged-1.sqlite")).unwrap() == bytes);
    let after = sandbox.results("out");
    assert_eq!(proved_costs(&after), proved_costs(&before));
    let kept = after
        .iter()
        .filter(|row| row["worker"] == before[0]["worker"])
        .count();
    assert!((55..90).contains(&kept), "{kept} results were kept");
}
