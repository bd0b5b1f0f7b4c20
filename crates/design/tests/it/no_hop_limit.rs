//! The hop limit `none`, against lists of every route.

use spansweep_design::{Engine, Method, Prices, Problem, Solver, Status, solve, verify};
use spansweep_network::{Generator, HopLimit, RouteRules, Traffic};

use crate::cases::{generated, network, problem, proved, settings};
use crate::random::{self, Shape, seeds};

const SIX_OR_SEVEN: Shape = Shape {
    nodes: 6..=7,
    most_chords: 6,
    most_demands: 14,
    most_units: 9,
    largest_unit: 12,
};

fn with_limit(mut problem: Problem, limit: HopLimit) -> Problem {
    problem.routes = RouteRules::new(limit);
    problem
}

#[test]
fn it_proves_what_lists_of_every_route_do() {
    for seed in seeds(60) {
        let problem = random::problem(seed, &SIX_OR_SEVEN);
        let mut settings = settings(Engine::Auto);
        settings.threads = if seed % 5 == 0 { 2 } else { 1 };
        let [found, expected] = [HopLimit::Unlimited, HopLimit::Hops(8)].map(|limit| {
            let outcome = solve(&with_limit(problem.clone(), limit), &settings).unwrap();
            assert!(
                matches!(outcome.status, Status::Optimal | Status::Infeasible),
                "seed {seed}"
            );
            (
                outcome.status,
                outcome.lower_bound,
                outcome.elimination_range,
            )
        });
        assert_eq!(found, expected, "seed {seed}");
    }
}

#[test]
fn a_ring_is_closed_by_a_route_that_a_limit_forbids() {
    // A ring of eight with four chords. Its eight spans alone need detours of seven hops.
    let mut spans = Vec::from_iter((0..8).map(|node| (node, (node + 1) % 8)));
    spans.extend([(0, 3), (3, 6), (6, 1), (4, 7)]);
    let demands = Vec::from_iter((0..8).map(|node| (node, (node + 1) % 8, 1)));
    let ring = problem(network(&spans, &demands), Method::Mjcp, "3x2x");
    let (free, limited) = (
        with_limit(ring.clone(), HopLimit::Unlimited),
        with_limit(ring, HopLimit::Hops(3)),
    );
    for engine in [Engine::Auto, Engine::Milp] {
        let (design, outcome) = proved(&free, &settings(engine));
        assert_eq!((design.cost, design.spans_eliminated()), (8 * 120, 4));
        assert_eq!(outcome.rests_on_highs, engine == Engine::Milp);
        let fault = verify(&limited, &limited.list_routes().unwrap(), &design).unwrap_err();
        assert!(fault.to_string().contains("not eligible"), "{fault}");
    }
}

#[test]
fn what_was_learnt_under_a_limit_does_not_bind_without_it() {
    let free = with_limit(generated(8, 5, Method::Mjcp, "6x2x"), HopLimit::Unlimited);
    let (mut solver, settings) = (Solver::new(), settings(Engine::Auto));
    let limited = with_limit(free.clone(), HopLimit::Auto(2));
    let first = solver.solve(&limited, &settings, &[], &mut |_| {}).unwrap();
    let mut starts = vec![first.design.unwrap(); 3];
    starts[0].working[0].spans = vec![u32::MAX];
    starts[1].restoration[0].spans = vec![0; 100];
    let second = solver
        .solve(&free, &settings, &starts, &mut |_| {})
        .unwrap();
    assert_eq!(second.lower_bound, Some(proved(&free, &settings).0.cost));
    assert!(second.lower_bound < first.lower_bound);
}

#[test]
fn a_dense_network_loses_spans_within_its_caps() {
    let generator = Generator::new(14, 5.0, 3).with_traffic(Traffic::LoadPerSpan(20.0));
    let dense = problem(generator.generate().unwrap(), Method::Mjcp, "6x2x");
    let free = with_limit(dense, HopLimit::Unlimited);
    let mut spans = free.prices.spans().to_vec();
    for (position, span) in spans.iter_mut().enumerate() {
        (span.max_modules, span.kept) = (Some(1), position < 3);
        span.installed = if position % 9 == 4 { 12 } else { 0 };
    }
    let mut capped = free.clone();
    capped.prices = Prices::new(0, spans).unwrap();
    // Annealing soon meets this gap. The start, on shortest paths, eliminates no span.
    let mut settings = settings(Engine::Auto);
    settings.gap = 0.2;
    for problem in [free, capped] {
        let design = solve(&problem, &settings).unwrap().design.unwrap();
        verify(&problem, &problem.list_routes().unwrap(), &design).unwrap();
        let eliminated = design.spans_eliminated();
        assert!(eliminated >= 5, "{eliminated} of 35 spans");
    }
}
