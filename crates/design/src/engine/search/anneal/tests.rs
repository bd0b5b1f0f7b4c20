use rand::{RngExt, SeedableRng};
use spansweep_network::{
    Demand, DemandRounding, Generator, HopLimit, Network, Node, Route, RouteRules, Span, Traffic,
};

use super::chain::Chain;
use super::failures::Failures;
use super::ladders::Ladders;
use super::moves::Moves;
use super::parcels::Parcels;
use super::router::{BARRED, BATCH, Router};
use super::state::State;
use crate::engine::covers::Covers;
use crate::engine::flows::Flows;
use crate::engine::instance::Instance;
use crate::engine::log::Log;
use crate::engine::search::Random;
use crate::engine::task::Task;
use crate::random::{self, Shape, seeds};
use crate::solver::assemble::Assembler;
use crate::{Design, Economy, Method, Module, Prices, Problem, Settings, WorkingFlow, solve};

const SHAPE: Shape = Shape {
    nodes: 5..=10,
    most_chords: 14,
    most_demands: 40,
    most_units: 30,
    largest_unit: 12,
};

/// A random joint problem, with each kind of route listed or not.
fn joint(seed: u64) -> Problem {
    let mut problem = random::problem(seed, &SHAPE);
    (problem.method, problem.prices) = (Method::Mjcp, problem.prices.without_channels());
    if seed & 1 == 1 {
        problem.routes.working = HopLimit::Unlimited;
    }
    if seed & 2 == 2 {
        problem.routes.restoration = HopLimit::Unlimited;
    }
    match seed % 3 {
        0 => random::brownfield(seed, problem),
        _ => problem,
    }
}

/// Runs `test` on a problem's task and its first flows, if those fit. The verifier checks the flows that it returns.
fn designs(
    problem: &Problem,
    test: impl FnOnce(&Task, Flows) -> Option<Vec<Flows>>,
) -> Option<Vec<Design>> {
    let routes = problem.list_routes().unwrap();
    let instance = Instance::new(problem, Method::Mjcp, &routes).ok()?;
    let covers = Covers::of_spans(problem.prices.spans(), instance.highest_ceiling()).unwrap();
    let log = Log::new();
    let task = Task::plain(&instance, &problem.prices, &covers, &log);
    let start = Some(Flows::greedy(&instance)).filter(|flows| task.fits(flows))?;
    let assembler = Assembler::new(problem, &routes).unwrap();
    let fitting = test(&task, start)?
        .into_iter()
        .filter(|flows| task.fits(flows));
    let verified = fitting.map(|flows| {
        let (working, restoration) = flows.to_lists(&instance);
        assembler.assemble(working, restoration).unwrap()
    });
    Some(verified.collect())
}

/// The cheapest design of so many coolings, each of this much work.
fn annealed(problem: &Problem, coolings: u64, work: u64) -> Option<Design> {
    let found = designs(problem, |task, start| {
        let mut chain = Chain::new(task, &start, Random::seed_from_u64(1))?;
        (0..20 * coolings).for_each(|step| chain.run((step % 20) as f64 / 19.0, work / 20));
        Some(chain.harvest())
    });
    found?.into_iter().min_by_key(|design| design.cost)
}

fn state_of<'a>(task: &Task<'a>, start: &Flows, seed: u64) -> Option<State<'a>> {
    let (instance, mut random) = (task.instance, Random::seed_from_u64(seed));
    let ladders = Ladders::new(task, &Vec::from_iter(start.loads(instance).totals()))?;
    ladders.mean_step()?;
    let parcels = Parcels::new(
        &start.to_lists(instance).0,
        instance.spans(),
        2,
        &mut random,
    );
    Some(State::new(instance, (ladders, parcels), [2.0, 1.0], random))
}

#[test]
fn a_batch_gets_the_routes_that_dijkstra_finds() {
    let compared = seeds(100).filter_map(|seed| {
        let mut problem = joint(seed);
        problem.routes.working = HopLimit::Unlimited;
        designs(&problem, |task, _| {
            let (instance, random) = (task.instance, &mut Random::seed_from_u64(seed));
            let (mut router, mut route) = (Router::new(instance), Route::new());
            router.lengths.fill_with(|| match random.random_bool(0.2) {
                true => BARRED,
                false => random.random_range(1..500),
            });
            let demands = 0..instance.units.len().min(BATCH);
            router.solve(demands.clone(), &mut 0);
            for demand in demands {
                let [source, target] = instance.demand_ends[demand];
                let length = |span: usize| {
                    Some(i32::from(router.lengths[span])).filter(|&own| own < BARRED.into())
                };
                let least = instance.graph.tree(source, None, length).distances[target];
                assert_eq!(router.least(demand), least, "seed {seed}");
                if least.is_some() {
                    router.route(demand, &mut route);
                    let other_end = |node, &span: &u32| {
                        instance.ends[span as usize].iter().sum::<usize>() - node
                    };
                    assert_eq!(route.iter().fold(source, other_end), target);
                    assert_eq!(Some(router.length(&route)), least);
                }
            }
            Some(Vec::new())
        })
    });
    assert!(2 * compared.count() > seeds(100).count());
}

#[test]
fn parcels_are_drawn_by_their_crossings_and_go_back_on_undo() {
    let flow = |demand, spans: &[u32], flow| WorkingFlow {
        demand,
        spans: spans.to_vec(),
        flow,
    };
    let flows = [flow(0, &[0, 1], 140), flow(1, &[1, 2], 5), flow(2, &[3], 1)];
    let random = &mut Random::seed_from_u64(1);
    let mut parcels = Parcels::new(&flows, 4, 2, random);
    let mut drawn = |parcels: &mut Parcels, twice, most| {
        let mut batch = Vec::new();
        parcels.draw([1, 2].into_iter(), twice, (&mut batch, most), random);
        batch
    };
    assert_eq!(drawn(&mut parcels, false, 99).len(), 73);
    assert_eq!(drawn(&mut parcels, false, 10).len(), 10);
    for route in [[3], [0]] {
        (0..parcels.len()).for_each(|parcel| parcels.reroute(parcel, &route));
    }
    assert_eq!(parcels.loads, [146.0, 0.0, 0.0, 0.0]);
    parcels.undo();
    assert_eq!(parcels.flows(), flows);
    let twice = drawn(&mut parcels, true, 99);
    assert_eq!(
        Vec::from_iter(twice.iter().map(|&parcel| parcels.get(parcel).demand)),
        [1; 3]
    );
}

#[test]
fn rows_follow_every_move_and_hold_for_a_valid_design() {
    let mut learnt = 0;
    for seed in seeds(120) {
        designs(&joint(seed), |task, start| {
            let (instance, loads) = (task.instance, start.loads(task.instance));
            let mut state = state_of(task, &start, seed)?;
            let (mut moves, mut failures) = (Moves::new(&state, 1.0), Failures::new(instance));
            for turn in 0..60 {
                let (before, energy) = (state.parcels.flows(), state.energy());
                moves.propose(&mut state, f64::INFINITY);
                if state.follow(0) && turn % 3 > 0 {
                    state.relieve(0.0);
                    let penalty = state.rows.penalty();
                    assert!(
                        (state.penalty - penalty).abs() < 0.1 + 1e-3 * penalty,
                        "seed {seed}"
                    );
                    state.separate(&mut failures, task.deadline);
                } else {
                    state.undo();
                    assert_eq!((state.parcels.flows(), state.energy()), (before, energy));
                }
            }
            let capacities = Vec::from_iter(loads.totals().map(|load| load as f32));
            let working = Vec::from_iter(loads.working.iter().map(|&load| load as f32));
            for (row, &slack) in state.rows.active.iter().zip(&state.rows.slacks) {
                let own = row.room(state.ladders.capacities()) - row.sum(&state.parcels.loads);
                assert!((own - slack).abs() < 0.05, "seed {seed}");
                assert!(row.need <= row.sum(&working) + 0.05, "seed {seed}");
                assert!(
                    row.sum(&working) <= row.room(&capacities) + 0.05,
                    "seed {seed}"
                );
            }
            learnt += state.rows.active.len() - instance.spans();
            None
        });
    }
    assert!(learnt > 5 * seeds(120).count(), "{learnt}");
}

#[test]
fn the_designs_are_valid_under_any_routes_prices_levels_and_caps() {
    let found = seeds(200).filter_map(|seed| annealed(&joint(seed), 1, 4_000_000));
    assert!(2 * found.count() > seeds(200).count());
}

fn nested(degree: f64, limit: HopLimit) -> Problem {
    let mut generator = Generator::new(9, degree, 7).with_traffic(Traffic::LoadPerSpan(20.0));
    (generator.nested, generator.demand_rounding) = (true, DemandRounding::Random);
    let network = generator.generate().unwrap();
    let modules = "6x2x".parse::<Economy>().unwrap().paper_modules().unwrap();
    let prices = Prices::uniform(modules, network.spans().len()).unwrap();
    let mut problem = Problem::new(network, Method::Mjcp, prices);
    problem.routes = RouteRules::new(limit);
    problem
}

#[test]
fn it_comes_near_a_small_optimum_also_among_many_more_spans() {
    for (limit, degrees) in [
        (HopLimit::Auto(5), &[3.8][..]),
        (HopLimit::Unlimited, &[3.8, 6.0]),
    ] {
        let proved = solve(&nested(3.8, limit), &Settings::default()).unwrap();
        for &degree in degrees {
            let found = annealed(&nested(degree, limit), 4, 50_000_000).unwrap();
            let ratio = found.cost as f64 / proved.lower_bound.unwrap() as f64;
            assert!(ratio < 1.03, "{ratio} at degree {degree}");
        }
    }
}

#[test]
fn one_seed_gives_one_design() {
    let problem = nested(5.0, HopLimit::Unlimited);
    assert_eq!(
        annealed(&problem, 1, 20_000_000).unwrap(),
        annealed(&problem, 1, 20_000_000).unwrap()
    );
}

#[test]
fn a_ring_whose_spans_can_rise_no_further_stays_as_it_is() {
    let spans = (0..5).map(|node| Span::new(node, (node + 1) % 5, 1.0));
    let demands = (1..5).map(|node| Demand::new(0, node, 1));
    let nodes = ["A", "B", "C", "D", "E"].map(Node::new).into();
    let ring = Network::new("ring", nodes, spans.collect(), demands.collect()).unwrap();
    let prices = Prices::uniform(vec![Module::new(1000, 7)], 5).unwrap();
    let mut problem = Problem::new(ring, Method::Mjcp, prices);
    problem.routes = RouteRules::new(HopLimit::Unlimited);
    assert_eq!(annealed(&problem, 1, 4_000_000).unwrap().cost, 35);
}
