//! `spansweep plan` and `spansweep verify`

use crate::support::{Sandbox, TRIANGLE};

const SWEEP: &str = "networks = ['*.json']\nmethods = ['pmscp', 'mjcp']\ncost_schemes = ['3x2x']\n";

#[test]
fn a_wrong_sweep_is_refused_and_leaves_nothing_behind() {
    let sandbox = Sandbox::new();
    sandbox.write("a.json", TRIANGLE);
    sandbox.write("sweep.toml", format!("{SWEEP}hop_limit = 4"));
    for command in ["plan", "run"] {
        let refused = sandbox
            .run(&format!("{command} sweep.toml --out results"))
            .exits(2);
        refused.says("sweep.toml:4").says("`hop_limits`");
    }
    sandbox.write("sweep.toml", SWEEP);
    sandbox.write("b.json", TRIANGLE.replace("200", "-200"));
    sandbox
        .run("run sweep.toml --out results")
        .exits(2)
        .says("b.json");
    sandbox
        .run("plan a.json")
        .exits(2)
        .says("does not look like a sweep file");
    sandbox.write("links.xlsx", b"PK\x03\x04\x14\0\x06\0\x08\0\0\0!");
    sandbox
        .run("plan links.xlsx")
        .exits(2)
        .says("does not look like a sweep file");
    sandbox.run("verify results").exits(2).says("no campaign");
    assert!(!sandbox.path("results").exists());
}

#[test]
fn verify_names_a_stored_design_that_was_altered() {
    let sandbox = Sandbox::new();
    sandbox.write("a.json", TRIANGLE);
    sandbox.write("sweep.toml", SWEEP);
    sandbox
        .run("run sweep.toml --out results --workers 1")
        .succeeds();
    let mut files = std::fs::read_dir(sandbox.path("results"))
        .unwrap()
        .map(|file| file.unwrap().path());
    let store =
        files.find(|file| std::fs::read(file).is_ok_and(|bytes| bytes.starts_with(b"SQLite")));
    let store = store.unwrap();
    let mut bytes = std::fs::read(&store).unwrap();
    // A stored design starts with its cost, 360 in MessagePack.
    let cost = b"design\x94\xcd\x01\x68";
    let at = bytes
        .windows(cost.len())
        .position(|window| window == cost)
        .unwrap();
    bytes[at + cost.len() - 1] -= 1;
    std::fs::write(store, bytes).unwrap();
    let refused = sandbox
        .run("verify results")
        .exits(1)
        .says("1 stored result did not pass");
    refused
        .prints("3x2x hops=auto: ")
        .prints("2 cells: 1 design verified");
}

#[test]
fn plan_says_which_cells_are_new_and_why() {
    let sandbox = Sandbox::new();
    sandbox.write("a.json", TRIANGLE);
    sandbox.write("b.json", TRIANGLE.replace("10 }", "20 }"));
    sandbox.write("sweep.toml", format!("{SWEEP}solver.time_limit = 1800"));
    sandbox
        .run("plan sweep.toml --out results")
        .succeeds()
        .prints("4 to solve")
        .prints("2.00 core hours");
    sandbox
        .run("run sweep.toml --out results --workers 1")
        .succeeds();
    sandbox
        .run("verify results")
        .succeeds()
        .prints("4 cells: 4 designs verified");
    let planned = sandbox
        .run("plan sweep.toml --out results --json")
        .succeeds()
        .json();
    assert_eq!(
        (planned["done"].as_u64(), planned["to_solve"].as_u64()),
        (Some(4), Some(0))
    );

    std::fs::rename(sandbox.path("a.json"), sandbox.path("renamed.json")).unwrap();
    sandbox.write("b.json", TRIANGLE.replace("10 }", "30 }"));
    sandbox.write("c.json", TRIANGLE.replace("10 }", "40 }"));
    sandbox.write("sweep.toml", SWEEP);
    let planned = sandbox.run("plan sweep.toml --out results").succeeds();
    planned
        .prints("2 done in results, 4 to solve")
        .prints("2 cells: the network was edited, or is read differently\n    b pmscp 3x2x")
        .prints("2 cells: the network is new\n    c pmscp 3x2x")
        .prints("outside this sweep: 2 results");
}

#[test]
fn a_network_past_the_route_limit_is_refused_however_long_the_count_takes() {
    let sandbox = Sandbox::new();
    // It has too many spans to do without lists.
    let spans = (0..102).flat_map(|a| (0..a).map(move |b| format!("N{a},N{b},1\n")));
    let spans = String::from_iter(spans);
    sandbox.write(
        "mesh.csv",
        format!("From,To,km\n{spans}From,To,Demand\nN0,N1,5"),
    );
    let sweep = "networks = 'mesh.csv'\nhop_limits = 3";
    sandbox.write("sweep.toml", sweep);
    sandbox
        .run("plan sweep.toml")
        .exits(2)
        .says("the route lists pass the limit");
}

#[test]
fn plan_warns_of_cells_that_the_solver_will_refuse() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "sweep.toml",
        "networks = [{ generate = { nodes = 6 } }]\nmodule_sizes = [9999991, 9999973]\n\
         demand_scales = [5000000]",
    );
    let planned = sandbox.run("plan sweep.toml").succeeds();
    planned.says("9 cells will be refused");
}

#[test]
fn plan_does_not_count_a_demand_scale_as_a_network() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "sweep.toml",
        "networks = [{ generate = { nodes = 5, seeds = 30 } }]\ndemand_scales = [1, 2]",
    );
    let planned = sandbox.run("plan sweep.toml").succeeds();
    planned
        .prints("of 60 pairs of a network and a demand scale")
        .prints("30 networks x ");
}
