//! `export` and `report`. Their numbers and the page are checked in `tests/python`.

use std::fs;

use crate::support::{Sandbox, repository};

const SWEEP: &str = "networks = [{ generate = { nodes = 5, degree = 3.2, seeds = 2 } }]";

fn campaign() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("sweep.toml", SWEEP);
    sandbox
        .run("run sweep.toml --out out")
        .succeeds()
        .prints("Wrote 18 cells");
    sandbox
}

#[test]
fn the_report_needs_only_the_tables() {
    let sandbox = campaign();
    let first = sandbox
        .run("report out")
        .succeeds()
        .says("Too few networks");
    assert!(
        !first.stderr.contains("Exporting"),
        "a run leaves its tables current"
    );
    for table in ["results", "spans", "nodes"] {
        let bytes = fs::read(sandbox.path(&format!("out/{table}.parquet"))).unwrap();
        sandbox.write(&format!("copy/out/{table}.parquet"), bytes);
    }
    sandbox
        .run("report copy/out")
        .succeeds()
        .prints("18 cells on 2 networks");
    assert!(sandbox.read("copy/out/report.html") == sandbox.read("out/report.html"));
}

#[test]
fn the_report_exports_first_if_a_table_is_missing_or_old_whatever_its_date() {
    let sandbox = campaign();
    let path = |name: &str| sandbox.path(&format!("out/{name}.parquet"));
    let old = ["results", "spans", "nodes"].map(|name| (name, fs::read(path(name)).unwrap()));
    sandbox.write("sweep.toml", SWEEP.replace("seeds = 2", "seeds = 3"));
    sandbox.run("run sweep.toml --out out").succeeds();
    let report = || sandbox.run("report out").succeeds().prints("27 cells");
    for (name, bytes) in old {
        fs::write(path(name), bytes).unwrap();
        let current = &sandbox.run("status out --json").json()["current_tables"];
        assert_eq!(current.as_array().unwrap().len(), 2);
        assert!(!current.to_string().contains(name), "{current}");
        report().says("Exporting");
    }
    let table = fs::File::options().write(true).open(path("results"));
    table.unwrap().set_modified(std::time::UNIX_EPOCH).unwrap();
    assert!(!report().stderr.contains("Exporting"));
    fs::remove_file(path("results")).unwrap();
    report().says("Exporting");
}

#[test]
fn tables_of_as_many_results_of_the_same_sweep_are_not_taken_for_the_stores() {
    let sandbox = Sandbox::new();
    sandbox.write("sweep.toml", SWEEP);
    for folder in ["one", "other"] {
        let run = format!("run sweep.toml --out {folder} --workers 1 --only method=mscp");
        sandbox.run(&run).succeeds();
    }
    let [from, to] = ["other", "one"].map(|dir| sandbox.path(dir).join("results.parquet"));
    fs::copy(from, to).unwrap();
    sandbox.run("report one").succeeds().says("Exporting");
}

#[test]
fn tables_that_are_ahead_of_the_store_are_kept() {
    let sandbox = campaign();
    let store = fs::read(sandbox.path("out/campaign.sqlite")).unwrap();
    sandbox.write("sweep.toml", SWEEP.replace("seeds = 2", "seeds = 3"));
    sandbox.run("run sweep.toml --out out").succeeds();
    sandbox.write("out/campaign.sqlite", store);
    sandbox
        .run("report out")
        .succeeds()
        .says("cells that the store lacks")
        .prints("27 cells");
}

#[test]
fn a_damaged_store_leaves_the_earlier_tables_to_report_on() {
    let sandbox = campaign();
    sandbox.write("out/campaign.sqlite", "damaged".repeat(1000));
    sandbox
        .run("report out")
        .succeeds()
        .says("an earlier export")
        .prints("18 cells");
}

#[test]
fn extra_tables_come_on_request_and_old_ones_are_pointed_out() {
    let sandbox = campaign();
    assert!(
        !sandbox.path("out/results.csv").exists() && !sandbox.path("out/routes.parquet").exists()
    );
    sandbox
        .run("export out --csv --routes")
        .succeeds()
        .prints("routes.csv");
    assert_eq!(sandbox.read("out/results.csv").lines().count(), 1 + 18);
    sandbox.run("export out").succeeds().says("results.csv");
}

#[test]
fn figures_come_in_the_formats_asked_for_and_a_damaged_trace_costs_only_its_own() {
    let sandbox = campaign();
    let has = |name: &str| sandbox.path(&format!("out/report/figures/{name}")).exists();
    sandbox.run("report out").succeeds();
    assert!(has("topology.svg") && !has("topology.tex"));
    sandbox.write("out/trace.parquet", "damaged");
    sandbox
        .run("report out --figures pdf --width 88mm")
        .succeeds()
        .says("Convergence is not drawn");
    assert!(has("topology.pdf") && has("topology.tex") && !has("topology.svg"));
}

#[test]
fn a_wrong_folder_or_network_is_bad_input() {
    let sandbox = campaign();
    for line in [
        "export nowhere",
        "report nowhere",
        "report sweep.toml",
        "report out --network 5n",
        "report out --figures jpg",
        "report out --width 3.5",
        "report out --width 1in",
    ] {
        sandbox.run(line).exits(2);
    }
    assert!(!sandbox.path("nowhere").exists());
}

#[test]
fn the_quick_experiment_has_the_cells_that_it_states() {
    let path = repository("experiments/size-quick.toml");
    let plan = spansweep_sweep::Plan::load(&path).unwrap();
    let text = fs::read_to_string(path).unwrap();
    assert!(text.contains(&format!(" {} cells.", plan.len())));
}

#[test]
fn a_sweep_file_is_no_campaign() {
    let sandbox = Sandbox::new();
    sandbox.run("init").succeeds();
    sandbox.run("report sweep.toml").exits(2).says("run --out");
}

#[test]
fn several_campaigns_make_one_report_and_keep_their_own_folders_as_they_are() {
    let sandbox = campaign();
    sandbox.write("more.toml", SWEEP.replace("seeds = 2", "seeds = 3"));
    sandbox.run("run more.toml --out more").succeeds();
    for folder in ["out", "more"] {
        fs::remove_file(sandbox.path(folder).join("results.parquet")).unwrap();
    }
    sandbox.run("report out more").exits(2).says("--out");
    sandbox
        .run("report out more --out paper --network 5n8s-seed3")
        .succeeds()
        .says("Exporting")
        .prints("27 cells on 3 networks");
    let page = sandbox.read("paper/report.html");
    assert!(page.contains("design: out and more") && page.contains("The network 5n8s-seed3"));
    assert_eq!(fs::read_dir(sandbox.path("paper")).unwrap().count(), 2);
    assert!(!sandbox.path("out/results.parquet").exists() && !sandbox.path("out/report").exists());
}

#[test]
fn conditions_choose_the_cells_and_the_drawing_follows() {
    let sandbox = campaign();
    let line = "report out --only seed>1 --only cost_scheme!=3x2x";
    let run = sandbox.run(line).succeeds().prints("6 cells on 1 network");
    assert!(
        !run.stderr.contains("No network is drawn"),
        "{}",
        run.stderr
    );
    assert!(
        sandbox
            .read("out/report/figures/topology.svg")
            .contains("5n8s-seed2")
    );
    for (condition, advice) in [
        ("node>5", "choose among"),
        ("method=mjpc", "mjcp"),
        ("status>5", "no cell has a number"),
        ("nodes>5", "no finished cell meets"),
        ("nodes", "COLUMN=VALUE"),
    ] {
        sandbox
            .run(&format!("report out --only {condition}"))
            .exits(2)
            .says(advice);
    }
}
