//! Workers and solvers that die, freeze, hang, run out of memory or time, or fail everything.

use std::net::{Shutdown, TcpListener, TcpStream};

use super::process::Signal;
use super::*;

/// The one row of a slow sweep.
fn row(sandbox: &Sandbox) -> Row {
    let mut rows = sandbox.results("out");
    assert_eq!(rows.len(), 1);
    rows.remove(0)
}

#[test]
fn a_killed_workers_cell_goes_elsewhere_and_its_solver_dies_with_it() {
    let sandbox = slow(3.0);
    let coordinator = sandbox.coordinator("");
    let doomed = sandbox.worker("doomed", "");
    let solver = doomed.busy_solver(0.1);
    // Stopped, it could not even notice that its pipes have closed.
    solver.signal(Signal::STOP);
    doomed.signal(Signal::KILL);
    wait_until("the solver to die", || (!solver.is_alive()).then_some(()));
    sandbox.worker("heir", "").finish().succeeds();
    coordinator
        .finish()
        .succeeds()
        .says("worker doomed lost its connection");
    let row = row(&sandbox);
    assert_eq!((&*row["worker"], &*row["attempts"]), ("heir", "1"));
}

#[test]
fn a_frozen_worker_loses_its_lease_and_its_late_result_does_no_harm() {
    let sandbox = slow(3.0);
    let coordinator = sandbox.coordinator("--lease 2s");
    let frozen = sandbox.worker("frozen", "");
    frozen.busy_solver(0.1);
    frozen.signal(Signal::STOP);
    coordinator.wait_for("worker frozen has been silent");
    let heir = sandbox.worker("heir", "");
    heir.busy_solver(0.1);
    frozen.signal(Signal::CONT);
    coordinator.finish().succeeds();
    heir.finish().succeeds();
    frozen.finish().succeeds();
    assert_eq!(row(&sandbox)["attempts"], "1");
    sandbox.run("verify out").succeeds();
}

/// Passes the next connection on to an address, and returns both ends for the caller to cut.
fn relay(listener: &TcpListener, address: &str) -> [TcpStream; 2] {
    let ends = [
        listener.accept().unwrap().0,
        TcpStream::connect(address).unwrap(),
    ];
    for (from, to) in [(0, 1), (1, 0)] {
        let [mut from, mut to] = [from, to].map(|end| ends[end].try_clone().unwrap());
        std::thread::spawn(move || std::io::copy(&mut from, &mut to));
    }
    ends
}

#[test]
fn a_worker_that_is_cut_off_comes_back_and_keeps_its_cell() {
    let sandbox = slow(3.0);
    let coordinator = sandbox.coordinator("");
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let file = sandbox.read("out/join.toml");
    let address = part(&file, "http://", "\"");
    sandbox.write(
        "far.toml",
        file.replace(address, &listener.local_addr().unwrap().to_string()),
    );
    let worker = sandbox.start("worker --join far.toml --slots 1");
    let ends = relay(&listener, address);
    worker.busy_solver(0.1);
    ends.iter()
        .for_each(|end| drop(end.shutdown(Shutdown::Both)));
    coordinator.wait_for("lost its connection");
    let _mended = relay(&listener, address);
    worker
        .finish()
        .succeeds()
        .says("joined the campaign again")
        .says("solved 1 cell\n");
    coordinator.finish().succeeds();
    assert_eq!(row(&sandbox)["attempts"], "1");
}

#[test]
fn a_cell_that_keeps_crashing_fails_with_its_best_design_until_a_flag_retries_it() {
    let sandbox = slow(600.0);
    let run = sandbox.start(&format!("{RUN} --workers 1"));
    for (seconds, signal) in [
        (2.0, Signal::ABORT),
        (0.3, Signal::TERM),
        (0.3, Signal::ILL),
    ] {
        let solver = run.busy_solver(seconds);
        solver.signal(signal);
        wait_until("the solver to die", || (!solver.is_alive()).then_some(()));
    }
    run.finish()
        .exits(1)
        .says("SIGABRT")
        .says("SIGTERM")
        .says("1 cell failed")
        .says("--retry-failed");
    let failed = row(&sandbox);
    assert_eq!((&*failed["status"], &*failed["attempts"]), ("failed", "3"));
    assert!(failed["message"].contains("SIGILL"), "{failed:?}");
    assert_eq!(failed["time_limit"], "600.0");
    let kept: f64 = failed["cost"].parse().expect("a design");
    sandbox
        .run("status out")
        .succeeds()
        .prints("1 failed")
        .prints("SIGABRT");

    sandbox.write("sweep.toml", slow_text(0.5));
    sandbox.run(RUN).exits(1).says("already done");
    sandbox.run(&format!("{RUN} --retry-failed")).succeeds();
    let retried = row(&sandbox);
    assert_eq!(retried["status"], "feasible");
    assert!(retried["cost"].parse::<f64>().unwrap() <= kept);
}

#[test]
fn a_solver_that_hangs_costs_one_attempt() {
    let sandbox = slow(2.0);
    let run = sandbox.start(&format!("{RUN} --workers 1"));
    let solver = run.busy_solver(0.1);
    solver.signal(Signal::STOP);
    run.finish().succeeds().says("the solver hung");
    assert!(!solver.is_alive());
    assert_eq!(row(&sandbox)["attempts"], "2");
}

#[test]
fn cells_that_pass_the_memory_limit_fail_with_that_cause_grouped() {
    let sandbox = sweep(&format!(
        "{}memory_limit = '1MB'",
        slow_text(60.0).replace("'4x2x'", "'3x2x', '4x2x'")
    ));
    let finished = sandbox.run(RUN).exits(1).says("2 cells failed");
    assert_eq!(
        finished.stderr.matches("an attempt at").count(),
        1,
        "{}",
        finished.stderr
    );
    for row in sandbox.results("out") {
        assert!(row["message"].contains("memory limit"), "{row:?}");
        assert!(row["solve_seconds"].parse::<f64>().unwrap() > 0.0);
        assert_eq!(row["time_limit"], "60.0");
    }
    let failures = &sandbox.status()["failures"];
    assert_eq!(
        (failures.as_array().unwrap().len(), &failures[0]["attempts"]),
        (1, &6.into())
    );
}

#[test]
fn a_worker_that_fails_everything_is_set_aside_at_no_cost_to_the_cells() {
    let sandbox = quick(1);
    let coordinator = sandbox.coordinator("");
    sandbox
        .worker("broken", "--memory-limit 1M")
        .finish()
        .exits(1)
        .says("set aside")
        .says("memory limit");
    coordinator.wait_for("worker broken is set aside");
    wait_until("the status", || {
        (sandbox.status()["workers"][0]["state"] == "set_aside").then_some(())
    });
    sandbox.worker("sound", "").finish().succeeds();
    coordinator.finish().succeeds();
    let rows = sandbox.results("out");
    assert_eq!(proved_costs(&rows).len(), 9);
    assert!(rows.iter().all(|row| row["attempts"] == "1"));
}

#[test]
fn a_run_whose_only_worker_fails_everything_stops_and_says_why() {
    let sandbox = quick(1);
    sandbox
        .run(&format!("{RUN} --memory-limit 1M"))
        .exits(1)
        .says("fails everything")
        .says("memory limit");
    assert_eq!(sandbox.done(), 0);
}

#[test]
fn sigterm_hands_cells_back_without_counting_them() {
    let sandbox = sweep(&format!("{}attempts = 1", slow_text(3.0)));
    let coordinator = sandbox.coordinator("");
    for (options, code) in [("", 0), ("--until-finished", 1)] {
        let worker = sandbox.worker("leaver", options);
        // Slurm signals every process of a job.
        worker.busy_solver(0.1).signal(Signal::TERM);
        worker.signal(Signal::TERM);
        worker.finish().exits(code).says("stopped on request");
    }
    sandbox.worker("heir", "").finish().succeeds();
    coordinator.finish().succeeds();
    assert_eq!(
        (&*row(&sandbox)["attempts"], &sandbox.status()["failures"]),
        ("1", &Value::Array(vec![]))
    );
}

#[test]
fn a_worker_takes_no_cell_that_would_outlast_its_wall_time() {
    let sandbox = sweep(&format!("{}solver.time_limit = 100", quick_text(20_000)));
    let _coordinator = sandbox.coordinator("");
    sandbox
        .worker("short", "--wall-time 60s")
        .finish()
        .exits(2)
        .says("60 s is too short for the sweep's time limit of 100 s");
    assert_eq!(sandbox.done(), 0);
    // A cell needs 112 s, so this one takes cells for a second.
    sandbox
        .worker("brief", "--wall-time 113s")
        .finish()
        .succeeds()
        .says("no further cell fits");
    assert_eq!(sandbox.status()["failures"], Value::Array(vec![]));
}
