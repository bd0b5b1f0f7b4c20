//! Choosing cells, spending a budget, and looking at a campaign without changing it.

use std::fs;
use std::time::SystemTime;

use super::*;

/// Every file of a folder, with the time and the size of its last change.
pub fn snapshot(sandbox: &Sandbox, folder: &str) -> BTreeMap<String, (SystemTime, u64)> {
    let file = |entry: fs::DirEntry| {
        let facts = entry.metadata().unwrap();
        let name = entry.file_name().display().to_string();
        (name, (facts.modified().unwrap(), facts.len()))
    };
    let entries = fs::read_dir(sandbox.path(folder)).unwrap();
    entries.map(Result::unwrap).map(file).collect()
}

#[test]
fn only_the_chosen_cells_are_solved_and_the_tables_keep_the_rest() {
    let sandbox = quick(2);
    let only = |options: &str| sandbox.run(&format!("{RUN} --only {options}"));
    only("method=mjpc").exits(2).says("pmscp, mscp, mjcp");
    assert!(!sandbox.path("out").exists());

    only("method=pmscp,mscp --only cost_scheme=3x2x")
        .succeeds()
        .prints("Wrote 4 of 18 cells");
    only("method=mjcp")
        .succeeds()
        .prints("Wrote 10 of 18 cells");
    only("method=mjcp")
        .succeeds()
        .says("--redo solves them again");
    let rows = sandbox.results("out");
    assert!(
        (rows.iter()).all(|row| row["method"] == "mjcp" || row["cost_scheme"] == "3x2x"),
        "{rows:?}"
    );
    only("status=unsolved").succeeds().says("with 8 to solve");
    assert_eq!(proved_costs(&sandbox.results("out")).len(), 18);
}

#[test]
fn a_failed_cell_that_was_not_chosen_does_not_fail_the_run() {
    let sandbox = sweep(&format!("{}memory_limit = '1MB'", slow_text(60.0)));
    sandbox.run(RUN).exits(1);
    let shown = sandbox.run("show out --json").succeeds().json();
    let attempts = shown["failed_attempts"].as_array().unwrap();
    assert_eq!(shown["attempts"], attempts.len());
    assert!(attempts[0]["cause"].as_str().unwrap().contains("memory"));
    sandbox.run("show out").prints("failed on");

    let only = |status| sandbox.run(&format!("{RUN} --only status={status}"));
    only("feasible").succeeds();
    only("failed").exits(1).says("1 cell failed");
}

#[test]
fn a_redo_solves_again_and_makes_nothing_worse() {
    let sandbox = slow(1.0);
    sandbox.run(RUN).succeeds();
    let figures = || {
        let row = sandbox.results("out").remove(0);
        ["cost", "lower_bound"].map(|name| row[name].parse::<f64>().unwrap())
    };
    let first = figures();
    let brief = slow_text(0.01);
    for text in [format!("{brief}memory_limit = '1MB'"), brief] {
        sandbox.write("sweep.toml", text);
        let redo = format!("{RUN} --redo --only status=feasible");
        sandbox.run(&redo).succeeds().says("with 1 to solve");
        let again = figures();
        assert!(again[0] <= first[0] && again[1] >= first[1], "{again:?}");
    }
    sandbox.write("sweep.toml", slow_text(1.0));
    let plan = sandbox.run("plan sweep.toml --out out --json").json();
    assert_eq!((&plan["done"], &plan["failed"]), (&1.into(), &0.into()));
}

#[test]
fn a_spent_budget_stops_the_run_in_order() {
    let sandbox = slow(3600.0);
    sandbox
        .run(&format!("{RUN} --budget 0.0003"))
        .exits(1)
        .says("the budget of 0.0003 core hours ran out with 0 of 1 cells done");
    let status = sandbox.status();
    assert_eq!(status["failures"], serde_json::json!([]));
    assert!((0.0003..0.001).contains(&status["core_hours"].as_f64().unwrap()));
    sandbox.run("show out").exits(1).says("no result yet");
    sandbox.run(&format!("{RUN} --budget 0")).exits(2);
    quick(1).run(&format!("{RUN} --budget 1")).succeeds();
}

#[test]
fn show_gives_one_cell_as_the_tables_have_it() {
    let sandbox = quick(1);
    sandbox.run(RUN).succeeds();
    let row = sandbox.results("out").remove(8);
    let show = |options: &str| sandbox.run(&format!("show out {options}"));
    show("--only method=mjcp")
        .exits(2)
        .says("3 cells match")
        .says(&row["job_key"][..12]);

    let key = format!("--only job_key={}", &row["job_key"][..12]);
    let shown = show(&format!("{key} --json")).succeeds().json();
    assert_eq!(shown["cost"].as_f64(), row["cost"].parse().ok());
    assert_eq!(shown["worker"], row["worker"]);
    assert_eq!(shown["spans"].as_array().unwrap().len(), 7);
    show(&format!("{key} --draw design.svg"))
        .succeeds()
        .prints("optimal after")
        .prints(&row["job_key"]);
    assert!(sandbox.read("design.svg").contains("<svg"));
}

#[test]
fn tables_and_reports_go_elsewhere_and_leave_the_folder_untouched() {
    let sandbox = quick(2);
    sandbox.run(RUN).succeeds();
    let before = snapshot(&sandbox, "out");
    for _ in 0..2 {
        sandbox.run("export out --csv --out a/b").succeeds();
        sandbox.run("report out --out paper").succeeds();
    }
    assert_eq!(snapshot(&sandbox, "out"), before);
    assert_eq!(
        crate::support::read_csv(&sandbox.path("a/b/results.csv")).len(),
        18
    );
    assert!(sandbox.path("paper/report.html").exists());

    fs::remove_file(sandbox.path("out/results.parquet")).unwrap();
    let before = snapshot(&sandbox, "out");
    sandbox.run("report out --out fresh").succeeds();
    assert_eq!(snapshot(&sandbox, "out"), before);

    sandbox.write("sweep.toml", quick_text(1));
    sandbox.run("run sweep.toml --out other").succeeds();
    sandbox
        .run("export other --out a/b")
        .exits(2)
        .says("will not replace");
    sandbox
        .run("export other --out out")
        .exits(2)
        .says("another campaign");
}

#[test]
fn infeasible_cells_are_foreseen_and_explained() {
    let sandbox = sweep(&format!("{}hop_limits = [1, 'auto']", quick_text(2)));
    let plan = sandbox.run("plan sweep.toml --json").succeeds().json();
    assert_eq!(
        (&plan["infeasible"], &plan["unchecked"]),
        (&18.into(), &0.into())
    );
    for (line, verb) in [("plan sweep.toml", "will be"), (RUN, "are")] {
        sandbox
            .run(line)
            .succeeds()
            .says(&format!("18 cells {verb} infeasible, such as"))
            .says("no eligible restoration route")
            .says("Raise `hop_limits`");
    }
}

#[test]
fn the_plan_foresees_exactly_the_infeasible_cells() {
    let text = "networks = [{ generate = { nodes = 7, degree = 3, seeds = 8 } }]
                hop_limits = [2, 3, '6/2']\ncost_schemes = ['3x2x']";
    let sandbox = sweep(text);
    let foreseen = sandbox.run("plan sweep.toml --all --json").json()["infeasible"].clone();
    sandbox.run(RUN).succeeds();
    assert_eq!(foreseen, sandbox.status()["counts"]["infeasible"]);
    assert!((1..72).contains(&foreseen.as_u64().unwrap()), "{foreseen}");
}

#[test]
fn a_write_that_finds_no_room_says_so() {
    let sandbox = quick(4);
    sandbox.run(RUN).succeeds();
    let wrapper = "env --ignore-signal=XFSZ prlimit --fsize=2000";
    for options in ["", "--csv"] {
        let mut export = sandbox.behind(wrapper, &format!("export out {options}"));
        let finished = crate::support::Finished::from(export.output().unwrap());
        let said = finished.exits(1).says("quota is full").stderr;
        assert!(!said.contains("specification"), "{said}");
    }
}
