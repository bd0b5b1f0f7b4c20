//! Campaigns run by real coordinators, workers and solver processes.

mod access;
mod archives;
mod coordinator_faults;
mod dead_machines;
mod engines;
mod foreign_files;
mod interruptions;
mod kills;
mod merging;
mod no_hop_limit;
mod precision;
mod process;
mod resuming;
mod running;
mod slurm;
mod steering;
mod supervised;
mod suspension;
mod tracing;
mod unseen_locks;
mod worker_faults;

use std::collections::BTreeMap;

use serde_json::Value;

use crate::support::{Row, Sandbox};
use process::{Process, wait_until};

/// The command that the tests add their options to.
const RUN: &str = "run sweep.toml --out out";

/// A folder with a sweep of nine quick cells for each seed.
fn quick(seeds: usize) -> Sandbox {
    sweep(&quick_text(seeds))
}

fn quick_text(seeds: usize) -> String {
    format!("networks = [{{ generate = {{ nodes = 5, degree = 2.8, seeds = {seeds} }} }}]\n")
}

/// A folder with a sweep of one cell that always takes its whole time limit.
fn slow(time_limit: f64) -> Sandbox {
    sweep(&slow_text(time_limit))
}

fn slow_text(time_limit: f64) -> String {
    format!(
        "networks = [{{ generate = {{ nodes = 18, degree = 4 }} }}]
         methods = ['mjcp']
         cost_schemes = ['4x2x']
         [solver]
         time_limit = {time_limit}\n"
    )
}

fn sweep(text: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("sweep.toml", text);
    sandbox
}

/// The value that follows `start` in a join file, up to `end`.
fn part<'a>(file: &'a str, start: &str, end: &str) -> &'a str {
    file.split(start).nth(1).unwrap().split(end).next().unwrap()
}

/// Each cell's cost by its key. Every cell must be proved, and have one row.
fn proved_costs(rows: &[Row]) -> BTreeMap<String, String> {
    let costs = rows.iter().map(|row| {
        assert_eq!(row["status"], "optimal", "{row:?}");
        (row["job_key"].clone(), row["cost"].clone())
    });
    let costs: BTreeMap<_, _> = costs.collect();
    assert_eq!(costs.len(), rows.len(), "a cell has two rows");
    costs
}

impl Sandbox {
    /// Starts a coordinator with no worker of its own, and waits until it listens.
    fn coordinator(&self, options: &str) -> Process {
        let coordinator = self.start(&format!("{RUN} --workers 0 {options}"));
        coordinator.wait_for("listening at");
        coordinator
    }

    fn worker(&self, name: &str, options: &str) -> Process {
        self.start(&format!(
            "worker --join out/join.toml --slots 1 --name {name} {options}"
        ))
    }

    fn status(&self) -> Value {
        self.run("status out --json").succeeds().json()
    }

    fn done(&self) -> u64 {
        self.status()["done"].as_u64().unwrap()
    }

    /// Waits until the store has this many results.
    fn wait_for_results(&self, count: u64) {
        wait_until("results", || {
            (self.path("out/join.toml").exists() && self.done() >= count).then_some(())
        });
    }
}
