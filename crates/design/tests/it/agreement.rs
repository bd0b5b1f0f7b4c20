//! The two engines against each other, on networks too large for exhaustive search.

use spansweep_design::{Engine, Method, Status, solve};

use crate::cases::{generated, proved, settings};
use crate::random::{Shape, problem, seeds};

const SMALL: Shape = Shape {
    nodes: 4..=6,
    most_chords: 4,
    most_demands: 12,
    most_units: 14,
    largest_unit: 12,
};

#[test]
fn the_engines_prove_the_same_optima() {
    let mut feasible = 0;
    for seed in seeds(40) {
        let problem = problem(seed, &SMALL);
        let [mut auto, mut milp] = [Engine::Auto, Engine::Milp].map(settings);
        milp.elimination_range = seed % 8 == 0;
        auto.elimination_range = seed % 2 == 0;
        auto.threads = if seed % 5 == 0 { 2 } else { 1 };
        let (found, expected) = (
            solve(&problem, &auto).unwrap(),
            solve(&problem, &milp).unwrap(),
        );
        assert!(
            matches!(expected.status, Status::Optimal | Status::Infeasible),
            "seed {seed}: {:?}",
            expected.message
        );
        assert_eq!(
            (found.status, found.lower_bound),
            (expected.status, expected.lower_bound),
            "seed {seed}"
        );
        if milp.elimination_range {
            assert_eq!(
                found.elimination_range, expected.elimination_range,
                "seed {seed}"
            );
        }
        feasible += usize::from(found.status == Status::Optimal);
    }
    println!("{feasible} cases are feasible");
    assert!(feasible > 0);
}

#[test]
fn each_method_costs_no_more_than_the_one_before() {
    for seed in 0..3 {
        let costs: Vec<u64> = Method::ALL
            .iter()
            .map(|&method| {
                proved(&generated(7, seed, method, "4x2x"), &settings(Engine::Auto))
                    .0
                    .cost
            })
            .collect();
        assert!(
            costs[2] < costs[0] && costs.is_sorted_by(|a, b| a >= b),
            "{costs:?}"
        );
    }
}

#[test]
fn a_proof_on_one_thread_always_ends_with_the_same_design() {
    for &method in Method::ALL {
        let problem = generated(8, 5, method, "6x2x");
        let mut other_limit = settings(Engine::Auto);
        other_limit.time_limit *= 3;
        assert_eq!(
            proved(&problem, &settings(Engine::Auto)).1,
            proved(&problem, &other_limit).1
        );
    }
}

#[test]
fn threads_prove_what_one_thread_does() {
    let problem = generated(8, 6, Method::Mjcp, "6x2x");
    let [one, four] = [1, 4].map(|threads| {
        let mut settings = settings(Engine::Auto);
        settings.threads = threads;
        let (design, outcome) = proved(&problem, &settings);
        (design.cost, outcome.elimination_range.unwrap())
    });
    assert_eq!(one, four);
}
