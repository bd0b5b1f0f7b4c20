//! Sweeps with the hop limit `none`.

use super::{RUN, sweep};

#[test]
fn it_runs_beside_other_limits_and_counts_no_routes() {
    let sandbox = sweep(
        "networks = [{ generate = { nodes = [6, 7], degree = 3.4, seeds = 3 } }]
         cost_schemes = ['6x2x']
         hop_limits = ['auto:2', 'none', 'none/4', { working = 3, restoration = 'none' }]",
    );
    sandbox.run("plan sweep.toml").succeeds().prints("any");
    sandbox.run(RUN).succeeds();
    sandbox.run("verify out").succeeds();
    sandbox.run("report out").succeeds();
    let results = sandbox.results("out");
    assert_eq!(results.len(), 72);
    let mut cheaper = 0;
    for row in &results {
        let (limit, method) = (row["hop_limit"].as_str(), row["method"].as_str());
        assert_eq!(row["status"], "optimal");
        assert_eq!(row["rests_on_highs"], (method == "pmscp").to_string());
        assert_eq!(
            row["restoration_routes"].is_empty(),
            limit.ends_with("none")
        );
        assert_eq!(
            row["working_routes"].is_empty(),
            method != "mjcp" || limit.starts_with("none")
        );
        let is_free = |other: &&crate::support::Row| {
            other["hop_limit"] == "none"
                && ["network", "method"]
                    .iter()
                    .all(|&key| other[key] == row[key])
        };
        let [free, own] = [results.iter().find(is_free).unwrap(), row]
            .map(|row| row["lower_bound"].parse::<f64>().unwrap());
        assert!(free <= own);
        cheaper += usize::from(free < own);
    }
    assert!(cheaper > 0);
}
