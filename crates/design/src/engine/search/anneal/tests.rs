use rand::{RngExt, SeedableRng};
use spansweep_network::graph::Length;
use spansweep_network::{
    Demand, DemandRounding, Generator, HopLimit, LengthLimit, Network, Node, Route, RouteRules,
    Span, Traffic,
};

use super::Annealing;
use super::layout::Layout;
use super::moves::Moves;
use super::parcels::{Parcel, Parcels};
use super::region::Region;
use super::restorer::{Restorer, holds};
use super::router::{BARRED, BATCH};
use super::state::State;
use crate::engine::covers::Covers;
use crate::engine::flows::Flows;
use crate::engine::instance::Instance;
use crate::engine::log::Log;
use crate::engine::search::rounds::{Round, Rounds};
use crate::engine::search::worker::{self, Worker};
use crate::engine::search::{Pool, Random, Search};
use crate::engine::task::Task;
use crate::engine::tuning::Tuning;
use crate::random::{self, Shape, seeds};
use crate::solver::assemble::Assembler;
use crate::{Design, Economy, Method, Module, Prices, Problem, Settings, solve};

const SHAPE: Shape = Shape {
    nodes: 5..=10,
    most_chords: 14,
    most_demands: 40,
    most_units: 30,
    largest_unit: 12,
};

/// A random joint problem, with each kind of route limited or not.
fn joint(seed: u64) -> Problem {
    let mut problem = random::problem(seed, &SHAPE);
    (problem.method, problem.prices) = (
        Method::Mjcp,
        problem.prices.with_channels_in_modules(0.0, 0),
    );
    if seed & 3 == 1 {
        problem.routes.working = HopLimit::Unlimited;
    }
    if seed & 4 == 4 {
        problem.routes.restoration = HopLimit::Unlimited;
    }
    if seed % 5 == 2 {
        problem.routes.working_length = LengthLimit::from_km(11.0).unwrap();
        problem.routes.restoration_length = LengthLimit::from_km(17.0).unwrap();
    }
    match seed % 3 {
        0 => random::brownfield(seed, problem),
        _ => problem,
    }
}

/// Runs `test` on a problem's task and its first flows, if those fit. The verifier checks the flows that
/// it returns.
fn design(problem: &Problem, test: impl FnOnce(&Task, Flows) -> Option<Flows>) -> Option<Design> {
    let routes = problem.list_routes().unwrap();
    let instance = Instance::new(problem, Method::Mjcp, &routes).ok()?;
    let covers = Covers::of_spans(problem.prices.spans(), instance.highest_ceiling()).unwrap();
    let log = Log::new();
    let task = Task::plain(&instance, &problem.prices, &covers, &log);
    let start =
        Some(Flows::greedy(&instance)).filter(|flows| instance.joint && task.fits(flows))?;
    let lists = test(&task, start)
        .filter(|flows| task.fits(flows))?
        .to_lists(&instance);
    let assembler = Assembler::new(problem, &routes).unwrap();
    Some(assembler.assemble(lists).unwrap())
}

/// The design of annealing alone, with this much work on so many threads.
fn annealed(problem: &Problem, threads: usize, work: f64) -> Option<Design> {
    design(problem, |task, start| {
        let task = Task {
            threads,
            proves: false,
            tuning: Tuning::without("windows"),
            ..*task
        };
        let pool = Pool::default();
        let mut search = Search::new(&task, start, &pool);
        search.annealing = Annealing::new(&task).map(|annealing| Annealing {
            planned: work,
            ..annealing
        });
        let mut workers = Vec::from_iter((0..threads).map(|thread| Worker::new(&search, thread)));
        let run = |round: &Round| worker::run_all(round, &mut workers, &mut |_, _| {});
        Rounds::new(search.whole).next(&search, false, run).unwrap();
        search.found().flows
    })
}

/// The layout of a start, with one of so many regions and its state.
fn state_of<'a>(
    task: &Task<'a>,
    start: &Flows,
    parts: usize,
    seed: u64,
) -> Option<(Layout, Region, State<'a>)> {
    let (instance, mut random) = (task.instance, Random::seed_from_u64(seed));
    let layout = Layout::new(task, start, &mut random)?;
    let region = Region::partition(instance, parts, &mut random)
        .into_iter()
        .max_by_key(|region| region.spans.len());
    let region = region.filter(|region| !region.spans.is_empty())?;
    let state = State::new(
        (instance, instance.working_rule()?),
        (&layout, &region),
        Vec::new(),
        1.0,
        random,
    );
    Some((layout, region, state))
}

#[test]
fn a_batch_gets_the_routes_that_the_oracle_finds() {
    let mut compared = 0;
    for seed in seeds(150) {
        design(&joint(seed), |task, start| {
            let (instance, (_, _, mut state)) = (task.instance, state_of(task, &start, 1, seed)?);
            for (length, &workable) in state.router.lengths.iter_mut().zip(&instance.workable) {
                let is_open = workable && state.random.random_bool(0.8);
                *length = if is_open {
                    state.random.random_range(1..500)
                } else {
                    BARRED
                };
            }
            let (batch, mut route) = (
                Vec::from_iter(0..state.parcels.len().min(BATCH)),
                Route::new(),
            );
            state.router.solve(&batch, &mut 0);
            for lane in batch {
                let (router, demand) = (&state.router, state.parcels.get(lane).demand);
                let length = |span: usize| match router.lengths[span] {
                    BARRED => u64::BARRED,
                    length => length as u64,
                };
                let least = (instance.working_oracle().cheapest(demand, length))
                    .map(|found| found.length as i32);
                let found = router
                    .route(lane, &mut route, &mut 0)
                    .then(|| router.length(&route));
                assert_eq!(found, least, "seed {seed}");
                assert!(
                    found.is_none() || instance.working_rule()?.allows(demand, &route),
                    "seed {seed}"
                );
                compared += usize::from(found.is_some());
            }
            None
        });
    }
    assert!(compared > 5 * seeds(150).count(), "{compared}");
}

#[test]
fn parcels_are_drawn_by_their_crossings_and_go_back_on_undo() {
    let parcel = |demand, route: &[u32]| Parcel {
        demand,
        units: 2,
        route: route.to_vec(),
    };
    let all = [
        vec![parcel(0, &[0, 1]); 70],
        vec![parcel(1, &[1, 2]); 3],
        vec![parcel(2, &[3])],
    ];
    let random = &mut Random::seed_from_u64(1);
    let mut parcels = Parcels::new(all.concat(), vec![0.0, 0.0, 0.0, 5.0]);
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
    assert_eq!(parcels.loads, [148.0, 0.0, 0.0, 5.0]);
    parcels.undo();
    assert_eq!(parcels.loads, [140.0, 146.0, 6.0, 7.0]);
    let twice = drawn(&mut parcels, true, 99);
    assert_eq!(
        Vec::from_iter(twice.iter().map(|&parcel| parcels.get(parcel).demand)),
        [1; 3]
    );
}

#[test]
fn rows_follow_every_move_and_hold_for_a_valid_design() {
    let mut learnt = 0;
    for seed in seeds(160) {
        design(&joint(seed), |task, start| {
            let (instance, loads) = (task.instance, start.loads(task.instance));
            let (layout, region, mut state) =
                state_of(task, &start, 1 + seed as usize / 8 % 2, seed)?;
            let (mut moves, mut restorer) = (Moves::new(1.0), Restorer::new(instance));
            for turn in 0..60 {
                let before = (state.patch().legs, state.energy());
                moves.propose(&mut state, f64::INFINITY);
                if state.follow(0) && turn % 3 > 0 {
                    state.relieve(0.0);
                    let penalty = state.rows.penalty();
                    assert!(
                        (state.penalty - penalty).abs() < 0.1 + 1e-3 * penalty,
                        "seed {seed}"
                    );
                    state.separate(&mut restorer, &Vec::from_iter(0..instance.spans()), true);
                    state.commit();
                } else {
                    state.undo();
                    assert_eq!((state.patch().legs, state.energy()), before);
                }
            }
            let capacities = Vec::from_iter(loads.totals().map(|load| load as f32));
            let working = Vec::from_iter(loads.working.iter().map(|&load| load as f32));
            for (row, &slack) in state.rows.active.iter().zip(&state.rows.slacks) {
                let own = row.room(state.ladders.capacities()) - row.sum(&state.parcels.loads);
                assert!((own - slack).abs() < 0.05, "seed {seed}");
                assert!(
                    row.sum(&working) <= row.room(&capacities) + 0.05
                        || !holds(instance, row, &capacities, &mut 0),
                    "seed {seed}"
                );
            }
            learnt += state.rows.active.len() - region.spans.len();
            // Every new leg fits into its route, and the whole is a valid design at some cost.
            let patched = layout.patched(instance, &region, &state.patch());
            let flows = restorer.restore(&patched, &mut 0).unwrap();
            let loads = flows
                .working_loads(instance)
                .into_iter()
                .map(|load| load as f32);
            assert_eq!(Vec::from_iter(loads), state.parcels.loads, "seed {seed}");
            Some(flows)
        });
    }
    assert!(learnt > 2 * seeds(160).count(), "{learnt}");
}

#[test]
fn the_designs_are_valid_under_any_routes_prices_levels_and_caps() {
    let found =
        seeds(160).filter_map(|seed| annealed(&joint(seed), 1 + usize::from(seed % 7 == 0), 4e6));
    assert!(3 * found.count() > seeds(160).count());
}

fn nested(nodes: usize, degree: f64, limit: HopLimit) -> Problem {
    let mut generator = Generator::new(nodes, degree, 7).with_traffic(Traffic::LoadPerSpan(20.0));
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
        (HopLimit::Hops(5), &[3.8, 6.0]),
        (HopLimit::Unlimited, &[3.8, 6.0]),
    ] {
        let proved = solve(&nested(9, 3.8, limit), &Settings::default()).unwrap();
        for &degree in degrees {
            let found = annealed(&nested(9, degree, limit), 1, 2e8).unwrap();
            let ratio = found.cost as f64 / proved.lower_bound.unwrap() as f64;
            assert!(ratio < 1.03, "{ratio} at degree {degree} and {limit}");
        }
    }
}

#[test]
fn more_routes_give_a_design_that_is_about_as_cheap_or_cheaper() {
    let cost = |limit| annealed(&nested(20, 3.8, limit), 1, 5e8).unwrap().cost as f64;
    let costs = [HopLimit::Hops(5), HopLimit::Hops(10), HopLimit::Unlimited].map(cost);
    assert!(
        costs.is_sorted_by(|fewer, more| *more < 1.02 * fewer),
        "{costs:?}"
    );
}

#[test]
fn a_team_that_shares_a_network_does_about_as_well_as_one_thread() {
    let problem = nested(80, 3.8, HopLimit::Hops(9));
    let [alone, shared] =
        [1, 2].map(|threads| annealed(&problem, threads, 8e8).unwrap().cost as f64);
    assert!(shared < 1.06 * alone, "{shared} and {alone}");
}

#[test]
fn one_seed_gives_one_design() {
    let problem = nested(9, 5.0, HopLimit::Unlimited);
    assert_eq!(
        annealed(&problem, 1, 2e7).unwrap(),
        annealed(&problem, 1, 2e7).unwrap()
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
    assert_eq!(annealed(&problem, 1, 4e6).unwrap().cost, 35);
}
