//! Risk groups, dual levels, dropped spans, bounds on the count and verdicts, from flags to results.

use serde_json::{Value, json};

use crate::support::{Row, Sandbox};

/// Every two of four nodes are joined. Ten units go from A to B, so a design needs one module, at 120,
/// on A-B and on each span of one way round.
const LINKS: &str = "Link ID,From,To,km,SRLG\n\
    L1,A,B,100,duct\nL2,A,C,110,duct\nL3,C,B,120,\nL4,A,D,130,\nL5,D,B,140,\nL6,C,D,150,\n";
const SOLVE: &str = "solve links.csv --demands demands.csv";
const NETWORK: &str =
    "cost_schemes = '3x2x'\n[[networks]]\npath = 'links.csv'\ndemands = 'demands.csv'";

fn square() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("links.csv", LINKS);
    sandbox.write("demands.csv", "From,To,Demand\nA,B,10\n");
    sandbox
}

impl Sandbox {
    fn square_design(&self, flags: &str) -> Value {
        self.run(&format!("{SOLVE} --json {flags}"))
            .succeeds()
            .json()
    }

    fn square_sweep(&self, top: &str, entry: &str) -> Vec<Row> {
        self.write("sweep.toml", format!("{top}\n{NETWORK}\n{entry}"));
        self.run("run sweep.toml --out out --workers 1").succeeds();
        self.run("verify out").succeeds();
        self.results("out")
    }
}

fn eliminated(design: &Value) -> Vec<&str> {
    let spans = design["spans"].as_array().unwrap().iter();
    let gone = spans.filter(|span| span["eliminated"] == true);
    Vec::from_iter(gone.map(|span| span["link_ids"][0].as_str().unwrap()))
}

#[test]
fn each_flag_changes_the_design_as_it_says() {
    let sandbox = square();
    for (flags, cost, gone) in [
        (
            "--method mscp --risk-groups file",
            360,
            Some(vec!["L2", "L3", "L6"]),
        ),
        (
            "--method mscp --drop-spans D-A",
            360,
            Some(vec!["L4", "L5", "L6"]),
        ),
        ("--dual-level 1 --method mscp", 600, Some(vec!["L6"])),
        ("--max-eliminated 1", 600, None),
        ("--max-eliminated 1 --method mscp", 360, None),
        ("--drop-spans A-B", 480, Some(vec!["L1", "L6"])),
    ] {
        let design = sandbox.square_design(flags);
        assert_eq!(
            [&design["status"], &design["cost"]],
            [&json!("optimal"), &json!(cost)],
            "{flags}"
        );
        assert!(
            gone.is_none_or(|gone| gone == eliminated(&design)),
            "{flags}"
        );
    }
    for (flags, cause) in [
        ("--min-eliminated 4", "min_eliminated of 4"),
        ("--min-eliminated 2 --max-eliminated 1", "above"),
        ("--drop-spans A-B --method mscp", "drop_spans"),
    ] {
        let design = sandbox.square_design(flags);
        assert_eq!(design["status"], "infeasible");
        assert!(
            design["message"].as_str().unwrap().contains(cause),
            "{flags}"
        );
    }
}

#[test]
fn check_start_and_the_problem_know_multiple_failures() {
    let (sandbox, flags) = (
        square(),
        "--risk-groups file --dual-level 1/2 --method mscp",
    );
    let design = sandbox.square_design(&format!("{flags} --write-problem problem.json"));
    let problem: Value = serde_json::from_str(&sandbox.read("problem.json")).unwrap();
    let failures = problem["failures"].as_array().unwrap();
    assert_eq!((&problem["format"], failures.len()), (&json!(2), 6 + 15));
    assert_eq!(
        failures[6..8],
        [
            json!({ "spans": [0, 1], "level": 1, "restoration_fractions": [[1, 1], [1, 1]], "exempt": [], "risk_groups": ["duct"] }),
            json!({ "spans": [0, 2], "level": 0.5, "restoration_fractions": [[1, 2], [1, 2]], "exempt": [], "risk_groups": [] }),
        ]
    );

    let check = |design: &Value| {
        sandbox.write("design.json", design.to_string());
        sandbox.run(&format!(
            "check links.csv design.json --demands demands.csv --json {flags}"
        ))
    };
    assert_eq!(check(&design).succeeds().json()["cost"], design["cost"]);
    let started = sandbox.square_design(&format!("{flags} --start design.json"));
    assert_eq!(started["cost"], design["cost"]);
    let routes = "multiple_restoration_routes";
    for flow in 0..design[routes].as_array().unwrap().len() {
        let mut less = design.clone();
        let taken = less[routes].as_array_mut().unwrap().remove(flow);
        assert_eq!(
            check(&less).exits(1).json()["broken"][0]["failure"],
            taken["failed"]
        );
    }
    for (field, value, status) in [
        ("cut", json!([1, 0, 1]), 0),
        ("cut", json!([]), 1),
        ("cut", json!([0]), 1),
        ("cut", json!([0, 99]), 1),
        ("failed", json!(99), 1),
        ("spans", json!([1, 2]), 1),
        ("spans", json!([99]), 1),
        ("cut", json!("duct"), 2),
        ("flow", json!(0.5), 2),
    ] {
        let mut changed = design.clone();
        changed[routes][0][field] = value;
        check(&changed).exits(status);
    }
}

#[test]
fn a_sweep_gives_the_cost_of_each_count_and_saves_against_its_own_dual_level() {
    let top = "eliminated = { from = 1, to = 4 }\ndual_levels = [0, 1]\nmethods = ['pmscp', 'mjcp']\n\
        solver = { keep_all_spans = true, verdicts = true }";
    let rows = square().square_sweep(top, "");
    let of = |row: &Row| {
        ["dual_level", "min_eliminated", "cost"]
            .map(|column| row[column].trim_end_matches(".0").to_owned())
            .join(" ")
    };
    let joint = Vec::from_iter(rows.iter().filter(|row| row["method"] == "mjcp"));
    let expected = [
        "0 1 600", "0 2 480", "0 3 360", "0 4 ", "1 1 600", "1 2 ", "1 3 ", "1 4 ",
    ];
    let mut found = Vec::from_iter(joint.iter().map(|row| of(row)));
    found.sort();
    assert_eq!(found, expected);
    for row in joint.iter().filter(|row| !row["cost"].is_empty()) {
        let is_base =
            |own: &&Row| own["method"] == "pmscp" && own["dual_level"] == row["dual_level"];
        let [base, cost] = [rows.iter().find(is_base).unwrap(), row]
            .map(|own| own["cost"].parse::<f64>().unwrap());
        let saving: f64 = row["saving_percent"].parse().unwrap();
        assert!((saving - 100.0 * (base - cost) / base).abs() < 1e-6);
    }
}

#[test]
fn rates_and_names_reach_stored_cells_without_a_solve() {
    let sandbox = square();
    let top = "methods = 'mjcp'\nsolver.verdicts = true";
    let before = sandbox.square_sweep(top, "risk_groups = 'file'");
    sandbox.write(
        "links.csv",
        LINKS.replace("L1", "renamed").replace("duct", "trench"),
    );
    let after = sandbox.square_sweep(
        top,
        "risk_groups = 'file'\ncuts_per_1000_km = 2\nrepair_hours = 12",
    );
    for column in ["job_key", "total_seconds"] {
        assert_eq!(before[0][column], after[0][column]);
    }
    assert!(before[0]["downtime_minutes"].is_empty() && !after[0]["downtime_minutes"].is_empty());
    let shown = sandbox
        .run("show out --only method=mjcp --json")
        .succeeds()
        .json();
    let first = &shown["spans"][0];
    assert_eq!(
        [&first["link_ids"], &first["verdict"]],
        [&json!(["renamed"]), &json!("keep")]
    );
}

#[test]
fn an_engine_restores_a_risk_group() {
    let sandbox = square();
    let design = sandbox.square_design("--risk-groups file");
    sandbox.write("design.json", design.to_string());
    let engine = "solver.engine = 'own'\nengines.own = { command = ['cat', 'design.json'], files = 'design.json' }";
    let rows = sandbox.square_sweep(
        &format!("methods = 'mjcp'\n{engine}"),
        "risk_groups = 'file'",
    );
    assert_eq!(
        (&*rows[0]["status"], rows[0]["cost"].parse()),
        ("feasible", Ok(360.0))
    );
}

#[test]
fn plan_foresees_what_the_new_settings_rule_out() {
    let sandbox = square();
    let top = "min_eliminated = [0, 2]\nmax_eliminated = 1";
    sandbox.write(
        "sweep.toml",
        format!("{top}\n{NETWORK}\ndrop_spans = 'A-B'"),
    );
    (sandbox.run("plan sweep.toml").succeeds())
        .says("2 cells will be infeasible")
        .says("take them out of `drop_spans`")
        .says("Widen `min_eliminated`");
}

#[test]
fn keeping_every_span_may_cost_less_than_holding_every_span_in_use() {
    let top = "max_eliminated = 0\nmethods = 'mjcp'\nsolver.keep_all_spans = true";
    let entry = "installed = { 'C-D' = 12 }\n[prices.own]\nmodules = { 12 = 10 }\nfixed = 5";
    let sandbox = square();
    let network = NETWORK.replace("3x2x", "own");
    sandbox.write("sweep.toml", format!("{top}\n{network}\n{entry}"));
    sandbox
        .run("run sweep.toml --out out --workers 1")
        .succeeds();
    let row = &sandbox.results("out")[0];
    let [cost, keeping] =
        ["cost", "keep_all_cost"].map(|column| row[column].parse::<f64>().unwrap());
    assert_eq!((&*row["status"], cost, keeping), ("optimal", 80.0, 75.0));
}
