//! Coordinators whose workers are started by a supervisor, as on Kubernetes.

use std::net::TcpListener;

use super::process::Signal;
use super::*;

/// Makes keys for a port that was free, and returns the coordinator's command. The address is
/// given as Kubernetes gives a pod's: with no brackets, even for IPv6.
fn supervised_at(sandbox: &Sandbox, ip: &str) -> String {
    let address = TcpListener::bind((ip, 0)).unwrap().local_addr().unwrap();
    sandbox
        .run(&format!("credentials --address {address} --out keys"))
        .succeeds();
    let port = address.port();
    format!(
        "{RUN} --workers 0 --supervised --listen {ip}:{port} --credentials keys/credentials.toml"
    )
}

/// No other test uses this address, so the port stays free.
fn supervised(sandbox: &Sandbox) -> String {
    supervised_at(sandbox, "127.0.0.15")
}

const WORKER: &str = "worker --join keys/join.toml --slots 1 --until-finished";

#[test]
fn a_worker_that_comes_after_the_sweep_was_refused_is_told_why() {
    let sandbox = sweep("netwroks = 'a.json'");
    let coordinator = sandbox.start(&supervised(&sandbox));
    coordinator.wait_for("to tell a worker");
    let worker = sandbox.start(WORKER).finish();
    worker.exits(2).says("called off").says("netwroks");
    coordinator.finish().exits(2).says("error: sweep.toml:1");
}

#[test]
fn only_a_run_that_has_dismissed_no_worker_waits_for_one() {
    let sandbox = quick(1);
    let command = supervised(&sandbox);
    let first = sandbox.start(&command);
    sandbox.start(WORKER).finish().succeeds();
    assert!(
        !first
            .finish()
            .succeeds()
            .stderr
            .contains("to tell a worker")
    );

    let second = sandbox.start(&command);
    second.wait_for("to tell a worker");
    let worker = sandbox.start(WORKER).finish();
    worker.succeeds().says("the campaign is finished");
    second.finish().succeeds();

    let third = sandbox.start(&command);
    third.wait_for("to tell a worker");
    third.signal(Signal::TERM);
    third.finish().succeeds().says("no worker called");
}

#[test]
fn failed_cells_and_a_spent_budget_are_no_reason_to_start_again() {
    let sandbox = sweep(&format!("{}memory_limit = '1MB'", slow_text(60.0)));
    let coordinator = sandbox.start(&supervised(&sandbox));
    sandbox.start(WORKER).finish().succeeds();
    coordinator.finish().exits(3).says("1 cell failed");

    let sandbox = slow(3600.0);
    let coordinator = sandbox.start(&format!("{} --budget 0.0003", supervised(&sandbox)));
    sandbox.start(WORKER).finish().exits(2).says("the budget");
    coordinator.finish().exits(3);
}

#[test]
fn it_waits_for_the_coordinator_before_it_and_leaves_its_workers_to_the_next() {
    let sandbox = quick(1);
    let old = sandbox.coordinator("");
    let new = sandbox.start(&supervised(&sandbox));
    new.wait_for("waiting for it to end");
    old.signal(Signal::TERM);
    new.wait_for("listening at");
    new.signal(Signal::TERM);
    assert!(!new.finish().exits(1).stderr.contains("to tell a worker"));
}

#[test]
fn a_pods_ipv6_address_is_served() {
    if TcpListener::bind("[::1]:0").is_err() {
        return eprintln!("SKIPPED: this machine has no IPv6");
    }
    let sandbox = quick(1);
    let coordinator = sandbox.start(&supervised_at(&sandbox, "::1"));
    sandbox.start(WORKER).finish().succeeds();
    coordinator.finish().succeeds();
}
