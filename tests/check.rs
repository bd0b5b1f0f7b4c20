//! `check`, `--start` and `--write-problem`.

use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};

use crate::support::{Finished, Sandbox, TRIANGLE};

const PRICES: &str =
    "[prices.own]\nmodules = { 10 = 30.5, 40 = 70 }\nper_km = 0.01\nfixed = 9\nchannel = 0.25";

/// Each option of the model, with its alternatives.
const OPTIONS: [&[&str]; 10] = [
    &[
        "--method pmscp",
        "--method mscp",
        "--method mjcp",
        "--method mjcp",
    ],
    &[
        "",
        "--cost-scheme 6x2x --module-sizes 4,16",
        "--prices prices.toml",
    ],
    &[
        "",
        "--hop-limit none",
        "--hop-limit 4/auto",
        "--hop-limit auto:2/none",
    ],
    &["", "", "--length-limit 1500/2500"],
    &["", "--route-budget 3", "--route-budget none"],
    &["", "--restoration-level 1/3", "--restoration-level 0"],
    &["", "--rounding largest_first", "--weights length"],
    &["", "--traffic-scale 2.5", "--demand-unit 3"],
    &["", "", "--max-modules 3"],
    &[
        "",
        "",
        "--installed SPAN=7",
        "--keep-spans SPAN",
        "--span-levels SPAN=0.5",
    ],
];

impl Sandbox {
    fn check(&self, design: &Value, flags: &str) -> Finished {
        self.write("design.json", design.to_string());
        self.run(&format!("check net.json design.json --json {flags}"))
    }
}

fn triangle() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("net.json", TRIANGLE);
    sandbox
}

fn direct(restoration: Value) -> Value {
    json!({
        "working_routes": [{ "source": "A", "target": "B", "spans": [0], "flow": 10 }],
        "restoration_routes": restoration,
    })
}

#[test]
fn what_solve_prints_passes_at_its_cost_and_fails_without_any_one_flow() {
    let (sandbox, mut random) = (Sandbox::new(), ChaCha8Rng::seed_from_u64(23));
    sandbox.write("prices.toml", PRICES);
    let mut designs = 0;
    for seed in 0..40 {
        let nodes = random.random_range(4..=6);
        sandbox
            .run(&format!(
                "generate --nodes {nodes} --degree 3 --seed {seed} --out net-{seed}.json"
            ))
            .succeeds();
        let network: Value =
            serde_json::from_str(&sandbox.read(&format!("net-{seed}.json"))).unwrap();
        sandbox.write("net.json", network.to_string());
        let span = ["source", "target"]
            .map(|end| network["edges"][1][end].as_str().unwrap())
            .join("-");
        let flags = OPTIONS
            .map(|choices| *choices.choose(&mut random).unwrap())
            .join(" ")
            .replace("SPAN", &span);
        let design = sandbox
            .run(&format!("solve net.json --json --time-limit 0.2 {flags}"))
            .succeeds()
            .json();
        if design["cost"].is_null() {
            sandbox.check(&design, &flags).exits(1);
            continue;
        }
        designs += 1;
        let checked = sandbox.check(&design, &flags).succeeds().json();
        for field in [
            "cost",
            "objective",
            "spans",
            "spans_eliminated",
            "problem_key",
        ] {
            assert_eq!(checked[field], design[field], "{field} under {flags}");
        }
        for kind in ["working_routes", "restoration_routes"] {
            let count = design[kind].as_array().unwrap().len();
            for flow in 0..count {
                let mut less = design.clone();
                let taken = less[kind].as_array_mut().unwrap().remove(flow);
                let broken = &sandbox.check(&less, &flags).exits(1).json()["broken"][0];
                match kind {
                    "working_routes" => {
                        assert_eq!(broken["demand"], json!([taken["source"], taken["target"]]))
                    }
                    _ => assert_eq!(broken["failure"], taken["failed"]),
                }
            }
        }
        let modules = sandbox
            .check(&json!({ "spans": design["spans"] }), &flags)
            .succeeds()
            .json();
        if design["status"] == "optimal" && !flags.contains("pmscp") && !flags.contains("prices") {
            assert_eq!(modules["cost"], design["cost"], "{flags}");
        }
    }
    assert!(designs >= 30, "{designs}");
}

#[test]
fn a_loose_design_is_tightened() {
    let loose = json!({
        "working_routes": [
            { "source": "B", "target": "A", "spans": [0], "flow": 9.9999999 },
            { "source": "A", "target": "B", "spans": [1, 2], "flow": 4 },
            { "source": "A", "target": "C", "spans": [2], "flow": 0 },
        ],
        "restoration_routes": [
            { "failed": 0, "spans": [1, 2], "flow": 1e30 },
            { "failed": 1.0, "spans": [0.0, 2], "flow": 50 },
        ],
        "spans": "whatever", "cost": 1, "lower_bound": 361,
    });
    let checked = triangle()
        .check(&loose, "")
        .succeeds()
        .says("says that it costs 1,")
        .says("361 is false")
        .json();
    assert_eq!(
        (
            &checked["valid"],
            &checked["cost"],
            &checked["spare_capacity"]
        ),
        (&json!(true), &json!(360), &json!(20))
    );
    assert!(checked["lower_bound"].is_null() && checked["status"] == "feasible");
}

#[test]
fn every_broken_condition_is_named() {
    let sandbox = triangle();
    let design = json!({
        "working_routes": [
            { "source": "A", "target": "B", "spans": [0], "flow": 9 },
            { "source": "A", "target": "B", "spans": [7], "flow": 1 },
            { "source": "A", "target": "<b>\u{1b}", "spans": [2], "flow": 1 },
        ],
        "restoration_routes": [{ "failed": 0, "spans": [2, 1], "flow": 5 }, { "failed": 9, "spans": [], "flow": 5 }],
    });
    let flags = "--length-limit none/300 --module-sizes 4 --max-modules B-C=1";
    let verdict = sandbox
        .check(&design, flags)
        .exits(1)
        .says("breaks 7 conditions")
        .json();
    let broken = verdict["broken"].as_array().unwrap().iter();
    let named =
        Vec::from_iter(broken.map(|own| json!([own["demand"], own["failure"], own["span"]])));
    let demand = json!([["A", "B"], null, null]);
    let expected = json!([
        [["A", "<b>\u{1b}"], null, null],
        demand,
        demand,
        [null, null, null],
        [null, 0, null],
        [null, 0, null],
        [null, null, 1]
    ]);
    assert_eq!(json!(named), expected);
    let text = sandbox
        .run(&format!("check net.json design.json {flags}"))
        .exits(1);
    assert!(!text.stdout.contains('\u{1b}'));
    text.prints("span A-B needs 9 units restored, but its routes restore 5")
        .prints("span B-C carries 5 units, but its modules hold 4");
}

#[test]
fn modules_alone_are_judged_by_the_flows_that_fit() {
    let sandbox = triangle();
    let modules = |last: Value| json!({ "spans": [{ "id": 0, "modules": { "96": 2 } }, { "id": 1, "modules": { "12": 1 } }, last] });
    let fits = sandbox.check(&modules(json!({ "id": 2, "modules": { "12": 1 } })), "");
    assert_eq!(fits.succeeds().json()["cost"], 360);
    for (last, fault) in [
        (json!({ "id": 2, "modules": {} }), "no flows"),
        (json!({ "id": 2, "modules": { "13": 1 } }), "not on offer"),
        (json!({ "id": 1, "modules": {} }), "listed twice"),
        (json!({ "id": 3, "modules": {} }), "does not exist"),
    ] {
        sandbox.check(&modules(last), "").exits(1).prints(fault);
    }
}

#[test]
fn a_file_that_is_no_design_is_refused_with_its_line() {
    let sandbox = triangle();
    for (text, line, fault) in [
        (
            "{\n\"working_routes\": [\n{\"source\": \"A\"}]}",
            3,
            "missing field `target`",
        ),
        (
            "{\"restoration_routes\": [{\"failed\": 0, \"spans\": [1],\n\"flow\": 2.5}]}",
            2,
            "whole number",
        ),
        ("{\"spans\": [\n{\"id\": 0}]}", 2, "missing field `modules`"),
        ("{\"cost\": 3}", 1, "no design"),
        ("a,b\n", 1, "expected value"),
    ] {
        sandbox.write("design.json", text);
        sandbox
            .run("check net.json design.json")
            .exits(2)
            .says(&format!("design.json:{line}:"))
            .says(fault);
    }
}

#[test]
fn a_solve_goes_on_from_a_start_and_refuses_a_broken_one() {
    let sandbox = Sandbox::new();
    sandbox
        .run("generate --nodes 18 --degree 4 --out net.json")
        .succeeds();
    for method in ["pmscp", "mscp", "mjcp"] {
        let solve = |more: &str| {
            sandbox
                .run(&format!("solve net.json --json --method {method} {more}"))
                .succeeds()
        };
        let good = solve("--time-limit 0.5");
        sandbox.write("good.json", &good.stdout);
        let objective = |run: Finished| run.json()["objective"].as_f64().unwrap();

        assert!(objective(solve("--time-limit 0.001 --start good.json")) <= objective(good));
    }
    let sandbox = triangle();
    sandbox.write("bad.json", direct(json!([])).to_string());
    sandbox
        .run("solve net.json --start bad.json")
        .exits(2)
        .says("span A-B needs 10 units restored");
}

#[test]
fn the_problem_says_which_routes_are_eligible() {
    let sandbox = triangle();
    sandbox.write(
        "start.json",
        direct(json!([{ "failed": 0, "spans": [2, 1], "flow": 10 }])).to_string(),
    );
    let problem = |flags: &str| -> Value {
        sandbox
            .run(&format!(
                "solve net.json --write-problem p.json --no-solve {flags}"
            ))
            .succeeds();
        serde_json::from_str(&sandbox.read("p.json")).unwrap()
    };
    let listed =
        problem("--hop-limit 2 --seed 4 --time-limit 7 --start start.json --cost-scheme 12=1.5");
    assert_eq!(
        listed["demands"],
        json!([{ "source": "A", "target": "B", "units": 10, "max_hops": 2, "routes": [[0], [2, 1]] }])
    );
    assert_eq!(
        listed["spans"][0]["modules"],
        json!([{ "size": 12, "price": 1.5, "channel_price": 0.0 }])
    );
    assert_eq!(
        (&listed["seed"], &listed["time_limit"]),
        (&json!(4), &json!(7.0))
    );
    assert_eq!(
        listed["start"]["restoration_routes"][0]["spans"],
        json!([2, 1])
    );
    let fixed = problem("--method mscp --hop-limit none --length-limit none/900.5");
    assert_eq!(
        (
            &fixed["demands"][0]["max_hops"],
            &fixed["demands"][0]["routes"]
        ),
        (&json!(0), &json!([[0]]))
    );
    assert!(fixed["start"].is_null());
    assert_eq!(fixed["spans"][0]["routes"], json!([[2, 1]]));
    assert_eq!(
        problem("--hop-limit none")["spans"][0]["routes"],
        json!([[2, 1]])
    );
    assert_eq!(fixed["limits"]["restoration"]["max_length"], 900.5);
}
