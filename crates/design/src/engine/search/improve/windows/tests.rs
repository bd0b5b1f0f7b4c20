//! Each move on a case small enough to read. Modules hold 12, 24, 48 or 96 units, and cost 120,
//! 157, 205 or 268.

use std::sync::Arc;

use spansweep_network::{Demand, Generator, Network, Node, Span};

use super::Windows;
use super::cut_store::CutStore;
use super::metric::Metric;
use super::population::Member;
use super::trial::{Ending, Plan};
use super::weighting::Weighting;
use super::window::Window;
use crate::engine::covers::Covers;
use crate::engine::flows::Flows;
use crate::engine::instance::Instance;
use crate::engine::log::Log;
use crate::engine::search::check::{Checker, Fit};
use crate::engine::search::cut::Cut;
use crate::engine::search::improve::region::region;
use crate::engine::search::rounds::Round;
use crate::engine::search::step::Step;
use crate::engine::search::{Pool, Search, random_stream};
use crate::engine::task::Task;
use crate::{Economy, Method, Prices, Problem, Settings, solve};

/// A ring 0-1-2-3, with the chord 0-2 last.
const KITE: [(usize, usize); 5] = [(0, 1), (1, 2), (2, 3), (3, 0), (0, 2)];
/// Units between the ends of each of its spans. The ring alone carries the first in modules of 24,
/// and the second in modules of 12, which is cheaper than with the chord.
const HEAVY: u64 = 5;
const LIGHT: u64 = 4;

/// Kites that share no span, each joined to the next at one node.
fn kites(count: usize, units: u64) -> Network {
    let ends = || (0..count).flat_map(|kite| KITE.map(|(a, b)| (3 * kite + a, 3 * kite + b)));
    let nodes = (0..=3 * count).map(|node| Node::new(format!("N{node}")));
    let spans = ends().map(|(a, b)| Span::new(a, b, 1.0));
    let demands = ends().map(|(a, b)| Demand::new(a, b, units));
    Network::new("kites", nodes.collect(), spans.collect(), demands.collect()).unwrap()
}

fn problem(network: Network, method: Method) -> Problem {
    let modules = "6x2x".parse::<Economy>().unwrap().paper_modules().unwrap();
    let prices = Prices::uniform(modules, network.spans().len()).unwrap();
    Problem::new(network, method, prices)
}

/// Runs `test` on a search that has a greedy design, and no cutsets.
fn with_search(problem: &Problem, test: impl for<'a> FnOnce(&'a Round<'a>, &mut Checker<'a>)) {
    let instance = Instance::new(problem, problem.method, &problem.list_routes().unwrap()).unwrap();
    let covers =
        Covers::of_spans(problem.prices.spans(), 2 * problem.network.total_demand()).unwrap();
    let log = Log::new();
    let task = Task {
        threads: 2,
        ..Task::plain(&instance, &problem.prices, &covers, &log)
    };
    let pool = Pool::default();
    let search = Search::new(&task, Flows::greedy(&instance), &pool);
    let round = Round::complete(&search);
    test(&round, &mut Checker::new(&round, random_stream(&task, 0)));
}

/// The design with whole flows in these capacities.
fn fitted(round: &Round, checker: &mut Checker, capacities: &[u64]) -> Arc<Member> {
    let start = &round.population.get(round).start;
    let Fit::Near(near) = checker.fit_fractions(start, capacities, u64::MAX) else {
        panic!("no fractional flows fit in {capacities:?}");
    };
    Member::new(
        &round.sample,
        checker.fit_whole(&near, capacities, 1000).unwrap().clone(),
    )
}

fn plan(design: &Arc<Member>, region: impl Iterator<Item = usize>) -> Plan {
    Plan {
        design: Arc::clone(design),
        region: region.collect(),

        steps: 200,
        leeway: 0.0,
    }
}

#[test]
fn a_check_moves_only_the_flows_that_must_move() {
    with_search(&problem(kites(2, HEAVY), Method::Mjcp), |round, checker| {
        let before = round.population.get(round);
        let mut capacities = before.capacities.clone();
        capacities[..5].copy_from_slice(&[24, 24, 24, 24, 0]);
        let after = fitted(round, checker, &capacities);
        assert_eq!(after.capacities[4], 0);
        let loads =
            [before, after].map(|member| member.start.loads.totals().skip(5).collect::<Vec<_>>());
        assert_eq!(loads[0], loads[1]);
    });
}

#[test]
fn a_cut_from_a_check_rules_out_its_levels_and_no_design() {
    with_search(&problem(kites(1, HEAVY), Method::Mjcp), |round, checker| {
        let (design, narrow) = (round.population.get(round), [12, 12, 12, 12, 0]);
        let Fit::Short(tolls) = checker.fit_fractions(&design.start, &narrow, u64::MAX) else {
            panic!("a ring of 12 cannot restore 15 units");
        };
        let cut = Metric::from_tolls(round.sample.instance, &design.start, &tolls[0], &mut 0);
        assert!(cut.shortfall(&narrow) > 1.0);
        for fitting in [
            &design.capacities[..],
            &[15, 15, 15, 15, 0],
            &[24, 24, 24, 24, 0],
        ] {
            assert!(cut.shortfall(fitting) < 1e-6, "{fitting:?}");
        }
    });
}

#[test]
fn weighting_trades_two_small_spans_for_one_large() {
    with_search(&problem(kites(1, HEAVY), Method::Mjcp), |round, checker| {
        // Spans 0 and 1 must hold 24 together, and span 0 cannot be done without.
        let mut store = CutStore::new(5);
        for cut in [Cut::new([(0, 1), (1, 1)], 24), Cut::new([(0, 1)], 1)] {
            store.add(Arc::new(Metric::from_cut(&cut)));
        }
        let mut window = Window::default();
        window.open(&round.sample, &[0, 1], &[12; 5], &mut store, &mut 0);
        let (mut weighting, mut steps) = (Weighting::new(&window), 100);
        while weighting.search(
            &mut window,
            &mut steps,
            -1,
            |_| true,
            &mut checker.random,
            &mut 0,
        ) && window.call_up(&mut store, &mut 0)
        {}
        assert_eq!(window.changes().collect::<Vec<_>>(), [(0, 24), (1, 0)]);
        assert_eq!(window.cost(), 157 - 2 * 120);
    });
}

#[test]
fn the_store_keeps_the_cuts_in_use_and_follows_the_design() {
    let mut store = CutStore::new(2);
    let cut = |need| Arc::new(Metric::from_cut(&Cut::new([(0, 1), (1, 1)], need)));
    let numbers: Vec<usize> = (0..2000).map(|need| store.add(cut(need))).collect();
    store.next_window(&[0, 0], &mut 0);
    store.mark_used(numbers[1999]);
    (2000..4000).for_each(|need| _ = store.add(cut(need)));
    store.next_window(&[0, 0], &mut 0);
    let kept = store.shortfalls().len();
    assert!(kept < 3000 && store.on_span(1).len() == kept);
    store.next_window(&[5, 7], &mut 0);
    assert_eq!((store.get(0).need, store.shortfalls()[0]), (1999.0, 1987.0));
}

#[test]
fn a_region_is_connected_and_has_the_size_asked_for() {
    with_search(&problem(kites(4, HEAVY), Method::Mscp), |round, checker| {
        let graph = &round.sample.instance.graph;
        for (centre, size) in (0..20).zip([1, 4, 9, 30].into_iter().cycle()) {
            let region = region(graph, centre, size, &mut checker.random);
            assert_eq!((region[0], region.len()), (centre, size.min(20)));
            for (position, &span) in region.iter().enumerate().skip(1) {
                assert!(!region[..position].contains(&span));
                assert!(
                    (graph.ends()[span].iter())
                        .flat_map(|&node| graph.star(node))
                        .any(|(other, _)| region[..position].contains(&other))
                );
            }
        }
    });
}

#[test]
fn gains_of_two_threads_from_one_design_add_up() {
    with_search(&problem(kites(2, LIGHT), Method::Mjcp), |round, checker| {
        let start = round.population.get(round);
        for (thread, region) in [0..5, 5..10].into_iter().enumerate() {
            let mut windows = Windows::new(round, thread);
            let plan = plan(&start, region);
            assert!((0..5).any(|_| windows.trials.run(&plan, checker) == Ending::Gained));
        }
        let best = round.population.get(round);
        for kite in [0..5, 5..10] {
            let cost = |member: &Member| {
                kite.clone()
                    .map(|span| round.sample.level_for(span, member.capacities[span]).cost)
                    .sum::<u64>()
            };
            assert!(cost(&best) < cost(&start));
        }
        assert_eq!(round.cost(), best.cost);
    });
}

#[test]
fn windows_alone_reach_the_proved_optimum() {
    for (method, seed) in [(Method::Mscp, 1), (Method::Mjcp, 2), (Method::Mjcp, 3)] {
        let problem = problem(Generator::new(8, 3.6, seed).generate().unwrap(), method);
        let optimum = solve(&problem, &Settings::default())
            .unwrap()
            .lower_bound
            .unwrap();
        with_search(&problem, |round, checker| {
            let mut windows = Windows::new(round, 0);
            let reached = (0..2000).any(|_| {
                windows.step(checker).unwrap();
                round.cost() <= optimum
            });
            assert!(reached && round.cost() == optimum, "{method} {seed}");
        });
    }
}
