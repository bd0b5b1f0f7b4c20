//! Whole campaigns against values from a separate program.

use std::collections::HashMap;

use crate::support::{Row, Sandbox, public_network, read_csv, repository};

/// Checks the reference's rows for these networks, which `entry` lists for a sweep.
fn matches_sequential_reference(entry: &str, is_listed: impl Fn(&str) -> bool) {
    let sandbox = Sandbox::new();
    let sweep = format!("networks = [{entry}]\nhop_limits = ['auto', 2, 3, 5]\n");
    sandbox.write(
        "sequential.toml",
        format!("{sweep}methods = ['pmscp', 'mscp']\nsolver.time_limit = 600"),
    );
    sandbox
        .run("run sequential.toml --out results --workers 2")
        .succeeds();
    sandbox.run("verify results").succeeds();
    let rows = sandbox.results("results");
    let cell = |row: &Row| {
        ["network", "hop_limit", "method", "cost_scheme"]
            .map(|label| &*row[label])
            .join(" ")
    };
    let rows: HashMap<_, _> = rows.iter().map(|row| (cell(row), row)).collect();
    // MJCP's working routes are counted without solving it.
    sandbox.write("joint.toml", sweep);
    let planned = sandbox.run("plan joint.toml").succeeds().stdout;
    let planned: Vec<Vec<_>> = planned
        .lines()
        .map(|line| line.split_whitespace().collect())
        .collect();

    let mut reference = read_csv(&repository("tests/reference/sequential.csv"));
    reference.retain(|expected| is_listed(&expected["network"]));
    assert_eq!(rows.len(), reference.len() * 6);
    for expected in reference {
        let (network, hops) = (&*expected["network"], &*expected["hop_limit"]);
        let routes = [
            hops,
            &expected["working_routes"],
            &expected["restoration_routes"],
        ];
        let has_routes =
            |line: &Vec<&str>| line.first() == Some(&network) && line.ends_with(&routes);
        assert!(planned.iter().any(has_routes), "{network} {hops}");
        for scheme in ["3x2x", "4x2x", "6x2x"] {
            for (method, column, value) in [
                ("pmscp", "spare_capacity", &expected["pmscp_spare_capacity"]),
                ("mscp", "cost", &expected[&format!("mscp_cost_{scheme}")]),
            ] {
                let cell = format!("{network} {hops} {method} {scheme}");
                let row = rows[&cell];
                assert_eq!(
                    row["restoration_routes"], expected["restoration_routes"],
                    "{cell}"
                );
                if value == "infeasible" {
                    assert_eq!(
                        (&*row["status"], &*row["cost"]),
                        ("infeasible", ""),
                        "{cell}"
                    );
                    assert!(row["message"].contains('-'), "{cell} names no span");
                } else {
                    assert_eq!(row["status"], "optimal", "{cell}");
                    assert_eq!(row[column].parse::<f64>(), value.parse(), "{cell}");
                    assert_eq!(
                        row["working_capacity"], expected["working_capacity"],
                        "{cell}"
                    );
                }
            }
        }
    }
}

#[test]
fn the_generated_networks_match_the_sequential_reference() {
    let folder = repository("experiments/networks");
    let entry = format!("'{0}/9n*.json', '{0}/1[01]n*.json'", folder.display());
    matches_sequential_reference(&entry, |network| network != "polska");
}

#[test]
fn polska_matches_the_sequential_reference() {
    if let Some(polska) = public_network("sndlib/polska.txt") {
        let entry = format!("{{ path = '{}', demand_unit = 40 }}", polska.display());
        matches_sequential_reference(&entry, |network| network == "polska");
    }
}

/// The time limit is cut to keep the test short, so what is checked must hold at any limit.
#[test]
fn the_papers_experiment_gives_54_verified_rows_with_true_bounds() {
    let sandbox = Sandbox::new();
    let paper = std::fs::read_to_string(repository("experiments/paper.toml")).unwrap();
    let folder = format!("\"{}/", repository("experiments/networks").display());
    let (sweep, _) = paper.split_once("time_limit =").unwrap();
    sandbox.write(
        "paper.toml",
        sweep.replace("\"networks/", &folder) + "time_limit = 1",
    );
    sandbox
        .run("run paper.toml --out results --workers 2")
        .succeeds();
    sandbox
        .run("verify results")
        .succeeds()
        .prints("54 cells: 54 designs verified");

    let rows = sandbox.results("results");
    let mut compared = 0;
    for known in read_csv(&repository("tests/reference/mjcp.csv")) {
        let same = |row: &&Row| {
            ["network", "cost_scheme"]
                .iter()
                .all(|&label| row[label] == known[label])
        };
        let [pmscp, mscp, mjcp] = rows.iter().filter(same).collect::<Vec<_>>()[..] else {
            continue;
        };
        let number = |row: &Row, column: &str| row[column].parse::<f64>().unwrap();
        let [pmscp_cost, mscp_cost, cost, best] =
            [pmscp, mscp, mjcp, &known].map(|row| number(row, "cost"));
        assert!(cost <= mscp_cost && mscp_cost <= pmscp_cost, "{mjcp:?}");
        assert!(number(mjcp, "lower_bound") <= best, "{mjcp:?}");
        assert!(known["proved"] == "no" || cost >= best, "{mjcp:?}");
        compared += 1;
    }
    assert_eq!(compared, 18);
}
