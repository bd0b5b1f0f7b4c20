//! Users' engines, well behaved and not.

use std::fs;

use super::process::Signal;
use super::*;
use crate::support::TRIANGLE;

/// The triangle's best design, at 360, and one that goes the long way round, at 492.
const DESIGNS: &str = r#"
best='"working_routes":[{"source":"A","target":"B","spans":[0],"flow":10}],"restoration_routes":[{"failed":0,"spans":[2,1],"flow":10}]'
poor='"working_routes":[{"source":"A","target":"B","spans":[2,1],"flow":10}],"restoration_routes":[{"failed":1,"spans":[0,2],"flow":10},{"failed":2,"spans":[0,1],"flow":10}]'
"#;

/// Starts a child, and a grandchild that leaves its session and ignores SIGTERM. Each notes its id.
const FORKS: &str = r#"sleep 600 & echo $! >>"$1/pids"
    (setsid sh -c 'trap "" TERM; echo $$ >>"$0/pids"; echo "$PWD" >"$0/scratch"; exec sleep 600' "$1" &)
    until [ -s "$1/scratch" ]; do sleep 0.01; done"#;

/// A sweep of the triangle by `auto` and these scripts, which get the sandbox's path.
fn with_engines(scripts: &[(&str, &str)], solver: &str) -> Sandbox {
    let sandbox = Sandbox::new();
    let names = Vec::from_iter(scripts.iter().map(|own| own.0).chain(["auto"]));
    let mut text = format!(
        "networks = 'net.json'\nmethods = 'mjcp'\ncost_schemes = '3x2x'\n[solver]\nengine = {names:?}\n{solver}\n"
    );
    for (name, script) in scripts {
        sandbox.write(
            &format!("bin/{name}"),
            format!("#!/bin/sh{DESIGNS}{script}\n"),
        );
        let home = sandbox.path("");
        text += &format!(
            "[engines.{name}]\ncommand = ['./bin/{name}', {home:?}]\nfiles = 'bin/{name}'\n"
        );
    }
    sandbox.write("net.json", TRIANGLE);
    sandbox.write("sweep.toml", text);
    sandbox
}

fn assert_nothing_is_left(sandbox: &Sandbox) {
    let (pids, scratch) = (sandbox.read("pids"), sandbox.read("scratch"));
    assert!(pids.lines().count() >= 2);
    let left = Vec::from_iter(
        pids.lines()
            .map(|pid| format!("/proc/{pid}"))
            .chain([scratch.trim().into()]),
    );
    wait_until("an engine's end", || {
        left.iter()
            .all(|path| fs::metadata(path).is_err())
            .then_some(())
    });
}

#[test]
fn each_misdeed_gives_a_clear_row_and_stops_nothing_else() {
    let forks = format!("{FORKS}\necho \"{{$best}}\"");
    let cases = [
        (
            "sound",
            r#"echo "{$poor}"; sleep 0.1; echo "{$best}"; echo "{$poor}""#,
            "feasible",
            "360",
            "valid but not proved",
        ),
        (
            "exact",
            r#"echo "{$best, \"lower_bound\": 360}""#,
            "feasible",
            "360",
            "not proved",
        ),
        (
            "liar",
            r#"echo "{$poor}"; echo '{"lower_bound": 492}'"#,
            "feasible",
            "492",
            "492 is false, since a valid design has 360",
        ),
        (
            "modules",
            r#"m='"modules":{"24":1}'; echo "{\"spans\":[{\"id\":0,$m},{\"id\":1,$m},{\"id\":2,$m}]}""#,
            "feasible",
            "",
            "valid",
        ),
        (
            "broken",
            r#"echo "{${best%%,\"restoration*}}""#,
            "failed",
            "none",
            "span A-B needs 10 units restored",
        ),
        (
            "rubbish",
            r"printf 'Running \033[2J\377\n{oops\n'",
            "failed",
            "none",
            "2 lines that it printed are no valid design",
        ),
        (
            "chatty",
            r#"echo Running; echo "{$best}"; echo Done"#,
            "feasible",
            "360",
            "a log goes to standard error",
        ),
        (
            "silent",
            "true",
            "no_solution",
            "none",
            "ended with no design",
        ),
        (
            "hangs",
            r#"trap "" TERM; echo "{$poor}"; sleep 600"#,
            "feasible",
            "492",
            "stopped at the time limit",
        ),
        (
            "late",
            r#"trap 'echo "{$best}"; exit' TERM; sleep 600 & wait"#,
            "feasible",
            "360",
            "stopped at the time limit",
        ),
        ("forks", &forks, "feasible", "360", "ended"),
        (
            "crashes",
            r#"echo "{$poor}"; echo "{$best}"; seq 9999 >&2; echo last words >&2; kill -SEGV $$"#,
            "failed",
            "360",
            "9999 last words",
        ),
        (
            "exits",
            r#"echo '{"lower_bound": 999}'; exit 3"#,
            "failed",
            "none",
            "failed (exit status: 3); its claimed bound of 999 is false",
        ),
        (
            "lacks",
            "exec no-such-program",
            "failed",
            "none",
            "did not start",
        ),
    ];
    let sandbox = with_engines(
        &cases.map(|case| (case.0, case.1)),
        "time_limit = 3\ntrace = true",
    );
    let run = sandbox.run(&format!("{RUN} --workers 4")).exits(1);
    run.says("5 cells failed")
        .says("the engine liar claims a false bound in 1 cell");
    let rows = sandbox.results("out");
    for (row, (name, _, status, cost, message)) in rows.iter().zip(cases) {
        assert_eq!(
            (&*row["engine"], &*row["status"]),
            (name, status),
            "{row:?}"
        );
        assert!(
            row["message"].contains(message) && !row["message"].contains('\u{1b}'),
            "{row:?}"
        );
        assert!(
            cost.is_empty() || row["cost"].parse().ok() == cost.parse::<f64>().ok(),
            "{row:?}"
        );
        assert_eq!(row["attempts"], if status == "failed" { "3" } else { "1" });
        assert_eq!((&*row["lower_bound"], &*row["gap"]), ("", ""));
        assert_eq!(
            (&*row["best_cost"], &*row["best_lower_bound"]),
            ("360.0", "360.0")
        );
    }
    assert_eq!(
        (
            &*rows[1]["claimed_lower_bound"],
            &*rows[cases.len()]["status"]
        ),
        ("360.0", "optimal")
    );
    assert_nothing_is_left(&sandbox);
    sandbox.run("verify out").succeeds();
    sandbox.run("report out").succeeds();
}

#[test]
fn a_gigabyte_of_output_takes_no_memory_but_an_engines_children_do() {
    let floods = [
        (
            "line",
            r#"head -c 1000000000 /dev/zero; echo; echo "{$best}""#,
        ),
        (
            "lines",
            r#"yes "$(printf %1000s x)" | head -c 500000000; echo; yes "$(printf %1000s x)" | head -c 500000000 >&2; echo "{$best}""#,
        ),
        ("greedy", "(head -c 400000000 /dev/zero; sleep 600) | tail"),
    ];
    let sandbox = with_engines(
        &floods,
        "time_limit = 150\nmemory_limit = '250 MB'\nattempts = 1",
    );
    sandbox.run(&format!("{RUN} --workers 2")).exits(1);
    let rows = sandbox.results("out");
    assert_eq!((&*rows[0]["cost"], &*rows[1]["cost"]), ("360.0", "360.0"));
    assert!(rows[0]["message"].contains("longer than 16 MB"));
    assert!(
        rows[2]["message"].contains("memory limit of 250 MB"),
        "{:?}",
        rows[2]
    );
}

#[test]
fn only_a_worker_that_allows_engines_runs_one_and_it_needs_no_files() {
    let sandbox = with_engines(&[("own", r#"touch "$1/ran"; echo "{$best}""#)], "");
    let coordinator = sandbox.coordinator("");
    fs::remove_dir_all(sandbox.path("bin")).unwrap();
    let _wary = sandbox.worker("wary", "");
    coordinator.wait_for("wait for a worker that is started with --allow-engines");
    sandbox.wait_for_results(1);
    wait_until("the reason", || {
        sandbox.status()["held_up"].as_str().map(drop)
    });
    for reader in [
        "export out",
        "report out",
        "verify out",
        "show out --best",
        "archive out --out a.zip",
    ] {
        sandbox.run(reader).succeeds();
    }
    assert!(!sandbox.path("ran").exists());
    let _trusting = sandbox.worker("trusting", "--allow-engines");
    coordinator.finish().succeeds();
    let rows = sandbox.results("out");
    assert_eq!(
        [&rows[0]["worker"], &rows[1]["worker"]],
        ["trusting", "wary"]
    );

    let sandbox = with_engines(&[("own", "true")], "");
    sandbox.write(
        "sweep.toml",
        sandbox.read("sweep.toml").replace(", \"auto\"", ""),
    );
    let script = sandbox.run(&format!("{RUN} --slurm --dry-run")).succeeds();
    script.prints("--allow-engines");
    let _coordinator = sandbox.coordinator("");
    let refused = sandbox.worker("wary", "").finish();
    assert_ne!(
        refused.says("start the worker with --allow-engines").code,
        Some(0)
    );
}

#[test]
fn a_killed_run_or_solve_leaves_nothing_of_its_engine() {
    let script = format!("echo \"{{$best}}\"\n{FORKS}\nwait");
    for (line, signal) in [
        (RUN, Signal::KILL),
        (RUN, Signal::INT),
        (
            "solve net.json --engine own --engines sweep.toml",
            Signal::KILL,
        ),
    ] {
        let sandbox = with_engines(&[("own", &script)], "time_limit = 600");
        let run = sandbox.start(line);
        wait_until("the engine", || {
            fs::metadata(sandbox.path("scratch"))
                .ok()
                .filter(|own| own.len() > 0)
        });
        run.signal(signal);
        run.finish();
        assert_nothing_is_left(&sandbox);
    }
}

#[test]
fn a_reopened_engine_gets_its_design_back_and_a_suspended_one_all_its_time() {
    let script = r#"if grep -q '"start":null'; then echo "{$poor}"; else echo "{$best}"; fi; touch "$1/ran"; sleep 600"#;
    let sandbox = with_engines(&[("own", script)], "time_limit = 1");
    sandbox.run(RUN).succeeds();
    assert_eq!(sandbox.results("out")[0]["cost"], "492.0");
    fs::remove_file(sandbox.path("ran")).unwrap();
    sandbox.write(
        "sweep.toml",
        sandbox
            .read("sweep.toml")
            .replace("time_limit = 1", "time_limit = 2"),
    );
    let (run, began) = (
        sandbox.start(&format!("{RUN} --workers 1")),
        std::time::Instant::now(),
    );
    wait_until("the engine", || fs::metadata(sandbox.path("ran")).ok());
    let solver = run.solvers()[0];
    let warden = solver.children()[0];
    let signal = |signal| {
        (
            run.signal(signal),
            solver.signal(signal),
            warden.signal(signal),
        )
    };
    signal(Signal::STOP);
    std::thread::sleep(std::time::Duration::from_secs(3));
    signal(Signal::CONT);
    run.finish().succeeds();
    let (took, row) = (began.elapsed().as_secs_f64(), &sandbox.results("out")[0]);
    let [last, total] =
        ["solve_seconds", "total_seconds"].map(|column| row[column].parse::<f64>().unwrap());
    assert!(
        last >= 2.0 && last < took - 2.0 && total >= last + 1.0,
        "{row:?}"
    );
    assert_eq!((&*row["cost"], &*row["attempts"]), ("360.0", "1"));
}

#[test]
fn an_engine_is_stopped_in_time_while_its_solve_alone_is_suspended() {
    let script = format!("echo \"{{$best}}\"\n{FORKS}\nwait");
    let sandbox = with_engines(&[("own", &script)], "");
    let solve =
        sandbox.start("solve net.json --engine own --engines sweep.toml --time-limit 2 --json");
    wait_until("the engine", || {
        fs::metadata(sandbox.path("scratch"))
            .ok()
            .filter(|own| own.len() > 0)
    });
    solve.signal(Signal::STOP);
    assert_nothing_is_left(&sandbox);
    solve.signal(Signal::CONT);
    let design = solve.finish().succeeds().json();
    assert_eq!(
        (&design["cost"], &design["timed_out"]),
        (&360.into(), &true.into())
    );
}

#[test]
fn a_glob_takes_an_engines_settings_but_no_campaign_and_an_archive_no_withdrawn_file() {
    let sandbox = with_engines(&[("own", r#"find . -type f | sort >"$1/.found""#)], "");
    sandbox.write(
        "sweep.toml",
        sandbox
            .read("sweep.toml")
            .replace("files = 'bin/own'", "files = '**/*'"),
    );
    sandbox.write("bin/own.toml", "");
    sandbox.write("notes.txt", "a withdrawn remark");
    sandbox.run(RUN).succeeds();
    sandbox
        .run(RUN)
        .succeeds()
        .says("2 of 2 cells are already done");
    fs::remove_file(sandbox.path("notes.txt")).unwrap();
    fs::copy(sandbox.path("out/join.toml"), sandbox.path("join.toml")).unwrap();
    sandbox.run(RUN).succeeds();
    assert_eq!(
        sandbox.read(".found"),
        "./bin/own\n./bin/own.toml\n./net.json\n"
    );
    let (other, _) = archives::unpacked(&sandbox);
    let has_remark =
        |store| String::from_utf8_lossy(&fs::read(store).unwrap()).contains("withdrawn");
    assert!(
        has_remark(sandbox.path("out/campaign.sqlite"))
            && !has_remark(other.path("results/campaign.sqlite"))
    );
    other.run("merge results --into all").succeeds();
}

#[test]
fn an_engine_that_finds_nothing_is_not_lent_its_other_cells_design() {
    let script = r#"if grep -q hops=auto; then echo "{$best}"; fi"#;
    let sandbox = with_engines(&[("own", script)], "");
    sandbox.write(
        "sweep.toml",
        format!(
            "hop_limits = ['auto', 'none']\n{}",
            sandbox.read("sweep.toml")
        ),
    );
    sandbox.run(RUN).succeeds();
    let rows = sandbox.results("out");
    assert_eq!(
        [&rows[0]["status"], &rows[2]["status"]],
        ["feasible", "no_solution"]
    );
}
