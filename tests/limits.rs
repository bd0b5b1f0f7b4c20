//! Length limits and no route budget, from the flags and the sweep to the tables and the report.

use serde_json::{Value, json};

use crate::support::Sandbox;

/// A-B is restored over C in two hops and 900 km, or over D and E in three hops and 300.5 km.
const LINKS: &str = "From,To,km\nA,B,100\nA,C,450\nC,B,450\nA,D,100\nD,E,100.5\nE,B,100\n\
                     From,To,Demand\nA,B,10";

const FIGURES: [&str; 5] = [
    "kept_degree",
    "restoration_hops_mean",
    "restoration_hops_max",
    "restoration_length_max",
    "working_length_max",
];

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("net.csv", LINKS);
    sandbox
}

#[test]
fn a_length_limit_strikes_long_routes() {
    let sandbox = sandbox();
    let solve = |flags: &str| sandbox.run(&format!("solve net.csv {flags}"));
    let figures = |flags: &str| {
        let design = solve(&format!("--json {flags}")).succeeds().json();
        (
            design["cost"].as_u64(),
            FIGURES.map(|name| design[name].as_f64()),
        )
    };
    let over_c = (Some(360), [1.2, 2.0, 2.0, 900.0, 100.0].map(Some));
    let over_d = (Some(480), [1.6, 3.0, 3.0, 300.5, 100.0].map(Some));
    assert_eq!(figures("--method mscp --length-limit 900"), over_c);
    assert_eq!(figures("--method mscp --length-limit none/899.999"), over_d);
    assert_eq!(figures("--length-limit 50/300.5 --hop-limit none"), over_d);
    // The budget counts the routes that the length limit leaves.
    assert_eq!(figures("--route-budget 1"), over_c);
    assert_eq!(
        figures("--route-budget 1 --length-limit 500 --engine milp"),
        over_d
    );
    assert_eq!(figures("--length-limit 300"), (None, [None; 5]));
    let unrestored = [Some(0.4), None, None, None, Some(100.0)];
    assert_eq!(figures("--restoration-level 0"), (Some(120), unrestored));

    solve("--method mscp --length-limit 500")
        .succeeds()
        .prints("hops=auto length=500")
        .prints("working up to 100 km, restoration up to 300.5 km and 3 hops");
    let design = solve("--hop-limit none --length-limit 500 --json").json();
    assert_eq!(design["eligible_restoration_routes"], 4);
    assert_eq!(design["mean_restoration_hop_limit"], Value::Null);
    for limit in ["0", "-5", "far", "9/", "1/2/3"] {
        solve(&format!("--length-limit {limit}"))
            .exits(2)
            .says("give a number of km");
    }
    solve("--route-budget 0")
        .exits(2)
        .says("a whole number from 1, or none");
}

#[test]
fn a_length_limit_is_an_axis_like_any_other() {
    let sandbox = sandbox();
    sandbox.write(
        "sweep.toml",
        "networks = 'net.csv'
         cost_schemes = '3x2x'
         length_limits = ['none', 'none/500', 300, 600, 900]
         route_budget = 'none'",
    );
    let planned = sandbox.run("plan sweep.toml").succeeds();
    planned
        .prints("5 length limits")
        .prints("none/500")
        .says("`length_limits`");
    sandbox.run("run sweep.toml --out out").succeeds();
    sandbox.run("verify out").succeeds();
    let results = sandbox.results("out");
    let cells = Vec::from_iter(results.iter().filter(|row| row["method"] == "mscp"));
    let shown = cells.iter().map(|row| {
        let number = |name: &str| row[name].parse::<f64>().ok();
        json!([
            row["length_limit"],
            number("cost"),
            number("restoration_length_max")
        ])
    });
    assert_eq!(
        Value::from_iter(shown),
        json!([
            ["none", 360.0, 900.0],
            ["none/500", 480.0, 300.5],
            ["300", null, null],
            ["600", 480.0, 300.5],
            ["900", 360.0, 900.0]
        ])
    );

    let solve = "solve net.csv --method mscp --length-limit none/500 --route-budget none --json";
    let show = "show out --only method=mscp --only length_limit=none/500 --json";
    for line in [solve, show] {
        let design = sandbox.run(line).succeeds().json();
        assert_eq!(design["job_key"], cells[1]["job_key"].as_str());
        assert_eq!(design["length_limit"], "none/500");
        for name in FIGURES {
            assert_eq!(design[name].as_f64(), cells[1][name].parse().ok(), "{name}");
        }
    }
    sandbox.run("report out").succeeds();
    assert!(sandbox.read("out/report.html").contains("Length limit"));
}

#[test]
fn routes_that_are_too_many_to_count_are_not_shown_as_none() {
    let sandbox = Sandbox::new();
    let spans = (0..20).flat_map(|a| (0..a).map(move |b| format!("N{a},N{b},{}\n", 50 + a + b)));
    let spans = String::from_iter(spans);
    sandbox.write(
        "net.csv",
        format!("From,To,km\n{spans}From,To,Demand\nN0,N1,5\nN2,N3,5"),
    );
    sandbox.write(
        "sweep.toml",
        "networks = 'net.csv'
         methods = 'pmscp'
         cost_schemes = '3x2x'
         hop_limits = 4
         route_budget = 'none'
         solver.time_limit = 20",
    );
    sandbox.run("run sweep.toml --out out").succeeds();
    let row = &sandbox.results("out")[0];
    assert_eq!(row["restoration_routes"], "");
    assert_eq!(row["mean_restoration_hop_limit"].parse(), Ok(4.0));
    assert!(row["dual_failure_restorability"].parse::<f64>().unwrap() >= 0.5);
    sandbox
        .run("show out")
        .succeeds()
        .prints("many restoration");
    let design = sandbox.run("show out --json").succeeds().json();
    assert_eq!(design["eligible_restoration_routes"], Value::Null);
}
