//! A file system that keeps the locks of a machine that has died, as NFSv3 does.

use std::fs::{self, File};

use rustix::fs::{FlockOperation, fcntl_lock};

use super::process::Signal;
use super::*;

/// Makes the folder's one claim look like another machine's, whose clock is far from ours.
fn move_claim_afar(sandbox: &Sandbox) {
    let mut claims = fs::read_dir(sandbox.path("out/claims")).unwrap();
    let claim = claims.next().unwrap().unwrap();
    let line = fs::read(claim.path()).unwrap();
    fs::remove_file(claim.path()).unwrap();
    let name = format!("out/claims/far{}", claim.file_name().display());
    sandbox.write(&name, [b"9", &line[..]].concat());
}

#[test]
fn a_silent_machine_loses_the_folder_with_all_its_locks_and_spoils_nothing_if_it_wakes() {
    let sandbox = quick(2);
    sandbox.run(RUN).succeeds();
    let before = proved_costs(&sandbox.results("out"));
    sandbox.write("sweep.toml", quick_text(3));
    let sleeper = sandbox.coordinator("");
    sleeper.signal(Signal::STOP);
    // On its own machine the lock shows that it exists.
    sandbox.run(RUN).exits(2).says("already running");

    move_claim_afar(&sandbox);
    let path = sandbox.path("out/campaign.sqlite");
    let in_commit = File::options().write(true).open(&path).unwrap();
    fcntl_lock(&in_commit, FlockOperation::NonBlockingLockExclusive).unwrap();
    let status = sandbox.status();
    assert!(status["running"] == false && status["done"] == 18);

    let heir = sandbox.coordinator("");
    sandbox.run(RUN).exits(2).says("already running");
    let store = fs::read(&path).unwrap();
    drop(in_commit);
    sleeper.signal(Signal::CONT);
    sleeper.finish().exits(1).says("no longer holds");
    assert!(fs::read(&path).unwrap() == store);
    assert_eq!(sandbox.status()["running"], true);

    sandbox.worker("w", "").finish().succeeds();
    heir.finish().succeeds();
    let after = proved_costs(&sandbox.results("out"));
    assert_eq!(after.len(), 27);
    assert!(before.iter().all(|(key, cost)| after[key] == *cost));
}

#[test]
fn a_lock_without_a_claim_is_never_broken_but_the_way_out_is_given() {
    let sandbox = quick(1);
    // An earlier coordinator's claim says nothing of who holds the lock now.
    sandbox.write("out/claims/far-7-a.ousted", "1 holds process 7 on far\n");
    sandbox.write("out/lock", "process 8 on far\n");
    let held = File::open(sandbox.path("out/lock")).unwrap();
    held.lock().unwrap();
    (sandbox.run(RUN).exits(2).says("process 8 on far")).says("delete out/lock");
    fs::remove_file(sandbox.path("out/lock")).unwrap();
    sandbox.run(RUN).succeeds();
}
