//! The axis of length limits, and sweeps with no route budget.

use std::collections::HashSet;

use spansweep_sweep::{Checker, Job, Plan, Record, Runner};

use crate::{Folder, keys, labels};

fn plan(rest: &str) -> Plan {
    Folder::new().plan(&format!(
        "networks = 'kite.json'\nmethods = 'mjcp'\ncost_schemes = '3x2x'\n{rest}"
    ))
}

#[test]
fn each_pair_of_limits_has_its_own_label_key_and_rules() {
    let swept = plan(
        "hop_limits = ['auto', 2]
         length_limits = ['none', 30.0, '30/30', { restoration = 26.5 }, { working = 26.5 }]",
    );
    let lengths = ["", " length=30", " length=none/26.5", " length=26.5/none"];
    let expected =
        ["auto", "2"].map(|hops| lengths.map(|km| format!("kite mjcp 3x2x hops={hops}{km}")));
    assert_eq!(labels(&swept), expected.concat());
    assert!(
        swept
            .warnings()
            .iter()
            .any(|said| said.contains("listed twice"))
    );
    assert_eq!(HashSet::<String>::from_iter(keys(&swept)).len(), 8);
    assert_eq!(swept.key(0), plan("").key(0));
    assert_eq!(
        swept.key(6),
        plan("hop_limits = 2\nlength_limits = 'none/26.5'").key(0)
    );
    let rules = Job::decode(&swept.job(6).encode())
        .unwrap()
        .problem()
        .unwrap()
        .routes;
    let metres = [rules.working_length, rules.restoration_length].map(|limit| limit.metres());
    assert_eq!(metres, [None, Some(26_500)]);
    assert_eq!(Plan::decode(&swept.encode()).unwrap(), swept);
    assert_eq!(
        keys(&plan("length_limits = { from = 20, to = 40, step = 10 }")),
        keys(&plan("length_limits = [20, 30, 40]"))
    );
}

#[test]
fn a_worker_must_know_these_settings() {
    assert!(crate::needs(&plan("length_limits = 'none/none'")).is_empty());
    assert_eq!(
        crate::needs(&plan("length_limits = ['none', 'none/9']")),
        ["length_limits"]
    );
    assert_eq!(
        crate::needs(&plan("route_budget = 'None'")),
        ["route_budget=none"]
    );
}

/// Under a budget, a length limit brings in routes that the budget had cut, so neither cell's bound
/// holds for the other.
#[test]
fn cells_that_share_a_runner_prove_what_they_do_alone() {
    for budget in ["2", "'none'"] {
        let plan = Folder::new().plan(&format!(
            "networks = [{{ generate = {{ nodes = 6, degree = 3.6, seeds = 3 }} }}]
             methods = ['mscp', 'mjcp']
             cost_schemes = '6x2x'
             hop_limits = 4
             length_limits = [900, 'none', 1400, '500/none']
             route_budget = {budget}"
        ));
        let (mut runner, mut checker) = (Runner::new(), Checker::new());
        let mut costs = HashSet::new();
        for network in 0..plan.network_count() {
            let mut records: Vec<Record> = Vec::new();
            for job in plan.cells_of(network).map(|cell| plan.job(cell)) {
                let shared = runner.run(&job, &records, &mut |_| {});
                let alone = Runner::new().run(&job, &[], &mut |_| {});
                let claim = |record: &Record| (record.status, record.objective, record.lower_bound);
                assert!(alone.status.is_proved(), "{}", job.name());
                assert_eq!(claim(&shared), claim(&alone), "{}", job.name());
                checker.check(&job, &shared).unwrap();
                checker.cross_check(&job, &shared, &records).unwrap();
                costs.insert(shared.objective);
                records.push(shared);
            }
        }
        // More than one for each network and method, and one for no design.
        assert!(costs.len() > 7, "{costs:?}");
    }
}
