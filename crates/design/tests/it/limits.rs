//! What comes back when a solve is cut short, or has nothing to solve.

use std::time::Duration;

use spansweep_design::{
    Engine, Error, Method, Outcome, Solver, Status, solve, verify, write_model,
};
use spansweep_network::{HopLimit, RouteRules};

use crate::cases::{KITE, TRIANGLE, generated, network, optimum, problem, proved, settings};

#[test]
fn auto_has_a_design_and_a_true_bound_however_early_it_stops() {
    for &method in Method::ALL {
        let problem = generated(8, 1, method, "6x2x");
        let best = problem.objective(&proved(&problem, &settings(Engine::Auto)).0);
        for milliseconds in [0, 1, 5, 20, 60] {
            let mut settings = settings(Engine::Auto);
            settings.time_limit = Duration::from_millis(milliseconds);
            let outcome = solve(&problem, &settings).unwrap();
            let design = outcome.design.unwrap();
            verify(&problem, &problem.list_routes().unwrap(), &design).unwrap();
            assert!((outcome.lower_bound.unwrap()..=problem.objective(&design)).contains(&best));
            assert!(
                outcome.status == Status::Optimal
                    || (outcome.status == Status::Feasible && outcome.timed_out)
            );
            assert!(outcome.elimination_range.is_none() || outcome.status == Status::Optimal);
        }
    }
}

#[test]
fn the_heuristic_engine_has_a_design_and_a_true_bound_but_proves_nothing() {
    for hops in [HopLimit::default(), "none".parse().unwrap()] {
        let mut problem = generated(8, 1, Method::Mjcp, "6x2x");
        problem.routes = RouteRules::new(hops);
        let best = proved(&problem, &settings(Engine::Auto)).0.cost;
        let mut settings = settings(Engine::Heuristic);
        settings.time_limit = Duration::from_millis(700);
        let outcome = solve(&problem, &settings).unwrap();
        assert_eq!(
            (outcome.status, outcome.timed_out, outcome.elimination_range),
            (Status::Feasible, true, None)
        );
        assert!(outcome.lower_bound.unwrap() < best && best <= outcome.design.unwrap().cost);
    }
}

#[test]
fn milp_with_no_time_has_no_solution() {
    let mut settings = settings(Engine::Milp);
    settings.time_limit = Duration::ZERO;
    let outcome = solve(&generated(8, 1, Method::Mjcp, "3x2x"), &settings).unwrap();
    assert_eq!(
        (outcome.status, outcome.timed_out, outcome.design),
        (Status::NoSolution, true, None)
    );
}

#[test]
fn stopping_at_a_gap_is_not_a_proof() {
    for engine in [Engine::Auto, Engine::Milp] {
        let mut settings = settings(engine);
        settings.gap = 0.5;
        let outcome = solve(&generated(9, 2, Method::Mjcp, "6x2x"), &settings).unwrap();
        let (cost, bound) = (outcome.design.unwrap().cost, outcome.lower_bound.unwrap());
        assert_eq!(
            (outcome.status, outcome.timed_out, outcome.elimination_range),
            (Status::Feasible, false, None)
        );
        assert!(bound < cost && 2 * bound >= cost);
    }
}

#[test]
fn each_report_is_verified_and_better_than_the_last() {
    let problem = generated(8, 3, Method::Mjcp, "4x2x");
    let mut figures = Vec::new();
    let outcome = Solver::new().solve(&problem, &settings(Engine::Auto), &[], &mut |outcome| {
        let design = outcome.design.as_ref().unwrap();
        verify(&problem, &problem.list_routes().unwrap(), design).unwrap();
        figures.push((design.cost, outcome.lower_bound.unwrap()));
    });
    assert!(figures.is_sorted_by(|a, b| a != b && a.0 >= b.0 && a.1 <= b.1));
    let (cost, bound) = figures[figures.len() - 1];
    assert!((bound..=cost).contains(&outcome.unwrap().design.unwrap().cost));
}

#[test]
fn a_proof_is_reported_before_the_solves_that_follow_it() {
    let problem = problem(network(KITE, &[(0, 2, 5), (0, 1, 4)]), Method::Mjcp, "6x2x");
    for (engine, keep_all) in [(Engine::Auto, true), (Engine::Milp, false)] {
        let mut settings = settings(engine);
        (settings.keep_all, settings.elimination_range) = (keep_all, !keep_all);
        let mut last = None;
        let mut keep = |outcome: &Outcome| last = Some((outcome.status, outcome.lower_bound));
        (Solver::new().solve(&problem, &settings, &[], &mut keep)).unwrap();
        // The triangle A-B-C, with the smallest module on each span.
        assert_eq!(last, Some((Status::Optimal, Some(360))));
    }
}

#[test]
fn an_infeasible_cell_names_the_spans_that_cannot_be_restored() {
    // On a ring of five with the chord A-C, only the triangle A-B-C can be restored in two hops.
    let spans = [(0, 1), (1, 2), (2, 3), (3, 4), (4, 0), (0, 2)];
    let mut problem = problem(
        network(&spans, &[(0, 1, 3), (2, 3, 1)]),
        Method::Mjcp,
        "3x2x",
    );
    problem.routes = RouteRules::new(HopLimit::Hops(2));
    let outcome = solve(&problem, &settings(Engine::Auto)).unwrap();
    assert_eq!(
        (outcome.status, outcome.faulty_spans),
        (Status::Infeasible, vec![2])
    );
    assert!(
        outcome
            .message
            .unwrap()
            .contains("no eligible restoration route for span C-D")
    );
}

#[test]
fn no_demand_costs_nothing() {
    for &method in Method::ALL {
        assert_eq!(optimum(&problem(network(KITE, &[]), method, "3x2x")), 0);
    }
}

#[test]
fn spans_that_carry_very_many_modules_are_still_proved() {
    // Each span of a triangle carries the whole demand, as working or as spare: 10,000 modules of
    // 96 and one of 12.
    for &method in Method::ALL {
        assert_eq!(
            optimum(&problem(
                network(TRIANGLE, &[(0, 1, 960_005)]),
                method,
                "3x2x"
            )),
            3 * (10_000 * 446 + 120)
        );
    }
}

#[test]
fn mismatched_or_huge_problems_are_refused() {
    let mut short = problem(network(TRIANGLE, &[(0, 1, 1)]), Method::Mscp, "3x2x");
    short.levels.pop();
    let huge = problem(
        network(TRIANGLE, &[(0, 1, 600_000_000), (0, 2, 600_000_000)]),
        Method::Mscp,
        "3x2x",
    );
    for problem in [short, huge] {
        assert!(matches!(
            solve(&problem, &settings(Engine::Auto)),
            Err(Error::Input(_))
        ));
    }
}

#[test]
fn models_are_written_as_lp_and_mps() {
    let problem = problem(network(KITE, &[(0, 2, 5)]), Method::Mjcp, "3x2x");
    let folder = std::path::Path::new(env!("CARGO_TARGET_TMPDIR"));
    for (file, expected) in [("kite.lp", "446 n_4_96"), ("kite.mps", "ENDATA")] {
        write_model(&problem, &folder.join(file)).unwrap();
        assert!(
            std::fs::read_to_string(folder.join(file))
                .unwrap()
                .contains(expected)
        );
    }
    assert!(write_model(&problem, &folder.join("kite.txt")).is_err());
    assert!(write_model(&problem, &folder.join("missing/kite.lp")).is_err());
}
