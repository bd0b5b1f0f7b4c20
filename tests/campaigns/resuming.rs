//! Running a campaign again, after its sweep or its folder has changed.

use std::fs;

use super::*;
use crate::support::TRIANGLE;

/// The networks of the rows that a worker of this name solved in a run of its own.
fn solved_anew(sandbox: &Sandbox, name: &str) -> Vec<String> {
    let coordinator = sandbox.coordinator("");
    let _worker = sandbox.worker(name, "");
    coordinator.finish().succeeds();
    let rows = sandbox
        .results("out")
        .into_iter()
        .filter(|row| row["worker"] == name);
    rows.map(|row| format!("{} {}", row["network"], row["cost_scheme"]))
        .collect()
}

fn triangles(networks: &str, schemes: &str) -> String {
    format!("networks = [{networks}]\nmethods = ['mjcp']\ncost_schemes = [{schemes}]")
}

#[test]
fn only_cells_with_new_content_are_solved() {
    let sandbox = sweep(&triangles("'a.json', 'b.json'", "'3x2x'"));
    sandbox.write("a.json", TRIANGLE);
    sandbox.write("b.json", TRIANGLE.replace("10 }", "20 }"));
    assert_eq!(solved_anew(&sandbox, "first"), ["a 3x2x", "b 3x2x"]);

    sandbox.write(
        "sweep.toml",
        triangles("'b.json', 'a.json'", "'4x2x', '3x2x'"),
    );
    assert_eq!(solved_anew(&sandbox, "extended"), ["b 4x2x", "a 4x2x"]);

    sandbox.write("b.json", TRIANGLE.replace("10 }", "30 }"));
    assert_eq!(solved_anew(&sandbox, "edited"), ["b 4x2x", "b 3x2x"]);

    // The results of the old b.json left the sweep, and come back from the store in another place.
    let moved = sweep(&triangles("'nets/c.json', 'nets/d.json'", "'3x2x', '4x2x'"));
    moved.write("nets/c.json", TRIANGLE);
    moved.write("nets/d.json", TRIANGLE.replace("10 }", "20 }"));
    fs::rename(sandbox.path("out"), moved.path("out")).unwrap();
    moved
        .run(RUN)
        .succeeds()
        .says("4 of 4 cells are already done");
    let workers: Vec<_> = moved
        .results("out")
        .iter()
        .map(|row| row["worker"].clone())
        .collect();
    assert_eq!(workers, ["first", "extended", "first", "extended"]);
}

#[test]
fn edits_do_not_reach_a_running_campaign() {
    let sandbox = sweep(&triangles("'a.json'", "'3x2x'"));
    sandbox.write("a.json", TRIANGLE);
    let coordinator = sandbox.coordinator("");
    sandbox.write("a.json", TRIANGLE.replace("10 }", "99 }"));
    sandbox.write("sweep.toml", "not a sweep");
    sandbox.worker("w", "").finish().succeeds();
    coordinator.finish().succeeds();
    let rows = sandbox.results("out");
    assert_eq!((rows.len(), &*rows[0]["total_demand"]), (1, "10"));
}

#[test]
fn a_higher_time_limit_reopens_only_what_a_limit_stopped() {
    let text = |limit| slow_text(limit).replace("networks = [", "networks = ['a.json', ");
    let sandbox = sweep(&text(1.0));
    sandbox.write("a.json", TRIANGLE);
    assert_eq!(solved_anew(&sandbox, "first").len(), 2);
    let before = sandbox.results("out");
    for limit in [1.0, 0.5] {
        sandbox.write("sweep.toml", text(limit));
        sandbox
            .run(RUN)
            .succeeds()
            .says("2 of 2 cells are already done");
    }

    sandbox.write("sweep.toml", text(1.2));
    assert_eq!(solved_anew(&sandbox, "second").len(), 1);
    let after = sandbox.results("out");
    let cost = |row: &Row| row["cost"].parse().unwrap_or(f64::INFINITY);
    assert_eq!(after[0], before[0]);
    assert!(cost(&after[1]) <= cost(&before[1]));
    sandbox
        .run(RUN)
        .succeeds()
        .says("2 of 2 cells are already done");
}
