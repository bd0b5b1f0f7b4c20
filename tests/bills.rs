//! A design's bill of materials, its verdicts and its risks, in `solve`, `show` and the tables.

use serde_json::{Value, json};

use crate::support::{Sandbox, read_csv};

const LINKS: &str = "id,source,target,km,installed\n\
    =L1,A,B,10.5,8\nL2,B,C,20,\nL3,C,A,30.125,3\nL4,A,D,50,40\nL5,D,B,55,0\n";
const PRICES: &str = "
[prices.vendor]
modules = { 10 = 1200, 40 = 3100.50 }
per_km = { 10 = 0.8, 40 = 1.5 }
channel = { 10 = 35, 40 = 20.1 }
fixed = 7
fixed_per_km = 4
spans.B-C = { per_km = 0, channel = 50 }

[prices.fibre]
per_km = { 12 = 2, 48 = 5 }

# On every span the price has fewer decimals than its parts.
[prices.even]
modules = { 12 = 99.9999 }
spans.A-B = { per_km = 0, modules = { 12 = 100 } }
spans.B-C = { per_km = 0.000005 }
spans.C-A = { modules = { 12 = 100 } }
spans.A-D = { per_km = 0.000002 }
spans.D-B = { modules = { 12 = 100 } }
";
const SOLVE: &str = "solve links.csv --demands demands.csv";
const PARTS: [&str; 4] = ["cost_modules", "cost_km", "cost_channels", "cost_fixed"];

fn with_links() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("links.csv", LINKS);
    sandbox.write("demands.csv", "source,target,demand\nA,B,45\n");
    sandbox.write("prices.toml", PRICES);
    sandbox
}

fn millionths(amount: &Value) -> i64 {
    (amount.as_f64().unwrap() * 1e6).round() as i64
}

fn spans(design: &Value) -> &[Value] {
    design["spans"].as_array().unwrap()
}

/// Lines with one space between their words.
fn squeezed(text: &str) -> String {
    let line = |line: &str| Vec::from_iter(line.split_whitespace()).join(" ") + "\n";
    text.lines().map(line).collect()
}

#[track_caller]
fn has_lines(text: &str, lines: &[&str]) {
    for line in lines {
        assert!(squeezed(text).contains(line), "no {line:?} in:\n{text}");
    }
}

#[test]
fn the_parts_add_up_to_each_spans_cost_and_those_to_the_designs() {
    let sandbox = with_links();
    let own = ["vendor", "fibre", "even"].map(|name| format!("{name} --prices prices.toml"));
    for scheme in own
        .iter()
        .map(String::as_str)
        .chain(["4x2x", "10=1.1,40=3.3"])
    {
        for flags in [
            "",
            "--installed file",
            "--keep-spans A-D,D-B",
            "--installed file --keep-spans A-D,D-B --method mscp",
            "--installed file --drop-spans A-D",
            "--method pmscp --rounding largest_first --installed file",
            "--method pmscp --weights length",
        ] {
            let line = format!("{SOLVE} --json --cost-scheme {scheme} {flags}");
            let design = sandbox.run(&line).succeeds().json();
            for span in spans(&design) {
                let parts = PARTS.map(|part| millionths(&span[part]));
                assert_eq!(
                    parts.iter().sum::<i64>(),
                    millionths(&span["cost"]),
                    "{line}"
                );
            }
            let costs = spans(&design).iter().map(|span| millionths(&span["cost"]));
            assert_eq!(costs.sum::<i64>(), millionths(&design["cost"]), "{line}");
        }
    }
}

#[test]
fn a_bill_is_what_it_is_by_hand() {
    let sandbox = with_links();
    let flags = "--prices prices.toml --cost-scheme vendor --method mscp --installed A-B=8 --keep-spans D-B";
    let design = sandbox
        .run(&format!("{SOLVE} {flags} --json"))
        .succeeds()
        .json();
    let parts = |span: usize| json!(PARTS.map(|part| &design["spans"][span][part]));
    // The new module's 40 channels are cheaper than the 5 that are lit in the installed units.
    assert_eq!(parts(0), json!([3100.5, 15.75, 979, 49]));
    assert_eq!(design["spans"][0]["link_ids"], json!(["=L1"]));

    let text = sandbox.run(&format!("{SOLVE} {flags}")).succeeds().stdout;
    has_lines(
        &text,
        &[
            "span link working spare capacity modules cost for modules for km for channels fixed",
            "A-B =L1 45 0 48 1 x 40 + 8 installed 4144.25 3100.5 15.75 979 49",
            "stretch working routes are 1.00 times the shortest",
            "cuts not designed for working lost",
        ],
    );
}

#[test]
fn show_and_the_tables_have_the_bill_and_the_downtime_of_solve() {
    let sandbox = with_links();
    let network =
        "path = 'links.csv', demands = 'demands.csv', cuts_per_1000_km = 2, repair_hours = 12";
    let sweep = format!("networks = [{{ {network} }}]\nmethods = 'mjcp'\ncost_schemes = 'vendor'");
    sandbox.write("sweep.toml", sweep + PRICES);
    sandbox.run("run sweep.toml --out out").succeeds();
    let flags = "--prices prices.toml --cost-scheme vendor --cuts-per-1000-km 2 --repair-hours 12";
    let [solved, shown] = [format!("{SOLVE} {flags}"), "show out".into()].map(|line| {
        let text = sandbox.run(&line).succeeds().stdout;
        has_lines(
            &text,
            &[
                "minutes a year for a mean wavelength",
                "most downtime working lost",
            ],
        );
        sandbox.run(&format!("{line} --json")).succeeds().json()
    });
    for field in [
        "spans",
        "downtime_minutes",
        "downtime_failures",
        "worst_failures",
    ] {
        assert_eq!(solved[field], shown[field], "{field}");
    }

    let cell = &sandbox.results("out")[0];
    let number = |text: &str| text.parse::<f64>().ok();
    assert!(number(&cell["downtime_minutes"]) > Some(0.0));
    for column in [
        "downtime_minutes",
        "working_stretch",
        "dual_failure_restorability",
    ] {
        assert_eq!(number(&cell[column]), solved[column].as_f64(), "{column}");
    }
    let rows = read_csv(&sandbox.path("out/spans.csv"));
    for (row, span) in rows.iter().zip(spans(&solved)) {
        assert_eq!(row["cell"], "links mjcp vendor hops=auto");
        for column in PARTS.into_iter().chain(["cost", "cost_if_kept"]) {
            assert_eq!(number(&row[column]), span[column].as_f64(), "{column}");
        }
    }
    assert_eq!([&rows[0]["link_ids"], &rows[1]["link_ids"]], ["'=L1", "L2"]);
}

#[test]
fn with_no_rates_there_is_no_downtime_but_still_the_worst_failures() {
    let design = with_links()
        .run(&format!("{SOLVE} --json"))
        .succeeds()
        .json();
    assert!(design["downtime_minutes"].is_null() && design["downtime_failures"].is_null());
    assert_eq!(design["worst_failures"][0]["lost"], 45);
}

#[test]
fn a_span_that_is_held_open_has_a_bill_too() {
    let sandbox = with_links();
    for installed in ["", "--installed file"] {
        let flags = "--prices prices.toml --cost-scheme vendor --max-eliminated 0";
        let line = format!("{SOLVE} {flags} {installed} --json");
        let design = sandbox.run(&line).succeeds().json();
        let costs = Vec::from_iter(spans(&design).iter().map(|span| millionths(&span["cost"])));
        assert_eq!(
            costs.iter().sum::<i64>(),
            millionths(&design["cost"]),
            "{line}"
        );
        assert!(!costs.contains(&0), "{line}");
    }
}

/// Without B-C or C-A, restoration goes by D. Nothing can stand in for A-B.
#[test]
fn verdicts_are_in_words_in_the_json_and_in_the_tables() {
    let sandbox = with_links();
    let prices = "[prices.far]\nmodules = { 48 = 100 }\nspans.A-D = { fixed = 0.5 }";
    sandbox.write("prices.toml", prices);
    let line = format!("{SOLVE} --prices prices.toml --method mscp --verdicts");
    has_lines(
        &sandbox.run(&line).succeeds().stdout,
        &[
            "A-B keep 300 no design no design can do without it",
            "B-C keep 300 300.5 dropping it costs 0.5 more",
            "A-D drop 300.5 300 keeping it costs 0.5 more",
            "verdicts 5 of 5 spans decided",
        ],
    );
    let design = sandbox.run(&format!("{line} --json")).succeeds().json();
    let columns = [
        "cost_if_kept",
        "bound_if_kept",
        "cost_if_dropped",
        "bound_if_dropped",
    ];
    let figures = |span: usize| json!(columns.map(|name| &design["spans"][span][name]));
    assert_eq!(figures(0), json!([300, 300, null, null]));
    assert_eq!(figures(3), json!([300.5, 300.5, 300, 300]));

    let sweep = "networks = [{ path = 'links.csv', demands = 'demands.csv' }]\n\
        methods = 'mscp'\ncost_schemes = 'far'\nsolver.verdicts = true\n";
    sandbox.write("sweep.toml", format!("{sweep}{prices}"));
    sandbox.run("run sweep.toml --out out").succeeds();
    sandbox.run("export out --csv").succeeds();
    sandbox
        .run("show out")
        .succeeds()
        .prints("keeping it costs 0.5 more");
    let rows = read_csv(&sandbox.path("out/spans.csv"));
    for (row, span) in rows.iter().zip(spans(&design)) {
        assert_eq!(row["verdict"], span["verdict"]);
        for column in columns {
            assert_eq!(row[column].parse().ok(), span[column].as_f64(), "{column}");
        }
    }
}

#[test]
fn at_dual_level_one_two_cuts_lose_nothing() {
    let sandbox = Sandbox::new();
    let sweep = "networks = [{ generate = { nodes = 5, degree = 4, seeds = 2 }, cuts_per_1000_km = 2, repair_hours = 9 }]
        cost_schemes = '1=10,3=20'\nhop_limits = [3, 'none']\ndual_levels = 1\nsolver.time_limit = 0.3";
    sandbox.write("sweep.toml", sweep);
    sandbox.run("run sweep.toml --out out").succeeds();
    for cell in sandbox.results("out") {
        assert_eq!(
            [
                &cell["dual_failure_restorability"],
                &cell["downtime_minutes"]
            ],
            ["1.0", "0.0"]
        );
    }
    sandbox.run("export out --csv --routes").succeeds();
    let routes = read_csv(&sandbox.path("out/routes.csv"));
    assert!(routes.iter().any(|route| route["kind"] == "multiple"));
    for route in routes {
        let cut = Vec::from_iter(route["cut_spans"].split_whitespace());
        assert_eq!(
            cut.contains(&&*route["failed_span"]),
            route["kind"] == "multiple"
        );
        assert!(
            route["span_ids"]
                .split(' ')
                .all(|span| !cut.contains(&span))
        );
    }
}

#[test]
fn a_sweep_over_the_count_gives_the_curve_of_cost() {
    let sandbox = with_links();
    let sweep = "networks = [{ path = 'links.csv', demands = 'demands.csv' }]\n\
        cost_schemes = '48=100'\neliminated = [0, 1, 2, 3]";
    sandbox.write("sweep.toml", sweep);
    sandbox.run("run sweep.toml --out out").succeeds();
    has_lines(
        &sandbox.run("report out").succeeds().stdout,
        &[
            "With exactly 2 to drop, the MJCP design under 48=100 costs 300",
            "exactly 0 optimal 0 500 500",
            "exactly 3 infeasible",
        ],
    );
    let figure = sandbox.read("out/report/figures/cost-by-spans-dropped.svg");
    assert!(figure.contains(">Exactly K<") && figure.contains(">infeasible<"));
}
