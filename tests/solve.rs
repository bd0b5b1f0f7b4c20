//! `spansweep solve`

use std::process::Stdio;

use rustix::process::{Pid, Signal, kill_process};
use serde_json::{Value, json};

use crate::support::{Finished, Sandbox, TRIANGLE, repository};

fn with_triangle() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.write("triangle.json", TRIANGLE);
    sandbox
}

#[test]
fn json_has_the_figures_the_spans_and_the_routes() {
    let design = with_triangle()
        .run("solve triangle.json --method mscp --json")
        .succeeds()
        .json();
    for (field, value) in [
        ("status", json!("optimal")),
        ("cost", json!(360)),
        ("lower_bound", json!(360)),
        ("gap", json!(0.0)),
        ("spans_eliminated", json!(0)),
        ("required_capacity", json!(30)),
        ("modular_capacity", json!(36)),
        ("modules_12", json!(3)),
        ("modules_96", json!(0)),
        ("spans_eliminated_min", Value::Null),
        (
            "working_routes",
            json!([{ "source": "A", "target": "B", "spans": [0], "flow": 10 }]),
        ),
        (
            "restoration_routes",
            json!([{ "failed": 0, "spans": [2, 1], "flow": 10 }]),
        ),
    ] {
        assert_eq!(design.get(field), Some(&value), "{field}");
    }
    let span = json!({
        "id": 1, "source": "B", "target": "C", "length": 200, "protected": true,
        "working": 0, "spare": 10, "modules": { "12": 1 },
        "installed": 0, "kept": false, "dropped": false, "eliminated": false, "link_ids": [],
        "cost": 120, "cost_modules": 120, "cost_km": 0, "cost_channels": 0, "cost_fixed": 0,
        "verdict": null, "cost_if_kept": null, "bound_if_kept": null,
        "cost_if_dropped": null, "bound_if_dropped": null,
    });
    assert_eq!(design["spans"][1], span);
}

#[test]
fn people_get_a_table_a_drawing_and_a_model() {
    let sandbox = with_triangle();
    sandbox
        .run("solve triangle.json --draw design.svg --write-model model.mps")
        .succeeds()
        .prints("1 x 12")
        .prints("optimal")
        .prints("360");
    assert!(sandbox.read("design.svg").contains("<svg"));
    assert!(sandbox.read("model.mps").contains("ENDATA"));
    let written = sandbox
        .run("solve triangle.json --write-model model.lp --no-solve")
        .succeeds();
    assert_eq!(written.stdout, "");
    assert!(sandbox.read("model.lp").to_lowercase().contains("min"));
}

#[test]
fn an_infeasible_cell_is_a_result_that_names_the_span() {
    let result = with_triangle()
        .run("solve triangle.json --hop-limit 1 --json")
        .succeeds()
        .json();
    assert_eq!(
        (&result["status"], &result["cost"]),
        (&json!("infeasible"), &Value::Null)
    );
    assert!(result["message"].as_str().unwrap().contains("A-B"));
}

#[test]
fn bad_input_is_refused_before_any_solving() {
    let sandbox = with_triangle();
    sandbox.write("sweep.toml", "networks = ['triangle.json']");
    for (args, fix) in [
        ("triangel.json", "did you mean `triangle.json`?"),
        ("triangle.json --method mcp", "mjcp"),
        ("triangle.json --cost-scheme 3x2", "AxBx"),
        ("triangle.json --cost-scheme 10=1,5", "10=1200,40=3100.5"),
        ("triangle.json --hop-limit many", "auto"),
        ("triangle.json --time-limit -1", "above 0"),
        ("triangle.json --time-limit inf", "above 0"),
        ("triangle.json --time-limit 0min", "above 0"),
        ("triangle.json --time-limit soon", "such as 30s"),
        ("triangle.json --gap 10", "0.05"),
        ("triangle.json --threads 0", "--threads"),
        ("triangle.json --module-sizes 0", "at least 1"),
        ("triangle.json --span-levels A-X=1", "no span `A-X`"),
        ("triangle.json --draw design.gif", "ends in .svg"),
        ("sweep.toml", "spansweep run"),
        ("triangle.json --draw nowhere/design.svg", "nowhere"),
        ("triangle.json --write-model model.txt", "mps"),
    ] {
        assert_eq!(
            sandbox
                .run(&format!("solve {args}"))
                .exits(2)
                .says(fix)
                .stdout,
            ""
        );
    }
}

#[test]
fn names_cannot_drive_the_terminal() {
    let sandbox = Sandbox::new();
    sandbox.write("net.json", TRIANGLE.replace("\"C\"", "\"\\u001b[2JC\""));
    let shown = sandbox.run("solve net.json").succeeds().prints("[2JC");
    assert!(!(shown.stdout + &shown.stderr).contains('\u{1b}'));
}

#[test]
fn a_closed_pipe_is_no_error() {
    let sandbox = with_triangle();
    for args in [
        &["solve", "triangle.json", "--json"][..],
        &["schema"],
        &["completions", "zsh"],
        &["--help"],
    ] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut command = sandbox.command(args);
        let finished = Finished::from(
            command
                .stdout(writer)
                .stderr(Stdio::piped())
                .output()
                .unwrap(),
        );
        assert_eq!(finished.succeeds().stderr, "");
    }
}

#[test]
fn an_interrupted_solve_prints_its_best_design() {
    let network = repository("experiments/networks/20n40s.json");
    let sandbox = Sandbox::new();
    // On a loaded machine the first design may take a while.
    for wait in [1, 4, 16] {
        let mut command = sandbox.command(["solve", "--json", "--time-limit", "600"]);
        let child = command
            .arg(&network)
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        std::thread::sleep(std::time::Duration::from_secs(wait));
        kill_process(Pid::from_child(&child), Signal::INT).unwrap();
        let finished = Finished::from(child.wait_with_output().unwrap());
        if !finished.stdout.is_empty() {
            let design = finished.exits(1).says("interrupted").json();
            assert_eq!(design["status"], "feasible");
            assert!(design["lower_bound"].as_u64() < design["cost"].as_u64());
            return;
        }
    }
    panic!("no design came");
}

#[test]
fn a_proof_gives_the_same_design_each_time() {
    let network = repository("experiments/networks/9n17s-a.json");
    let solve = || {
        let line = format!(
            "solve '{}' --no-elimination-range --json",
            network.display()
        );
        let mut design = Sandbox::new().run(&line).succeeds().json();
        design["solve_seconds"].take();
        design["total_seconds"].take();
        design
    };
    let first = solve();
    assert_eq!(
        (&first["status"], &first["cost"]),
        (&json!("optimal"), &json!(2910))
    );
    assert_eq!(first, solve());
}

#[test]
fn the_log_goes_to_standard_error_and_ends_with_each_parts_figures() {
    let sandbox = with_triangle();
    let quiet = sandbox.run("solve triangle.json --json").succeeds();
    assert_eq!(quiet.stderr, "");
    let logged = sandbox
        .run("solve triangle.json --json --trace -v")
        .succeeds();
    let design = logged.says("better design").says("bound raised").json();
    let last = design["trace"].as_array().unwrap().last().unwrap();
    assert_eq!([&last["cost"], &last["lower_bound"]], [&json!(360); 2]);
}

#[test]
fn with_no_hop_limit_the_model_has_flows_on_arcs() {
    let sandbox = with_triangle();
    let line = "solve triangle.json --hop-limit none --write-model arcs.lp --json";
    let design = sandbox.run(line).succeeds().json();
    assert_eq!(design["cost"], json!(360));
    assert_eq!(design["eligible_restoration_routes"], Value::Null);
    let model = sandbox.read("arcs.lp");
    assert!(
        model.contains("x_0_0f") && model.contains("y_0_1b"),
        "{model}"
    );
}
