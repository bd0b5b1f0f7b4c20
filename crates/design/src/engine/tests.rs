//! Failures of several spans, in the search and in the equations.

use std::time::Duration;

use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::index;
use rand::{RngExt, SeedableRng};
use spansweep_network::{Demand, HopLimit, Network, Node, RouteRules, Span};

use super::auto;
use super::covers::Covers;
use super::flows::Flows;
use super::instance::{Failure, Instance};
use super::log::Log;
use super::search::Pool;
use super::task::{Goal, Task};
use crate::deadline::Deadline;
use crate::random::{self, Shape, seeds};
use crate::{Method, Module, Prices, Problem, RestorationLevel, Settings, solve};

/// The cost of flows, worked out afresh, after a check that they survive these failures too.
fn checked(problem: &Problem, task: &Task, failures: &[Failure], flows: &Flows) -> u64 {
    let (routes, (_, restoration)) = (
        problem.list_routes().unwrap(),
        flows.to_lists(task.instance),
    );
    let loads = flows.loads(task.instance);
    let alone = problem
        .levels_in_force()
        .into_iter()
        .enumerate()
        .map(|own| vec![own]);
    let mut outages = 0..;
    for failure in alone.chain(failures.iter().cloned()) {
        let mut borrowed = vec![0; loads.spare.len()];
        let parts =
            (task.instance.graph).components_among(|span| failure.iter().all(|own| own.0 != span));
        for (&(failed, level), outage) in failure.iter().zip(outages.by_ref()) {
            let own = restoration.iter().filter(|flow| flow.failed == outage);
            let (restored, [a, b]) = (
                own.clone().map(|flow| flow.flow).sum::<u64>(),
                task.instance.ends[failed],
            );
            assert!(restored >= level.of(loads.working[failed]) || parts[a] != parts[b]);
            for flow in own {
                assert!(routes.allows_restoration(failed, &flow.spans));
                (flow.spans.iter()).for_each(|&span| borrowed[span as usize] += flow.flow);
            }
        }
        assert!(failure.iter().all(|&(span, _)| borrowed[span] == 0));
        assert!(
            borrowed
                .iter()
                .zip(&loads.spare)
                .all(|(borrowed, spare)| borrowed <= spare)
        );
    }
    task.value(flows)
}

/// The cost and the bound from the search and from the equations, unless no design exists.
fn solved(problem: &Problem, failures: &[Failure]) -> Option<[(u64, u64); 2]> {
    let routes = problem.list_routes().unwrap();
    let instance = Instance::with_failures(problem, problem.method, &routes, failures).ok()?;
    let covers = Covers::of_spans(problem.prices.spans(), instance.highest_ceiling()).unwrap();
    let log = Log::new();
    let task = Task {
        goal: if problem.method.minimises_spare() {
            Goal::Spare
        } else {
            Goal::Cost
        },
        deadline: Deadline::after(Duration::from_secs(60)),
        ..Task::plain(&instance, &problem.prices, &covers, &log)
    };
    let start = Flows::greedy(&instance);
    checked(problem, &task, failures, &start);
    let both = [
        auto::solve(&task, start, &Pool::default(), &mut |_, _| {}),
        auto::on_highs_alone(&task, None, &mut |_, _| {}),
    ];
    Some(both.map(|found| {
        let found = found.unwrap();
        (
            checked(problem, &task, failures, &found.flows.unwrap()),
            found.bound,
        )
    }))
}

#[test]
fn two_spans_in_one_duct_share_the_spare() {
    // A-B and A-C each work 2 units. Cut together, both restore over A-D and then D-B or D-C.
    let spans = [(0, 1), (0, 2), (0, 3), (3, 1), (3, 2)].map(|(a, b)| Span::new(a, b, 1.0));
    let demands = vec![Demand::new(0, 1, 2), Demand::new(0, 2, 2)];
    let nodes = ["A", "B", "C", "D"].map(Node::new).into();
    let network = Network::new("duct", nodes, spans.into(), demands).unwrap();
    let prices = Prices::uniform(vec![Module::new(1, 1)], 5).unwrap();
    let mut problem = Problem::new(network, Method::Mscp, prices);
    for limit in [HopLimit::Hops(3), HopLimit::Unlimited] {
        problem.routes = RouteRules::new(limit);
        let duct = vec![(0, RestorationLevel::FULL), (1, RestorationLevel::FULL)];
        assert_eq!(solved(&problem, &[]), Some([(10, 10); 2]));
        assert_eq!(solved(&problem, &[duct]), Some([(12, 12); 2]));
        // With D-B, the cut of A-B leaves B alone, so nothing can be asked of it.
        let parting = vec![(0, RestorationLevel::FULL), (3, RestorationLevel::FULL)];
        assert_eq!(solved(&problem, &[parting]), Some([(10, 10); 2]));
    }
}

#[test]
fn the_search_and_the_equations_agree_under_failures_of_several_spans() {
    let shape = Shape {
        nodes: 4..=5,
        most_chords: 5,
        most_demands: 4,
        most_units: 5,
        largest_unit: 3,
    };
    let (mut dearer, mut proved) = (0, 0);
    for seed in seeds(80) {
        let (problem, random) = (
            random::problem(seed, &shape),
            &mut Xoshiro256PlusPlus::seed_from_u64(seed),
        );
        let failures = Vec::from_iter((0..1 + seed % 3).map(|_| {
            let count = 2 + usize::from(random.random_bool(0.2));
            let level = ["1", "1", "1/2"][random.random_range(0..3)]
                .parse()
                .unwrap();
            let spans = index::sample(random, problem.network.spans().len(), count);
            let mut spans = spans.into_vec();
            spans.sort_unstable();
            Failure::from_iter(spans.into_iter().map(|span| (span, level)))
        }));
        let Some([search, equations]) = solved(&problem, &failures) else {
            continue;
        };
        assert_eq!(equations.0, equations.1, "seed {seed}");
        assert!((search.1..=search.0).contains(&equations.0), "seed {seed}");
        proved += usize::from(search.0 == search.1);
        dearer += usize::from(solved(&problem, &[]).is_some_and(|alone| alone[1].0 < equations.0));
    }
    let cases = seeds(80).count();
    assert!(
        4 * proved > cases && 8 * dearer > cases,
        "{proved} and {dearer}"
    );
}

#[test]
fn dear_channels_in_a_vast_module_cost_what_is_lit() {
    let spans = (0..30).map(|node| Span::new(node, (node + 1) % 30, 1.0));
    let nodes = (0..30).map(|node| Node::new(format!("N{node}"))).collect();
    let ring = Network::new("ring", nodes, spans.collect(), vec![Demand::new(0, 1, 1)]).unwrap();
    let mut module = Module::new(1_000_000_000, 5);
    module.channel_price = 100_000_000_000;
    let problem = Problem::new(
        ring,
        Method::Mscp,
        Prices::uniform(vec![module], 30).unwrap(),
    );
    let design = solve(&problem, &Settings::default())
        .unwrap()
        .design
        .unwrap();
    assert_eq!(design.cost, 30 * 100_000_000_005);
}
