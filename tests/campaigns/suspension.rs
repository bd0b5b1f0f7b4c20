//! Jobs that are stopped and continued, as under gang scheduling.

use std::time::{Duration, Instant};

use super::process::Signal;
use super::*;

const LIMIT: f64 = 5.0;

/// Longer than the limit, so that on the system's clock nothing of that is left.
const PAUSE: Duration = Duration::from_secs(6);

fn suspend(signal: impl Fn(Signal)) {
    signal(Signal::STOP);
    std::thread::sleep(PAUSE);
    signal(Signal::CONT);
}

/// Neither of these depends on the machine's speed: a slow one only adds to the time outside the
/// solve.
#[track_caller]
fn assert_had_its_time(solve_seconds: f64, took: Duration) {
    let running = (took - PAUSE).as_secs_f64();
    assert!(solve_seconds > 0.9 * LIMIT, "it had {solve_seconds} s");
    assert!(
        solve_seconds < running + 0.5,
        "{solve_seconds} s of {running}"
    );
}

#[test]
fn a_suspended_cell_gets_its_whole_time_limit_under_either_engine() {
    // The smaller model is with HiGHS, which has a clock of its own, before the pause.
    for (engine, nodes) in [("auto", "18"), ("milp", "9")] {
        let text = slow_text(LIMIT).replace("18", nodes);
        let sandbox = sweep(&format!("{text}engine = '{engine}'"));
        let began = Instant::now();
        let run = sandbox.start(&format!("{RUN} --workers 1"));
        let solver = run.busy_solver(0.1);
        suspend(|signal| {
            run.signal(signal);
            solver.signal(signal);
        });
        run.finish().succeeds();
        let took = began.elapsed();
        let row = &sandbox.results("out")[0];
        assert_had_its_time(row["solve_seconds"].parse().unwrap(), took);
        assert_eq!((&*row["attempts"], &*row["timed_out"]), ("1", "true"));
    }
}

#[test]
fn a_suspended_solve_gets_its_whole_time_limit() {
    let sandbox = Sandbox::new();
    (sandbox.run("generate --nodes 18 --degree 4 --out net.json")).succeeds();
    let began = Instant::now();
    let solve = sandbox.start(&format!("solve net.json --time-limit {LIMIT} --json"));
    solve.wait_until_busy(0.1);
    suspend(|signal| solve.signal(signal));
    let result = solve.finish().succeeds().json();
    assert_had_its_time(result["solve_seconds"].as_f64().unwrap(), began.elapsed());
}

#[test]
fn a_cell_goes_on_however_often_its_lease_lapses() {
    let sandbox = slow(600.0);
    let coordinator = sandbox.coordinator("--lease 1s");
    let worker = sandbox.worker("gang", "");
    let solver = worker.busy_solver(0.1);
    for lapse in 1..=11 {
        let signal = |signal| (worker.signal(signal), solver.signal(signal));
        signal(Signal::STOP);
        coordinator.wait_for_times("has been silent", lapse);
        signal(Signal::CONT);
        coordinator.wait_for_times("joined with", lapse + 1);
        wait_until("the status", || {
            (sandbox.status()["solving"] == 1).then_some(())
        });
    }
    assert_eq!(worker.solvers(), [solver], "the cell was begun anew");
    let status = sandbox.status();
    assert_eq!(status["done"], 0);
    assert_eq!(status["failures"], Value::Array(vec![]));
}
