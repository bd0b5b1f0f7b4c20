//! The solver's log, seed and trace in a campaign.

use super::{RUN, sweep};
use crate::support::read_csv;

const SWEEP: &str = "networks = [{ generate = { nodes = 7, degree = 3.4 } }]
                     cost_schemes = ['6x2x']\n";

#[test]
fn a_trace_leads_to_each_cells_result() {
    let sandbox = sweep(&format!("{SWEEP}solver.trace = true"));
    let run = sandbox.run(&format!("{RUN} -v")).succeeds();
    run.says("mjcp 6x2x hops=auto: better design");
    let results = sandbox.results("out");
    let trace = read_csv(&sandbox.path("out/trace.csv"));
    for result in results.iter().filter(|row| row["method"] != "pmscp") {
        let points = Vec::from_iter(
            trace
                .iter()
                .filter(|row| row["job_key"] == result["job_key"]),
        );
        let figures = |column: &str| {
            Vec::from_iter(points.iter().map(|row| row[column].parse::<f64>().unwrap()))
        };
        assert!(points.len() > 1);
        assert!(figures("seconds").is_sorted() && figures("lower_bound").is_sorted());
        assert!(figures("cost").is_sorted_by(|a, b| a >= b));
        for column in ["cost", "lower_bound", "spans_eliminated"] {
            assert_eq!(points[points.len() - 1][column], result[column]);
        }
    }
}

#[test]
fn the_log_follows_each_cell_by_its_key() {
    let sandbox = sweep(SWEEP);
    let run = sandbox.run(&format!("{RUN} -vv")).succeeds();
    let results = sandbox.results("out");
    assert_eq!(results.len(), 3);
    for result in &results {
        for step in [
            "coordinator: assigned",
            "worker: started",
            "worker: solved",
            "coordinator: stored",
        ] {
            let line = format!("{step} job_key={}", result["job_key"]);
            assert!(
                run.stderr.contains(&line),
                "no {line:?} in:\n{}",
                run.stderr
            );
        }
    }
}

#[test]
fn another_seed_solves_all_but_pmscp_again() {
    let sandbox = sweep(SWEEP);
    sandbox.run(RUN).succeeds();
    let first = sandbox.results("out");
    assert!(!sandbox.path("out/trace.parquet").exists());
    sandbox.write("sweep.toml", format!("{SWEEP}solver.seed = 7"));
    sandbox.run(RUN).succeeds();
    assert_eq!(first.len(), 3);
    for (old, new) in first.iter().zip(sandbox.results("out")) {
        let is_pmscp = old["method"] == "pmscp";
        assert_eq!(old["job_key"] == new["job_key"], is_pmscp);
        assert_eq!(new["solver_seed"], if is_pmscp { "" } else { "7" });
        assert_eq!(old["cost"], new["cost"]);
    }
}
