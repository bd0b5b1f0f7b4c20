//! A file system on which each node sees only its own locks.

use std::fs;
use std::process::Command;
use std::sync::atomic::{AtomicBool, Ordering};

use super::process::Signal;
use super::*;
use crate::support::{Finished, repository};

/// A folder in which each command runs as if on a node of its own.
struct Cluster(Sandbox);

impl Cluster {
    fn new(sandbox: Sandbox) -> Self {
        let built = Command::new("cc")
            .args(["-shared", "-fPIC", "-Wall", "-Werror", "-o"])
            .arg(sandbox.path("unseen.so"))
            .arg(repository("tests/campaigns/unseen_locks.c"))
            .arg("-ldl")
            .output();
        Finished::from(built.expect("a C compiler")).succeeds();
        Self(sandbox)
    }

    fn start(&self, line: &str) -> Process {
        let mut command = self.0.command(shlex::split(line).unwrap());
        command.env("LD_PRELOAD", self.0.path("unseen.so"));
        Process::start(command)
    }

    fn run(&self, line: &str) -> Finished {
        self.start(line).finish()
    }

    fn coordinator(&self) -> Process {
        let coordinator = self.start(&format!("{RUN} --workers 0"));
        coordinator.wait_for("listening at");
        coordinator
    }

    fn status(&self) -> Value {
        self.run("status out --json").succeeds().json()
    }

    fn claims(&self) -> Vec<std::path::PathBuf> {
        let entries = fs::read_dir(self.0.path("out/claims")).unwrap();
        entries.map(|entry| entry.unwrap().path()).collect()
    }
}

#[test]
fn status_and_export_in_a_loop_lose_no_cell_and_a_second_coordinator_is_refused() {
    let cluster = Cluster::new(quick(400));
    let coordinator = cluster.coordinator();
    assert_eq!(cluster.status()["running"], true);
    // It gets as far as the claim only because it is given the lock.
    (cluster.run(RUN).exits(2).says("is claimed by")).says("already running");

    let (worker, ended) = (cluster.0.worker("w", ""), AtomicBool::new(false));
    // Returns how many counts it saw while the campaign was under way.
    let watch = |count: &(dyn Fn() -> u64 + Sync)| {
        let mut seen = Vec::new();
        while !ended.load(Ordering::Relaxed) {
            seen.push(count());
        }
        assert!(
            seen.is_sorted(),
            "a result was seen and then lost: {seen:?}"
        );
        seen.iter().filter(|done| (1..3600).contains(*done)).count()
    };
    let status = || {
        let status = cluster.status();
        assert!(status["running"] == true || status["done"] == 3600);
        status["done"].as_u64().unwrap()
    };
    let export = || {
        let printed = cluster.run("export out").succeeds().stdout;
        part(&printed, "Wrote ", " ").parse().unwrap()
    };
    let looks = std::thread::scope(|scope| {
        let loops = [
            scope.spawn(|| watch(&status)),
            scope.spawn(|| watch(&export)),
        ];
        let finished = scope.spawn(|| coordinator.finish()).join();
        ended.store(true, Ordering::Relaxed);
        finished.unwrap().succeeds();
        loops.map(|looking| looking.join().unwrap())
    });
    println!("{looks:?} runs of status and export met the campaign under way");
    assert!(looks.iter().all(|&count| count > 0));
    worker.finish().succeeds().says("solved 3600 cells");
    assert_eq!(proved_costs(&cluster.0.results("out")).len(), 3600);
    (cluster.run("verify out").succeeds()).prints("3600 designs verified");
    assert_eq!(cluster.status()["running"], false);
}

#[test]
fn of_coordinators_that_start_together_one_runs() {
    let cluster = Cluster::new(quick(1));
    let mut all: Vec<_> = (0..5)
        .map(|_| cluster.start(&format!("{RUN} --workers 0")))
        .collect();
    wait_until("all but one to end", || {
        for refused in all.extract_if(.., |process| !process.is_alive()) {
            refused.finish().exits(2).says("already running");
        }
        (all.len() <= 1).then_some(())
    });
    let winner = all.pop().expect("one that runs");
    winner.wait_for("listening at");
    cluster.0.worker("w", "").finish().succeeds();
    winner.finish().succeeds();
    assert!(cluster.claims().is_empty());
}

#[test]
fn a_killed_coordinator_is_succeeded_at_once_on_its_node_and_after_a_wait_on_another() {
    let cluster = Cluster::new(quick(1));
    drop(cluster.coordinator());
    assert_eq!(cluster.status()["running"], false);
    let second = cluster.coordinator();
    second.signal(Signal::KILL);
    assert!(!second.finish().stderr.contains("is claimed by"));

    // A claim's name begins with its machine, and its line with the time there.
    let [claim] = &cluster.claims()[..] else {
        panic!("the first claim is still there");
    };
    let (name, line) = (claim.file_name().unwrap(), fs::read(claim).unwrap());
    fs::remove_file(claim).unwrap();
    cluster.0.write(
        &format!("out/claims/far{}", name.display()),
        [b"9", &line[..]].concat(),
    );
    assert_eq!(cluster.status()["running"], false);
    cluster.run(RUN).succeeds().says("is claimed by");
    assert_eq!(proved_costs(&cluster.0.results("out")).len(), 9);
    assert!(cluster.claims().is_empty());
}

#[test]
fn a_coordinator_that_wakes_to_find_itself_replaced_stops_and_spoils_nothing() {
    let cluster = Cluster::new(quick(100));
    let sleeper = cluster.start(&format!("{RUN} --workers 1"));
    cluster.0.wait_for_results(1);
    sleeper.signal(Signal::STOP);
    let kept = cluster.status()["done"].as_u64().unwrap();
    // The sleeper may have finished the first sweep, but has work left in this one.
    cluster.0.write("sweep.toml", quick_text(101));
    let heir = cluster.coordinator();
    let store = || fs::read(cluster.0.path("out/campaign.sqlite")).unwrap();
    let before = store();

    sleeper.signal(Signal::CONT);
    let woken = sleeper.finish();
    if kept < 900 {
        woken.exits(1).says("no longer holds");
    }
    assert!(store() == before);
    let status = cluster.status();
    assert!(status["running"] == true && status["done"].as_u64() >= Some(kept));
    cluster.0.worker("w", "").finish().succeeds();
    heir.finish().succeeds();
    assert_eq!(proved_costs(&cluster.0.results("out")).len(), 909);
}
