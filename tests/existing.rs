//! Networks that exist already: installed capacity, caps on new modules and kept spans.

use serde_json::json;

use crate::support::Sandbox;

/// Ten units between A and B. The cheapest design is the triangle ABC, and leaves D out.
const LINKS: &str = "source,target,km,installed\nA,B,1,25\nB,C,1,\nC,A,1,9\nA,D,5,40\nD,B,5,0\n";
const SOLVE: &str = "solve links.csv --demands demands.csv --json";

fn with_links() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("links.csv", LINKS);
    sandbox.write("demands.csv", "source,target,demand\nA,B,10\n");
    sandbox
}

#[test]
fn each_setting_changes_the_cost_in_both_engines() {
    let sandbox = with_links();
    for (flags, cost, eliminated) in [
        ("", 360, 2),
        ("--installed B-A=10", 240, 2),
        ("--installed A-B=9", 360, 2),
        ("--installed file", 120, 2),
        ("--installed file --demand-unit 2.5", 120, 2),
        ("--installed file --max-modules D-B=0", 240, 2),
        ("--installed A-B=10,A-D=10,B-D=10 --max-modules 0", 0, 2),
        ("--keep-spans A-D,B-C", 480, 1),
        ("--keep-spans C-A --installed file", 120, 1),
    ] {
        for engine in ["auto", "milp"] {
            let line = format!("{SOLVE} --method mscp --engine {engine} {flags}");
            let design = sandbox.run(&line).succeeds().json();
            let figures = ["status", "cost", "spans_eliminated"].map(|name| &design[name]);
            assert_eq!(
                json!(figures),
                json!(["optimal", cost, eliminated]),
                "{line}"
            );
        }
    }
}

#[test]
fn a_cap_that_holds_no_design_names_the_spans() {
    let sandbox = with_links();
    for method in ["pmscp", "mscp", "mjcp"] {
        let flags = "--demand-scale 20 --max-modules 9,A-B=2,B-C=1,D-B=1";
        let result = sandbox
            .run(&format!("{SOLVE} --method {method} {flags}"))
            .json();
        assert_eq!(result["status"], "infeasible");
        assert!(
            result["message"]
                .as_str()
                .unwrap()
                .contains("more room on span")
        );
        let faulty = result["faulty_spans"].as_array().unwrap();
        assert!(
            faulty
                .iter()
                .all(|span| [0, 1, 4].map(|id| json!(id)).contains(span))
        );
        assert!(method == "mjcp" || faulty.contains(&json!(0)));
    }
}

#[test]
fn slips_are_refused_with_the_fix() {
    let sandbox = with_links();
    sandbox.write("bare.csv", "source,target\nA,B\nB,C\nC,A\n");
    sandbox.write("minus.csv", LINKS.replace(",9", ",-9"));
    for (line, fault) in [
        ("links.csv --installed A-E=3", "no such span"),
        ("links.csv --installed A-B=2.5", "no whole number"),
        ("links.csv --installed 12", "A-B=24,C-D=12"),
        ("links.csv --max-modules A-B=1,B-A=2", "a second time"),
        ("links.csv --keep-spans AB", "`keep_spans` names"),
        ("bare.csv --installed file", "gives no installed capacity"),
        ("minus.csv --installed file", "minus.csv:4"),
    ] {
        sandbox.run(&format!("inspect {line}")).exits(2).says(fault);
    }
}

#[test]
fn an_sndlib_file_gives_its_capacity_only_on_request() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "net.txt",
        "?SNDlib native format; type: network; version: 1.0
         NODES ( A ( 0 0 ) B ( 1 0 ) C ( 0 1 ) )
         LINKS (
           L1 ( A B ) 20 7 0 0 ( 40 100 )
           L2 ( A B ) 25 7 0 0 ( 40 100 )
           L3 ( B C ) 0 0 0 0 ( 40 100 )
           L4 ( C A ) 0 0 0 0 ( 40 100 )
         )
         DEMANDS ( D1 ( A B ) 1 40 UNLIMITED )",
    );
    let solve = "solve net.txt --cost-scheme file --demand-unit 10 --json";
    let plain = sandbox
        .run(solve)
        .succeeds()
        .says("left out the capacity installed on 1 span");
    assert_eq!(plain.json()["cost"], 300);
    let asked = sandbox.run(&format!("{solve} --installed file")).succeeds();
    let design = asked.says("down to whole wavelengths").json();
    assert_eq!(
        json!([design["cost"], design["installed_capacity"]]),
        json!([200, 4])
    );
}

#[test]
fn a_campaign_stores_verifies_and_reports_them() {
    let sandbox = with_links();
    sandbox
        .run("init --network links.csv --demands demands.csv --installed A-B=10,A-D=3 --max-modules 2,D-B=0 --keep-spans A-D")
        .succeeds();
    let sweep = sandbox.read("sweep.toml");
    sandbox.run("run sweep.toml --out out").succeeds();
    sandbox.run("verify out").succeeds();
    sandbox.run("report out").succeeds();
    let results = sandbox.results("out");
    for row in &results {
        let figures = ["status", "installed_capacity", "spans_eliminated"].map(|name| &row[name]);
        assert_eq!(figures, ["optimal", "13", "1"]);
        assert_eq!(row["cost"].parse(), Ok(240.0));
    }
    // Each setting is part of a cell's key.
    let mut keys = std::collections::HashSet::from([results[0]["job_key"].clone()]);
    for edited in [
        sweep.replace("\"A-B\" = 10", "\"A-B\" = 11"),
        sweep.replace("\"default\" = 2", "\"default\" = 3"),
        sweep.replace("[\"A-D\"]", "\"B-C\""),
        format!("max_modules = 1\n{sweep}"),
    ] {
        sandbox.write("sweep.toml", edited);
        sandbox.run("run sweep.toml --out out").succeeds();
        assert!(keys.insert(sandbox.results("out")[0]["job_key"].clone()));
    }
}

#[test]
fn one_cap_holds_for_generated_networks_too() {
    let sandbox = Sandbox::new();
    let networks = "networks = [{ generate = { nodes = 6, degree = 3 } }]";
    sandbox.write(
        "sweep.toml",
        format!("{networks}\nmax_modules = 1\nmodule_sizes = [2]"),
    );
    sandbox
        .run("run sweep.toml --out out")
        .succeeds()
        .says("Raise `max_modules`");
    sandbox.run("verify out").succeeds();
    assert!(
        sandbox
            .results("out")
            .iter()
            .all(|row| row["status"] == "infeasible")
    );
}

#[test]
fn installed_units_pay_for_their_channels_on_a_span_with_no_modules() {
    let sandbox = with_links();
    // A-B carries its ten units, and each of the other two sides holds ten spare.
    let network = "--installed A-B=10,B-C=10,C-A=10 --max-modules 0 --prices prices.toml";
    for (channel, cost) in [
        ("3", 90.0),
        ("{ 8 = 2, 32 = 7 }", 60.0),
        ("2\nspans.A-B.channel = 0.25", 42.5),
    ] {
        let modules = "modules = { 8 = 50, 32 = 90 }\nspans.A-B.modules = {}";
        sandbox.write(
            "prices.toml",
            format!("[prices.own]\n{modules}\nchannel = {channel}"),
        );
        for flags in ["--engine milp", "--method pmscp", "--method mscp", ""] {
            let line = format!("{SOLVE} {network} {flags}");
            let design = sandbox.run(&line).succeeds().json();
            assert_eq!(design["status"], "optimal", "{line}");
            assert_eq!(design["cost"].as_f64(), Some(cost), "{channel} {line}");
        }
    }
}
