//! Settings as axes, and what cells that differ in them share.

use std::collections::HashSet;
use std::time::Duration;

use spansweep_sweep::{Changes, InputError, Job, Plan, Record, Runner, Status};

use crate::{Folder, keys, labels};

const KITE: &str = "networks = 'kite.json'\ncost_schemes = '3x2x'\n";

fn plan(more: &str) -> Plan {
    Folder::new().plan(&format!("{KITE}{more}"))
}

#[test]
fn a_list_multiplies_only_the_cells_that_its_setting_can_change() {
    let own = "\n[prices.own]\nmodules = { 10 = 5 }\n[prices.scaled]\nmodules = '6x2x'";
    let folder = Folder::new();
    for (text, cells, last) in [
        (
            format!("{KITE}solver.seed = [1, 2, 3]"),
            1 + 3 + 3,
            "hops=auto solver_seed=3",
        ),
        (
            format!("{KITE}solver.seed = {{ from = 0, to = 4 }}"),
            1 + 5 + 5,
            "solver_seed=4",
        ),
        (
            format!("{KITE}solver.engine = ['auto', 'milp']"),
            6,
            "engine=milp",
        ),
        (
            format!("{KITE}solver.time_limit = [1, '1 min']"),
            6,
            "time_limit=60",
        ),
        (
            format!("{KITE}solver.time_per_node = [0.1, 0.2]"),
            6,
            "time_per_node=0.2",
        ),
        (
            format!("{KITE}pmscp.rounding = ['cheapest', 'largest_first']"),
            4,
            "mjcp 3x2x hops=auto",
        ),
        (
            format!("{KITE}route_budget = [2, 'none']"),
            6,
            "route_budget=none",
        ),
        (
            format!("{KITE}module_sizes = [[12], [24, 12], [12, 24]]"),
            6,
            "module_sizes=12,24",
        ),
        (
            format!("networks = 'kite.json'\nmodule_sizes = [[4], [8]]{own}"),
            9,
            "scaled hops=auto module_sizes=8",
        ),
        (
            "networks = { path = 'kite.json', demand_unit = [1, 1.001, 4] }".into(),
            27,
            "kite mjcp 6x2x hops=auto demand_unit=4",
        ),
    ] {
        let plan = folder.plan(&text);
        let labels = labels(&plan);
        assert_eq!(labels.len(), cells, "{labels:#?}");
        assert!(labels[cells - 1].ends_with(last), "{labels:#?}");
        assert_eq!(HashSet::<_>::from_iter(&labels).len(), cells);
        assert_eq!(HashSet::<_>::from_iter(keys(&plan)).len(), cells);
        assert_eq!(Plan::decode(&plan.encode()).unwrap(), plan);
        assert_eq!(
            Job::decode(&plan.job(cells - 1).encode()).unwrap(),
            plan.job(cells - 1)
        );
    }
}

#[test]
fn a_value_in_a_list_has_the_keys_that_it_has_alone() {
    for (setting, one, other) in [
        ("solver.seed", "7", "0"),
        ("solver.engine", "'milp'", "'auto'"),
        ("pmscp.rounding", "'largest_first'", "'cheapest'"),
        ("route_budget", "3", "500"),
        ("module_sizes", "[10, 40]", "[12, 24, 48, 96]"),
    ] {
        let (alone, both) = (
            plan(&format!("{setting} = {one}")),
            plan(&format!("{setting} = [{one}, {other}]")),
        );
        assert_eq!(keys(&plan(&format!("{setting} = [{one}]"))), keys(&alone));
        let apart = HashSet::<_>::from_iter(keys(&alone).into_iter().chain(keys(&plan(""))));
        assert_eq!(HashSet::from_iter(keys(&both)), apart, "{setting}");
        let changes = Changes::new(&alone, &both);
        assert!((0..alone.len()).all(|cell| changes.reason(cell).is_none()));
    }
    assert_eq!(
        keys(&plan("solver = { time_limit = [5], time_per_node = 2 }")),
        keys(&plan(""))
    );
}

#[test]
fn only_engine_seed_and_time_leave_the_problem_the_same() {
    let problems = |more| {
        let plan = plan(more);
        HashSet::<_>::from_iter((0..plan.len()).map(|cell| plan.problem_key(cell)))
    };
    let ways =
        "solver = { engine = ['auto', 'milp'], seed = [1, 2], time_limit = [1, 2], gap = 0.1 }";
    assert_eq!(problems(ways), problems(""));
    assert_eq!(
        problems("pmscp.rounding = ['cheapest', 'largest_first']").len(),
        4
    );
    assert!(problems("max_modules = 9").is_disjoint(&problems("")));
    assert!(problems("route_budget = 9").is_disjoint(&problems("")));
}

#[test]
fn each_size_has_its_own_time_up_to_any_limit() {
    let limits = |solver: &str| {
        let networks =
            "networks = [{ generate = { nodes = [5, 30, 900], degree = 3, load_per_span = 1 } }]";
        let plan = Folder::new().plan(&format!("{networks}\nmethods = 'pmscp'\nroute_budget = 5\ncost_schemes = '3x2x'\nsolver = {{ {solver} }}"));
        assert_eq!(plan.time_limit(), plan.time_limit_of(2));
        [0, 1, 2].map(|cell| plan.job(cell).settings().time_limit)
    };
    assert_eq!(
        limits("time_per_node = 0.1"),
        [500, 3000, 90_000].map(Duration::from_millis)
    );
    assert_eq!(
        limits("time_per_node = 0.1, time_limit = 2"),
        [500, 2000, 2000].map(Duration::from_millis)
    );
}

/// A record of this job with a dearer design than the best, and the best.
fn poor_and_best(job: &Job) -> [Record; 2] {
    let mut drafts = Vec::new();
    let best = Runner::new().run(job, &[], &mut |draft| drafts.push(draft));
    assert!(drafts[0].objective > best.objective && best.status == Status::Optimal);
    [drafts.swap_remove(0), best]
}

#[test]
fn seeds_never_help_each_other_but_share_their_best() {
    let plan = plan("methods = 'mjcp'\nhop_limits = [3, 4]\nsolver.seed = [1, 2]");
    // Only the second seed has found the best design, and only under the first hop limit.
    let records = Vec::from_iter(
        (0..4).map(|cell| poor_and_best(&plan.job(cell))[usize::from(cell == 1)].clone()),
    );
    let lookup = |key: &_| {
        let record = records.iter().find(|record| record.key == Some(*key));
        Ok::<_, InputError>(record.map(|record| (record.clone(), ())))
    };
    let rows = plan.rows(0, lookup).unwrap().unwrap().rows;
    let (poor, best) = (records[0].objective, records[1].objective);
    assert_eq!(
        Vec::from_iter(rows.iter().map(|row| row.record.objective)),
        [poor, best, poor, best]
    );
    assert_eq!(
        (
            rows[0].best.holder,
            rows[0].best.cost,
            rows[0].best.lower_bound
        ),
        (Some(plan.key(1)), best, best)
    );
    assert_eq!(rows[0].record.status, Status::Feasible);

    // One runner for both seeds starts the second from nothing.
    let (mut runner, mut first) = (Runner::new(), None);
    runner.run(&plan.job(0), &[], &mut |_| {});
    let second = runner.run(&plan.job(1), &[], &mut |draft| {
        _ = first.get_or_insert(draft)
    });
    assert_eq!((first.unwrap().objective, second.design_from), (poor, None));
}

#[test]
fn slips_in_lists_and_engines_name_their_line() {
    let folder = Folder::new();
    folder.write("big.bin", vec![0; (16 << 20) + 1]);
    let engine = "solver.engine = 'own'\n[engines.own]\n";
    for (more, line, advice) in [
        ("solver.seed = []".into(), 3, "is empty"),
        ("solver.seed = [1,\n-2]".into(), 4, "whole number"),
        (
            "solver.seed = { from = 0, to = 99999999 }".into(),
            3,
            "list fewer",
        ),
        ("solver.threads = [1, 2]".into(), 3, "not a list"),
        ("module_sizes = [[12], 24]".into(), 3, "only lists"),
        (
            "solver.engine = ['auto', 'mlp']".into(),
            3,
            "did you mean `milp`",
        ),
        ("[engines]\ncommand = ['x']".into(), 4, "needs a name"),
        ("[engines.milp]\ncommand = ['x']".into(), 3, "built in"),
        (
            format!("{engine}command = 'python3 x.py'"),
            5,
            "list of its program",
        ),
        (
            format!("{engine}command = ['x']\nfiles = '../kite.json'"),
            6,
            "outside",
        ),
        (
            format!("{engine}command = ['x']\nfiles = '/etc/hostname'"),
            6,
            "outside",
        ),
        (
            format!("{engine}command = ['x']\nfiles = 'kit.json'"),
            6,
            "did you mean",
        ),
        (
            format!("{engine}command = ['x']\nfiles = '*.bin'"),
            6,
            "16 MB",
        ),
    ] {
        let more: String = more;
        let error = folder
            .load(format!("{KITE}{more}"))
            .unwrap_err()
            .to_string();
        assert!(
            error.contains(advice) && error.contains(&format!("toml:{line}:")),
            "{more}: {error}"
        );
    }
    for seeds in [
        "{ at_least = 5 }",
        "{ precision = 0 }",
        "{ precision = 1, at_least = 9, at_most = 8 }",
    ] {
        assert!(
            folder
                .load(format!(
                    "networks = {{ generate = {{ nodes = 5, seeds = {seeds} }} }}"
                ))
                .is_err()
        );
    }
}

#[test]
fn an_engines_command_and_files_are_in_the_key_and_its_name_is_not() {
    let folder = Folder::new();
    let plan = |name: &str, word: &str, script: &str| {
        folder.write("lib/x.py", script);
        folder.plan(&format!("{KITE}solver.engine = '{name}'\nengines.{name} = {{ command = ['{word}'], files = 'lib/*' }}"))
    };
    let first = plan("a", "run", "one");
    assert_eq!(keys(&first), keys(&plan("b", "run", "one")));
    for other in [plan("a", "go", "one"), plan("a", "run", "two")] {
        assert!((0..3).all(|cell| other.key(cell) != first.key(cell)
            && other.problem_key(cell) == first.problem_key(cell)));
    }
    let refused = Runner::new().run(&first.job(0), &[], &mut |_| {});
    assert!(
        refused.status == Status::Failed && refused.message.unwrap().contains("--allow-engines")
    );
}

#[test]
fn a_scheme_may_be_named_after_a_part_of_a_price() {
    let text = "networks = 'kite.json'\n[prices.channel]\nmodules = { 10 = 5 }\nchannel = 1";
    assert_eq!(Folder::new().plan(text).cell(0).cost_scheme, "channel");
}
