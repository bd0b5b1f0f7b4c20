//! Sweeps to a precision, cells that go on, and `status --watch`.

use std::collections::BTreeSet;

use super::*;
use crate::support::read_csv;

/// The sizes differ in spread, so they take different counts of networks.
const TO_PRECISION: &str = "networks = [{ generate = { nodes = [5, 6, 7], degree = 3, seeds = { precision = 3.5, at_most = 80 } } }]
    methods = ['pmscp', 'mjcp']
    cost_schemes = '6x2x'";

fn networks(sandbox: &Sandbox, campaign: &str) -> BTreeSet<String> {
    sandbox
        .results(campaign)
        .into_iter()
        .map(|row| row["network"].clone())
        .collect()
}

#[test]
fn the_same_seeds_are_used_on_one_worker_on_several_and_through_kills() {
    let sandbox = sweep(TO_PRECISION);
    let plan = sandbox.run("plan sweep.toml --json").succeeds().json();
    assert_eq!(
        (&plan["to_solve"], &plan["may_add"]),
        (&30.into(), &450.into())
    );
    sandbox
        .run("run sweep.toml --out one --workers 1")
        .succeeds()
        .prints("no more");
    let used = networks(&sandbox, "one");
    let status = sandbox.run("status one --watch --json").succeeds().json();
    assert_eq!(
        (&status["cells"], &status["done"]),
        (&(2 * used.len()).into(), &status["cells"])
    );
    let mut counts = BTreeSet::new();
    for target in status["targets"].as_array().unwrap() {
        assert!(target["half_width"].as_f64().unwrap() <= 3.5, "{target}");
        counts.insert(target["networks"].as_u64().unwrap());
    }
    assert!(
        counts.len() > 1 && counts.iter().all(|&count| count > 5),
        "{counts:?}"
    );
    sandbox
        .run("plan sweep.toml --out one")
        .succeeds()
        .prints("0 to solve");
    sandbox.run("verify one").succeeds().prints(&format!(
        "{0} cells: {0} designs verified\n",
        2 * used.len()
    ));

    sandbox
        .run("run sweep.toml --out several --workers 3")
        .succeeds();
    assert_eq!(networks(&sandbox, "several"), used);
    for done in (1..2 * used.len() as u64).step_by(used.len() / 3) {
        let _run = sandbox.start(&format!("{RUN} --workers 2"));
        sandbox.wait_for_results(done);
    }
    sandbox.run(RUN).succeeds();
    assert_eq!(networks(&sandbox, "out"), used);

    // A finer precision goes on, and a coarser one loses nothing.
    sandbox.write("sweep.toml", TO_PRECISION.replace("3.5", "3"));
    sandbox.run(RUN).succeeds();
    let finer = networks(&sandbox, "out");
    assert!(finer.is_superset(&used) && finer.len() > used.len());
    sandbox.write("sweep.toml", TO_PRECISION);
    sandbox.run(RUN).succeeds();
    assert_eq!(networks(&sandbox, "out"), finer);
}

#[test]
fn a_run_that_falls_short_says_what_the_rest_would_take() {
    let sandbox = sweep(&TO_PRECISION.replace("3.5, at_most = 80", "0.05, at_most = 8"));
    sandbox
        .run(RUN)
        .succeeds()
        .prints("past `at_most`")
        .prints("The rest would take about");
    assert_eq!(networks(&sandbox, "out").len(), 24);
    sandbox.write(
        "sweep.toml",
        TO_PRECISION.replace("3.5, at_most = 80", "0.05, at_most = 100000"),
    );
    let spent = sandbox.run(&format!("{RUN} --budget 0.0003")).exits(1);
    spent
        .says("the budget of 0.0003 core hours ran out")
        .prints("more core hours");
}

#[test]
fn a_reopened_cell_keeps_its_bound_and_its_trace_and_counts_all_its_time() {
    let text = |limit: f64| format!("{}trace = true", slow_text(limit).replace("18", "[5, 18]"));
    let sandbox = sweep(&text(1.0));
    let figures = || {
        let row = sandbox.results("out").remove(1);
        let trace = read_csv(&sandbox.path("out/trace.csv")).into_iter();
        let trace = Vec::from_iter(trace.filter(|point| point["job_key"] == row["job_key"]));
        let columns = ["cost", "lower_bound", "solve_seconds", "total_seconds"];
        (
            columns.map(|column| row[column].parse::<f64>().unwrap()),
            trace,
        )
    };
    sandbox.run(RUN).succeeds();
    let hours = sandbox.status()["total_core_hours"].as_f64().unwrap();
    let (mut before, first_trace) = figures();
    assert_eq!(before[2], before[3]);
    sandbox.write("sweep.toml", text(1.2));
    let plan = |only: &str| {
        sandbox
            .run(&format!("plan sweep.toml --out out --json --only '{only}'"))
            .succeeds()
            .json()
    };
    assert_eq!(
        (
            &plan("gap>0.001")["to_solve"],
            &plan("nodes<18")["to_solve"]
        ),
        (&1.into(), &0.into())
    );
    // A solve that is too short to find anything still counts.
    for (limit, flags) in [
        (1.2, "--only 'gap>0.001'"),
        (0.05, "--redo --only 'nodes>=18'"),
    ] {
        sandbox.write("sweep.toml", text(limit));
        sandbox
            .run(&format!("{RUN} {flags}"))
            .succeeds()
            .says("--only matches 1 of 2 cells");
        let (now, trace) = figures();
        assert!(
            now[0] <= before[0] && now[1] >= before[1],
            "{now:?} after {before:?}"
        );
        assert!(
            (now[3] - before[3] - now[2]).abs() < 1e-6,
            "{now:?} after {before:?}"
        );
        assert_eq!(trace[0], first_trace[0]);
        assert!(trace[trace.len() - 1]["seconds"].parse::<f64>().unwrap() > before[3]);
        before = now;
    }
    assert!(sandbox.status()["total_core_hours"].as_f64().unwrap() > hours);
}

#[test]
fn the_best_of_a_problem_outlives_its_cells_place_in_the_sweep() {
    let sandbox = sweep(&format!("{}seed = [1, 2]", slow_text(0.5)));
    sandbox.run(RUN).succeeds();
    let best = sandbox.run("show out --best --json").succeeds().json();
    let costs = Vec::from_iter(
        sandbox
            .results("out")
            .iter()
            .map(|row| row["cost"].parse::<f64>().unwrap()),
    );
    assert_eq!(best["cost"].as_f64(), Some(costs[0].min(costs[1])));
    sandbox.write("sweep.toml", format!("{}seed = 3", slow_text(0.001)));
    sandbox.run(RUN).succeeds();
    let row = &sandbox.results("out")[0];
    assert_eq!(row["best_cost"].parse().ok(), best["cost"].as_f64());
    assert_eq!(
        row["best_lower_bound"].parse().ok(),
        best["best_lower_bound"].as_f64()
    );
    assert_ne!(row["cost"], row["best_cost"]);
    let shown = sandbox.run("show out --best --json").succeeds().json();
    assert_eq!(
        (&shown["spans"], &shown["solver_seed"]),
        (&best["spans"], &best["solver_seed"])
    );
}

#[test]
fn watching_prints_plain_lines_until_the_run_ends_and_writes_nothing() {
    let sandbox = sweep(&slow_text(600.0).replace("nodes = 18", "nodes = [5, 18]"));
    let run = sandbox.start(&format!("{RUN} --workers 2 --lease 4s --budget 9"));
    sandbox.wait_for_results(1);
    let watch = sandbox.start("status out --watch");
    let running = wait_until("a gap", || {
        Some(sandbox.status()["running_cells"][0].clone()).filter(|cell| cell["gap"].is_number())
    });
    assert!(
        running["cell"].as_str().unwrap().starts_with("18n36s") && running["time_limit"] == 600.0
    );
    run.signal(process::Signal::INT);
    run.finish().exits(1);
    let watched = watch
        .finish()
        .succeeds()
        .prints("1/2 cells done")
        .prints("budget of 9")
        .prints("Mean gap");
    assert!(!watched.stdout.contains('\u{1b}'));

    let files = || {
        let entries = std::fs::read_dir(sandbox.path("out")).unwrap().flatten();
        BTreeMap::from_iter(
            entries.map(|own| (own.file_name(), own.metadata().unwrap().modified().unwrap())),
        )
    };
    let before = files();
    sandbox
        .run("status out --watch")
        .succeeds()
        .prints("Eliminated");
    assert_eq!(files(), before);
}

#[test]
fn a_precision_says_what_it_cannot_know() {
    let sandbox = sweep(&format!(
        "{TO_PRECISION}\nsolver.engine = 'mute'\nengines.mute.command = ['true']"
    ));
    sandbox
        .run(RUN)
        .succeeds()
        .prints("no network has a design");
    sandbox.write(
        "sweep.toml",
        format!("{TO_PRECISION}\nsolver.elimination_range = false"),
    );
    sandbox
        .run("plan sweep.toml")
        .succeeds()
        .says("order of solving");

    sandbox.write(
        "sweep.toml",
        TO_PRECISION
            .replace("'6x2x'", "['6x2x', '4x2x']")
            .replace("3.5", "9"),
    );
    let only = |condition: &str| {
        sandbox
            .run(&format!("run sweep.toml --out part --only {condition}"))
            .succeeds()
    };
    only("seed=70")
        .says("matches 0 of")
        .says("12 that the precision has not called for");
    assert_eq!(
        only("cost_scheme=6x2x").stdout.matches("no more").count(),
        3
    );
}
