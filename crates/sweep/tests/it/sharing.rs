//! Designs that pass between related cells.

use std::collections::HashMap;

use spansweep_design::{Method, adopt};
use spansweep_sweep::{Checker, InputError, JobKey, NetworkRows, Plan, Record, Runner, Status};

use crate::{Folder, KITE};

type Store = HashMap<JobKey, Record>;

fn solve_all(plan: &Plan) -> Store {
    let (mut runner, mut checker) = (Runner::new(), Checker::new());
    let records = (0..plan.len()).map(|cell| {
        let job = plan.job(cell);
        let record = runner.run(&job, &[], &mut |_| {});
        checker.check(&job, &record).unwrap();
        assert!(
            record.status.is_proved(),
            "{}: {:?}",
            plan.cell(cell),
            record.message
        );
        (job.key(), record)
    });
    records.collect()
}

fn rows(plan: &Plan, network: usize, store: &Store) -> NetworkRows<()> {
    let lookup =
        |key: &JobKey| Ok::<_, InputError>(store.get(key).map(|record| (record.clone(), ())));
    plan.rows(network, lookup).unwrap().unwrap()
}

/// Makes a cell's record that of a search which the time limit stopped before it had anything.
fn forget(store: &mut Store, key: JobKey) {
    let mut empty = Record::failed("the time limit came");
    (empty.key, empty.status) = (Some(key), Status::NoSolution);
    store.insert(key, empty);
}

const SWEEP: &str = "networks = [{ generate = { nodes = 6, degree = 3.4, seeds = 2 } }]
    hop_limits = [3, 5]
    cost_schemes = ['3x2x', '6x2x']\n";

#[test]
fn sharing_changes_no_proved_result_and_can_be_turned_off() {
    let folder = Folder::new();
    let (shared, alone) = (
        folder.plan(SWEEP),
        folder.plan(&format!("{SWEEP}solver.share = false")),
    );
    let (with, without) = (solve_all(&shared), solve_all(&alone));
    let cost = |record: &Record| record.design.as_ref().map(|design| design.cost);
    for cell in 0..shared.len() {
        let (with, without) = (&with[&shared.key(cell)], &without[&alone.key(cell)]);
        assert_eq!(
            (cost(with), with.lower_bound),
            (cost(without), without.lower_bound)
        );
        assert_eq!(without.design_from, None);
    }
    // The second scheme's PMSCP cell needs no solve of its own, and says so.
    let first = rows(&shared, 1, &with).rows;
    assert_eq!(first[1].record.design_from, Some(first[0].key));
}

#[test]
fn a_shared_pmscp_solve_is_credited_to_the_cell_that_made_it_in_any_order() {
    let plan = Folder::new().plan(&format!(
        "{SWEEP}methods = 'pmscp'\nrestoration_levels = [1, 0.5]"
    ));
    let mut runner = Runner::new();
    let finders =
        [0, 2, 1, 3].map(|cell| runner.run(&plan.job(cell), &[], &mut |_| {}).design_from);
    assert_eq!(finders, [None, None, Some(plan.key(0)), Some(plan.key(2))]);
}

#[test]
fn no_row_is_beaten_by_a_related_design_that_is_valid_for_it() {
    let plan = Folder::new().plan(SWEEP);
    let solved = solve_all(&plan);
    let mut adopted = 0;
    for stopped in plan.cells_of(0) {
        let mut store = solved.clone();
        forget(&mut store, plan.key(stopped));
        let (job, all) = (plan.job(stopped), rows(&plan, 0, &store).rows);
        let (row, problem) = (&all[stopped], job.problem().unwrap());
        Checker::new().check(&job, &row.record).unwrap();
        let routes = problem.list_routes().unwrap();
        let designs = all.iter().filter_map(|other| other.record.design.as_ref());
        let valid = designs.filter_map(|design| adopt(&problem, &routes, design));
        assert_eq!(
            row.record.objective,
            valid.map(|design| problem.objective(&design)).min()
        );
        if row.record.design.is_some() {
            assert_eq!(
                (row.record.status, row.record.lower_bound),
                (Status::Feasible, Some(0))
            );
            assert!(row.record.objective >= solved[&job.key()].objective);
            adopted += usize::from(row.record.design_from.is_some());
        }
    }
    assert!(adopted >= 6, "{adopted}");
}

#[test]
fn a_poorer_design_gives_way_at_export_and_a_met_bound_is_a_proof() {
    let plan = Folder::new().plan(SWEEP);
    let mut store = solve_all(&plan);
    // The last cell is MJCP under 6x2x. It is left with the PMSCP design, but with its true bound.
    let (last, pmscp) = (plan.cells_of(0).end - 1, plan.cells_of(0).end - 5);
    let (proved, poorer) = (
        store[&plan.key(last)].clone(),
        store[&plan.key(pmscp)].design.clone(),
    );
    let mut stopped = proved.clone();
    stopped.objective = poorer.as_ref().map(|design| design.cost);
    (stopped.status, stopped.design, stopped.elimination_range) = (Status::Feasible, poorer, None);
    assert!(stopped.objective > proved.objective);
    store.insert(plan.key(last), stopped);
    // Its neighbour under 3x2x happens to hold the flows that are best under 6x2x.
    let neighbour = store.get_mut(&plan.key(last - 1)).unwrap();
    (neighbour.design, neighbour.design_from) = (proved.design.clone(), None);

    let record = rows(&plan, 0, &store).rows.remove(last).record;
    assert_eq!(
        (record.status, record.objective),
        (Status::Optimal, proved.objective)
    );
    assert!(record.design_from.is_some());
    Checker::new().check(&plan.job(last), &record).unwrap();
}

#[test]
fn a_copy_of_a_network_is_related_unless_sharing_is_off() {
    let folder = Folder::new();
    folder.write("copy.json", KITE);
    for share in [true, false] {
        let sweep = format!(
            "networks = '*.json'\nmethods = 'mjcp'\ncost_schemes = '3x2x'\nsolver.share = {share}"
        );
        let plan = folder.plan(&sweep);
        let mut store = solve_all(&plan);
        forget(&mut store, plan.key(1));
        let row = rows(&plan, 1, &store).rows.remove(0);
        assert_eq!(row.record.design_from, share.then(|| plan.key(0)));
    }
}

#[test]
fn savings_are_against_the_pmscp_cell_of_the_same_scheme_and_limit() {
    let plan = Folder::new().plan(&format!("{SWEEP}methods = ['mjcp', 'pmscp']"));
    let all = rows(&plan, 1, &solve_all(&plan)).rows;
    for row in &all {
        let mut benchmark = row.cell.clone();
        benchmark.method = Method::Pmscp;
        let base = all
            .iter()
            .find(|other| other.cell == benchmark)
            .unwrap()
            .cost();
        let costs = base
            .zip(row.cost())
            .filter(|_| row.cell.method != Method::Pmscp);
        assert_eq!(
            row.saving_percent,
            costs.map(|(base, cost)| 100.0 * (base - cost) / base)
        );
    }
    assert!(all.iter().any(|row| row.saving_percent > Some(0.0)));
}

#[test]
fn a_joint_cell_with_no_design_takes_one_on_shortest_paths_and_says_so() {
    let text = "networks = 'kite.json'\nmethods = ['mscp', 'mjcp']\ncost_schemes = ['3x2x']";
    let plan = Folder::new().plan(text);
    let mut store = solve_all(&plan);
    forget(&mut store, plan.key(1));
    let rows = rows(&plan, 0, &store).rows;
    let record = &rows[1].record;
    Checker::new().check(&plan.job(1), record).unwrap();
    assert_eq!(
        (record.status, rows[1].cost()),
        (Status::Feasible, rows[0].cost())
    );
    let message = record.message.as_ref().unwrap();
    assert!(
        message.ends_with("the design is from another solve"),
        "{message}"
    );
}
