//! Each price feature and model setting, on a case small enough to work out by hand.
//!
//! In the triangle, 10 units go from A to B. A-B is 100 km long, B-C 200 km and C-A 250.5 km.
//! However they are routed, each span must hold 10 units: its own, and those it restores.

use serde_json::{Value, json};

use crate::support::{Sandbox, TRIANGLE, repository};

/// 8 units from A to B, with three ways: direct (5 km), by C (20 km) and by D (60 km).
///
/// Any two ways must hold all 8. So either two ways hold 8 each, or all three hold 4: 4 units work
/// on A-B and 2 on each way round, which also has 2 spare.
const THETA: &str = r#"{
  "graph": { "demands": { "A": { "B": 8 } } },
  "nodes": [{ "id": "A" }, { "id": "B" }, { "id": "C" }, { "id": "D" }],
  "edges": [
    { "source": "A", "target": "B", "dist": 5 },
    { "source": "A", "target": "C", "dist": 10 }, { "source": "C", "target": "B", "dist": 10 },
    { "source": "A", "target": "D", "dist": 30 }, { "source": "D", "target": "B", "dist": 30 }
  ]
}"#;

const SNDLIB: &str = "?SNDlib native format; type: network; version: 1.0
NODES (
  A ( 1.0 50.0 )
  B ( 2.0 50.0 )
  C ( 1.5 51.0 )
)
LINKS (
  L1 ( A B ) 0.00 0.00 0.00 7.00 ( 40.00 10.50 160.00 30.00 )
  L2 ( B C ) 0.00 0.00 0.00 0.00 ( 40.00 5.00 160.00 90.00 )
  L3 ( C A ) 0.00 0.00 0.00 2.00 ( 55.00 1.25 )
)
DEMANDS (
  D1 ( A B ) 1 100.00 UNLIMITED
)
";

/// The proved design, on which both engines must agree.
#[track_caller]
fn solve(network: &str, prices: &str, flags: &str) -> Value {
    let sandbox = Sandbox::new();
    sandbox.write("network", network);
    sandbox.write("prices.toml", format!("[prices.own]\n{prices}"));
    let file = if prices.is_empty() {
        ""
    } else {
        "--prices prices.toml"
    };
    let [auto, milp] = ["auto", "milp"].map(|engine| {
        let line = format!("solve network {file} {flags} --engine {engine} --json");
        let design = sandbox.run(&line).succeeds().json();
        assert_eq!(design["status"], "optimal", "{line}");
        design
    });
    assert_eq!(
        (&auto["cost"], &auto["lower_bound"]),
        (&milp["cost"], &milp["lower_bound"])
    );
    auto
}

#[track_caller]
fn triangle_costs(prices: &str, flags: &str, cost: Value) {
    for method in ["pmscp", "mscp", "mjcp"] {
        let design = solve(TRIANGLE, prices, &format!("{flags} --method {method}"));
        assert_eq!(design["cost"], cost, "{method}");
    }
}

#[test]
fn any_sizes_and_decimal_prices() {
    // 7 + 3 costs 0.7 + 0.35 = 1.05, under 7 + 7 (1.4) and 4 x 3 (1.4).
    triangle_costs("modules = { 3 = 0.35, 7 = 0.7 }", "", json!(3.15));
    triangle_costs("", "--cost-scheme 3=0.35,7=0.7", json!(3.15));
    // A difference in the sixth decimal decides: 2 x 5 is 0.000001 under one 10.
    triangle_costs("modules = { 5 = 1, 10 = 2.000001 }", "", json!(6));
}

#[test]
fn the_module_of_192() {
    // Under 6x2x it costs round(120 * 16^(ln 2 / ln 6)) = 351; two of 96 would cost 536.
    let flags = "--cost-scheme 6x2x --module-sizes 12,24,48,96,192 --demand-scale 19";
    triangle_costs("", flags, json!(3 * 351));
}

#[test]
fn a_part_by_the_kilometre() {
    // 2 x 5 costs 20 + 0.4 L and one 10 costs 45 + 0.25 L, so the 10 wins from 167 km:
    // 60 + 95 + 107.625.
    let prices = "modules = { 5 = 10, 10 = 45 }\nper_km = { 5 = 0.2, 10 = 0.25 }";
    triangle_costs(prices, "", json!(262.625));
}

#[test]
fn prices_for_each_span() {
    // 100 on A-B, 3 x 7 on B-C, and 100 + 0.5 on C-A.
    let prices = "modules = { 10 = 100 }\nspans.C-B.modules = { 4 = 7 }\nspans.C-A.fixed = 0.5";
    triangle_costs(prices, "", json!(221.5));
}

#[test]
fn an_sndlib_files_own_modules() {
    // At 10 a wavelength the demand is 10, and the modules hold 4, 16 and (rounded down) 5.
    // A-B takes one 16 for 30, B-C 3 x 4 for 15, C-A 2 x 5 for 2.5. Setup costs add 7 + 2.
    let design = solve(SNDLIB, "", "--demand-unit 10 --cost-scheme file");
    assert_eq!(design["cost"], 47.5);
    assert!(
        design["warnings"]
            .to_string()
            .contains("one of 55 carries 5")
    );
    let with_setup = solve(
        SNDLIB,
        "modules = 'file'\nfixed = 'file'",
        "--demand-unit 10",
    );
    assert_eq!(with_setup["cost"], 56.5);
}

#[test]
fn a_fixed_cost_eliminates_spans() {
    // Three ways take 5 spans of one module, and two take 3 spans of two modules.
    // That is 50 against 60, but with 6 for each span it is 80 against 78.
    let design = solve(THETA, "modules = { 4 = 10 }", "");
    assert_eq!(
        (&design["cost"], &design["spans_eliminated"]),
        (&json!(50), &json!(0))
    );
    let design = solve(THETA, "modules = { 4 = 10 }\nfixed = 6", "--keep-all-spans");
    assert_eq!(
        (&design["cost"], &design["spans_eliminated"]),
        (&json!(78), &json!(2))
    );
    assert_eq!(design["keep_all_cost"], 80);
    // By the kilometre, the way by D is the one to go: 60 + 25 km.
    let design = solve(THETA, "modules = { 4 = 10 }\nfixed_per_km = 1", "");
    assert_eq!(
        (&design["cost"], &design["spans"][3]["modules"]),
        (&json!(85), &json!({}))
    );
}

#[test]
fn a_cost_for_each_lit_channel() {
    // 10 of a module's 12 channels are lit: 100 + 10 * 1.5.
    triangle_costs("modules = { 12 = 100 }\nchannel = 1.5", "", json!(345));
    // The 12 costs 100 + 10 * 5 = 150 when lit, and the dearer 24 only 120 + 10 * 2 = 140.
    let prices = "modules = { 12 = 100, 24 = 120 }\nchannel = { 12 = 5, 24 = 2 }";
    triangle_costs(prices, "", json!(420));
}

#[test]
fn restoration_levels() {
    // Each unit costs 1. A-B works 10 units, and the other two restore ceil(0.45 * 10) = 5.
    let unit = "modules = { 1 = 1 }";
    assert_eq!(
        solve(TRIANGLE, unit, "--method mscp --restoration-level 0.45")["cost"],
        20
    );
    let design = solve(TRIANGLE, unit, "--span-levels B-A=0");
    assert_eq!(
        (&design["cost"], &design["spans_eliminated"]),
        (&json!(10), &json!(2))
    );
}

#[test]
fn pmscp_weights() {
    // By length the 8 spare units go by C: 8 * 20 km. A heavy A-C sends them by D: 8 * 2.
    let design = solve(THETA, "", "--method pmscp --weights length");
    assert_eq!(
        (&design["lower_bound"], &design["spans"][1]["spare"]),
        (&json!(160), &json!(8))
    );
    let design = solve(THETA, "", "--method pmscp --weights A-C=1.5");
    assert_eq!(
        (&design["lower_bound"], &design["spans"][3]["spare"]),
        (&json!(16), &json!(8))
    );
}

#[test]
fn pmscp_rounding_rules() {
    // 60 units take 48 + 12 for 408, or by the rule of the paper's text one 96 for 446.
    let flags = "--method pmscp --demand-scale 6";
    assert_eq!(solve(TRIANGLE, "", flags)["cost"], 3 * 408);
    assert_eq!(
        solve(TRIANGLE, "", &format!("{flags} --rounding largest_first"))["cost"],
        3 * 446
    );
}

#[test]
fn separate_hop_limits() {
    // With one hop all 8 units work on A-B, and are restored over two spans: 24.
    // With two hops, each of the five spans holds 4.
    let unit = "modules = { 1 = 1 }";
    assert_eq!(solve(THETA, unit, "--hop-limit 1/3")["cost"], 24);
    assert_eq!(solve(THETA, unit, "--hop-limit 2/3")["cost"], 20);
}

#[test]
fn a_restoration_level_is_taken_exactly() {
    // A-B works 72 units.
    let network = TRIANGLE.replace("\"B\": 10", "\"B\": 72");
    for (flag, spare) in [
        ("--restoration-level 0.1666666666666666", 12),
        ("--restoration-level 1/6", 12),
        ("--span-levels A-B=1/6", 12),
        ("--restoration-level 0.1666666666666667", 13),
        ("--restoration-level 0.0000001", 1),
    ] {
        for method in ["pmscp", "mscp", "mjcp"] {
            let flags = format!("--method {method} --hop-limit 1/2 {flag}");
            let design = solve(&network, "modules = { 1 = 1 }", &flags);
            assert_eq!(design["spans"][1]["spare"], spare, "{flags}");
            let warned = design["warnings"].to_string().contains("just above 1/6");
            assert_eq!(warned, spare == 13, "{flags}");
        }
    }
}

#[test]
fn a_flag_with_more_digits_than_can_be_held_is_refused() {
    let sandbox = Sandbox::new();
    sandbox.write("network", TRIANGLE);
    for flag in [
        "solve network --demand-scale",
        "solve network --demand-unit",
        "inspect network --gravity-constant",
        "inspect network --default-length",
        "generate --degree",
        "generate --demand-per-pair",
        "generate --load-per-span",
    ] {
        let refused = sandbox.run(&format!("{flag} 3.00000000000000001")).exits(2);
        refused.says("more digits than can be held");
    }
}

#[test]
fn a_length_that_is_rounded_for_a_price_is_named() {
    let finer = TRIANGLE.replace("250.5", "250.5004");
    for (network, prices, named) in [
        (finer.as_str(), "per_km = { 10 = 1 }", true),
        (&finer, "modules = { 10 = 1 }", false),
        (TRIANGLE, "per_km = { 10 = 1 }", false),
    ] {
        let warnings = solve(network, prices, "")["warnings"].to_string();
        assert_eq!(
            warnings.contains("250.5004 km counts as 250.500"),
            named,
            "{warnings}"
        );
    }
}

#[test]
fn files_that_differ_only_in_their_prices_are_each_checked_at_their_own() {
    let sandbox = Sandbox::new();
    for (name, old, new) in [
        ("a", "", ""),
        ("b", "160.00 30.00", "160.00 29.00"),
        ("c", "55.00 1.25", "55.00 1.00"),
        ("d", "0.00 7.00", "0.00 9.00"),
    ] {
        sandbox.write(&format!("{name}.txt"), SNDLIB.replace(old, new));
    }
    sandbox.write(
        "sweep.toml",
        "networks = [{ path = '*.txt', demand_unit = 10 }]
         methods = 'mscp'
         cost_schemes = ['file', 'setup']
         prices.setup = { modules = 'file', fixed = 'file' }",
    );
    sandbox
        .run("run sweep.toml --out results --workers 1")
        .succeeds();
    sandbox
        .run("verify results")
        .succeeds()
        .prints("8 designs verified");
    let costs = sandbox
        .results("results")
        .into_iter()
        .map(|row| row["cost"].parse().unwrap());
    assert_eq!(
        costs.collect::<Vec<f64>>(),
        [47.5, 56.5, 46.5, 55.5, 47.0, 56.0, 47.5, 58.5]
    );
}

#[test]
fn highs_bounds_prices_of_five_decimals_wherever_it_is_stopped() {
    let sandbox = Sandbox::new();
    for file in ["net.json", "prices.toml"] {
        let fixture = repository("tests/fixtures/fine-prices").join(file);
        sandbox.write(file, std::fs::read(fixture).unwrap());
    }
    let bounds = |limit: &str| {
        let line = format!(
            "solve net.json --prices prices.toml --hop-limit auto/4 --restoration-level 0.000001 \
             --engine milp --keep-all-spans --json {limit}"
        );
        let design = sandbox.run(&line).succeeds().json();
        ["lower_bound", "keep_all_lower_bound"].map(|name| design[name].as_f64().unwrap_or(0.0))
    };
    let optima = [5177.37972, 7514.02603];
    assert_eq!(bounds("--time-limit 600"), optima);
    for limit in [
        "--time-limit 0.1",
        "--time-limit 0.2",
        "--time-limit 0.3",
        "--gap 0.1",
        "--gap 0.2",
    ] {
        let found = bounds(limit);
        assert!(
            found[0] <= optima[0] && found[1] <= optima[1],
            "{limit}: {found:?}"
        );
    }
}
