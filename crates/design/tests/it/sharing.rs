//! What one solver carries from problem to problem must never change an optimum.

use std::time::Duration;

use spansweep_design::{Engine, Method, Origin, RestorationLevel, Solver, adopt};
use spansweep_network::{HopLimit, RouteRules};

use crate::cases::{generated, proved, settings};

#[test]
fn one_solver_proves_what_separate_solvers_do() {
    let (mut solver, settings) = (Solver::new(), settings(Engine::Auto));
    let mut designs = Vec::new();
    // Tight limits and full restoration come first, since their cuts would be wrong for what
    // follows.
    for (seed, limit, share) in [
        (1, HopLimit::Hops(3), 1.0),
        (1, HopLimit::Hops(5), 1.0),
        (1, HopLimit::Hops(5), 0.5),
        (2, HopLimit::Hops(5), 0.5),
    ] {
        for (&method, scheme) in Method::ALL
            .iter()
            .flat_map(|method| [(method, "3x2x"), (method, "6x2x")])
        {
            let mut problem = generated(6, seed, method, scheme);
            problem.routes = RouteRules::new(limit);
            problem.levels.fill(RestorationLevel::new(share).unwrap());
            let shared = solver
                .solve(&problem, &settings, &designs, &mut |_| {})
                .unwrap();
            let (design, alone) = proved(&problem, &settings);
            assert_eq!(
                (shared.status, shared.lower_bound, shared.elimination_range),
                (alone.status, alone.lower_bound, alone.elimination_range)
            );
            assert_eq!(shared.design.unwrap().cost, design.cost);
            assert_eq!(
                shared.origin == Origin::EarlierPmscp,
                method == Method::Pmscp && scheme == "6x2x"
            );
            designs.push(design);
        }
    }
}

#[test]
fn nothing_is_reused_when_sharing_is_off() {
    let (mut solver, mut settings) = (Solver::new(), settings(Engine::Auto));
    settings.share = false;
    for scheme in ["3x2x", "6x2x"] {
        assert_eq!(
            solver
                .solve(
                    &generated(6, 1, Method::Pmscp, scheme),
                    &settings,
                    &[],
                    &mut |_| {}
                )
                .unwrap()
                .origin,
            Origin::Own
        );
    }
}

#[test]
fn a_start_that_is_not_beaten_is_named() {
    let problem = generated(7, 1, Method::Mjcp, "4x2x");
    let foreign = proved(
        &generated(7, 2, Method::Mscp, "4x2x"),
        &settings(Engine::Auto),
    )
    .0;
    let best = proved(&problem, &settings(Engine::Auto)).0;
    for engine in [Engine::Auto, Engine::Milp] {
        let mut settings = settings(engine);
        settings.time_limit = Duration::ZERO;
        let outcome = Solver::new()
            .solve(
                &problem,
                &settings,
                &[foreign.clone(), best.clone()],
                &mut |_| {},
            )
            .unwrap();
        assert_eq!(
            (outcome.origin, outcome.design.unwrap().cost),
            (Origin::Start(1), best.cost)
        );
    }
}

#[test]
fn a_design_is_adopted_only_where_it_is_valid() {
    let [mscp, mjcp] = [Method::Mscp, Method::Mjcp].map(|method| generated(7, 1, method, "3x2x"));
    let [sequential, joint] =
        [&mscp, &mjcp].map(|problem| proved(problem, &settings(Engine::Auto)).0);
    let routes = mjcp.list_routes().unwrap();
    assert_eq!(adopt(&mjcp, &routes, &sequential), Some(sequential.clone()));
    assert_eq!(adopt(&mscp, &routes, &joint), None);
    let repriced = adopt(&generated(7, 1, Method::Mjcp, "6x2x"), &routes, &joint).unwrap();
    assert!(repriced.cost < joint.cost && repriced.working == joint.working);

    let mut half = mjcp.clone();
    half.levels.fill(RestorationLevel::new(0.5).unwrap());
    let trimmed = adopt(&half, &routes, &joint).unwrap();
    assert!(trimmed.cost <= joint.cost);
    assert_eq!(adopt(&mjcp, &routes, &trimmed), None);
}

#[test]
fn pmscp_is_solved_again_for_another_engine_or_gap() {
    let problem = generated(6, 1, Method::Pmscp, "3x2x");
    let mut solver = Solver::new();
    let mut origin = |engine, gap| {
        let mut settings = settings(engine);
        settings.gap = gap;
        solver
            .solve(&problem, &settings, &[], &mut |_| {})
            .unwrap()
            .origin
    };
    assert_eq!(origin(Engine::Auto, 0.0), Origin::Own);
    assert_eq!(origin(Engine::Milp, 0.0), Origin::Own);
    assert_eq!(origin(Engine::Milp, 0.0), Origin::EarlierPmscp);
    assert_eq!(origin(Engine::Milp, 0.5), Origin::Own);
}
