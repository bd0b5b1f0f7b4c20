//! Small problems, and shorthands for solving them.

use std::time::Duration;

use spansweep_design::{
    Design, Economy, Engine, Method, Outcome, Prices, Problem, Settings, Status, solve, verify,
};
use spansweep_network::{Demand, Generator, Network, Node, Span};

/// Spans of length 1 between nodes that are named A, B, C and so on.
pub fn network(spans: &[(usize, usize)], demands: &[(usize, usize, u64)]) -> Network {
    let nodes = spans.iter().map(|&(a, b)| a.max(b) + 1).max().unwrap();
    Network::new(
        "case",
        (b'A'..)
            .take(nodes)
            .map(|name| Node::new(char::from(name)))
            .collect(),
        spans.iter().map(|&(a, b)| Span::new(a, b, 1.0)).collect(),
        demands
            .iter()
            .map(|&(a, b, units)| Demand::new(a, b, units))
            .collect(),
    )
    .unwrap()
}

pub const TRIANGLE: &[(usize, usize)] = &[(0, 1), (1, 2), (2, 0)];
/// A ring A-B-C-D with the chord A-C last.
pub const KITE: &[(usize, usize)] = &[(0, 1), (1, 2), (2, 3), (3, 0), (0, 2)];

pub fn problem(network: Network, method: Method, scheme: &str) -> Problem {
    let modules = scheme.parse::<Economy>().unwrap().paper_modules().unwrap();
    let prices = Prices::uniform(modules, network.spans().len()).unwrap();
    Problem::new(network, method, prices)
}

pub fn generated(nodes: usize, seed: u64, method: Method, scheme: &str) -> Problem {
    problem(
        Generator::new(nodes, 3.6, seed).generate().unwrap(),
        method,
        scheme,
    )
}

/// A limit that only a hang would reach.
pub fn settings(engine: Engine) -> Settings {
    let mut settings = Settings::default();
    settings.engine = engine;
    settings.time_limit = Duration::from_secs(600);
    settings
}

/// The outcome, whose design must be proved optimal and pass the verifier.
pub fn proved(problem: &Problem, settings: &Settings) -> (Design, Outcome) {
    let outcome = solve(problem, settings).unwrap();
    assert_eq!(
        outcome.status,
        Status::Optimal,
        "{:?} for {problem:?}",
        outcome.message
    );
    let design = outcome.design.clone().unwrap();
    verify(problem, &problem.list_routes().unwrap(), &design).unwrap();
    assert_eq!(outcome.lower_bound, Some(problem.objective(&design)));
    (design, outcome)
}

/// The optimal cost, which both engines must give.
pub fn optimum(problem: &Problem) -> u64 {
    let [auto, milp] =
        [Engine::Auto, Engine::Milp].map(|engine| proved(problem, &settings(engine)).0.cost);
    assert_eq!(auto, milp);
    auto
}
