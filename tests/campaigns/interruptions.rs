//! A solve that is cut short keeps the bounds that came after its last design.

use super::process::{Signal, Task};
use super::*;
use crate::support::repository;

/// Good designs come early, and the bound then rises for a long time.
const NETWORK: &str = "generate --nodes 11 --degree 5 --seed 7 --load-per-span 20";

fn with_network(sweep_text: &str) -> Sandbox {
    let sandbox = sweep(sweep_text);
    sandbox.write("net.json", sandbox.run(NETWORK).succeeds().stdout);
    sandbox
}

/// Waits for a logged bound that is later than every design, and for the solver to work on for long
/// enough to have passed it on.
fn late_bound(logger: &Process, solver: Task) -> f64 {
    let designs = |log: &str| log.matches("better design").count();
    wait_until("a bound after the last design", || {
        let log = logger.said();
        let last = log.rsplit("better ").next()?.strip_prefix("bound")?;
        let bound = last.split_once("bound=")?.1.split_once(' ')?.0;
        solver.wait_for_work(1.0);
        (designs(&logger.said()) == designs(&log)).then(|| bound.parse().unwrap())
    })
}

#[test]
fn ctrl_c_gives_the_latest_bound_on_each_engine() {
    let sandbox = with_network("");
    let small = repository("experiments/networks/9n17s-a.json");
    let on_highs = format!("'{}' --engine milp --hop-limit 3", small.display());
    for options in ["net.json --hop-limit none", &on_highs] {
        let line = format!("solve {options} --cost-scheme 6x2x --time-limit 600 --json -v");
        let solve = sandbox.start(&line);
        let bound = late_bound(&solve, solve.task());
        solve.signal(Signal::INT);
        let design = solve.finish().exits(1).json();
        assert_eq!(design["status"], "feasible");
        assert!(design["lower_bound"].as_f64() >= Some(bound), "{options}");
    }
}

#[test]
fn a_killed_solver_leaves_its_latest_bound() {
    let sandbox = with_network(
        "networks = ['net.json']
         methods = ['mjcp']
         cost_schemes = ['6x2x']
         solver = { time_limit = 600, attempts = 1 }",
    );
    let run = sandbox.start(&format!("{RUN} --workers 1 -v"));
    let solver = run.busy_solver(0.1);
    let bound = late_bound(&run, solver);
    solver.signal(Signal::KILL);
    run.finish().exits(1);
    let row = &sandbox.results("out")[0];
    assert_eq!(row["status"], "failed");
    assert!(row["lower_bound"].parse::<f64>().unwrap() >= bound);
    sandbox.run("verify out").succeeds();
}
