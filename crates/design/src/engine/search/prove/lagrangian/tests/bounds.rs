//! No certificate or tree passes a design.

use spansweep_network::{Demand, Network, Node, Span};

use super::*;
use crate::{Module, RestorationLevel, SpanPrices};

fn assert_admits(certificate: &Certificate, scope: &Scope, design: &[usize], seed: u64) {
    let cost = scope.model.domains.cost(design);
    assert!(certificate.bound() <= cost, "seed {seed}");
    let ranges = certificate.narrow(scope, cost);
    assert!(
        ranges
            .iter()
            .zip(design)
            .all(|(range, &column)| range.contains(&(column as u32))),
        "seed {seed}"
    );
}

#[test]
fn any_multipliers_give_a_true_bound() {
    for_each_model(150, |task, model, designs| {
        let seed = task.seed;
        let random = &mut Random::seed_from_u64(seed);
        for design in designs.iter().step_by(1 + designs.len() / 8) {
            let scope = Scope::new(model, &around(design, model, random), None).unwrap();
            let mut blocks = all_blocks(&scope);
            let wild = [f32::NAN, f32::INFINITY, -3.0, 1e30];
            let subproblems: Vec<Subproblem> = (0..blocks.len().min(3))
                .map(|_| {
                    let mut subproblem =
                        Subproblem::new(blocks.swap_remove(random.random_range(0..blocks.len())));
                    for multiplier in (subproblem.rebates.iter_mut().chain(&mut subproblem.tolls))
                        .chain(&mut subproblem.rates)
                    {
                        let odd = wild.get(random.random_range(0..200));
                        *multiplier = odd.copied().unwrap_or(random.random());
                    }
                    subproblem
                })
                .collect();
            assert_admits(
                &Certificate::new(&scope, &subproblems, &mut 0).unwrap(),
                &scope,
                design,
                seed,
            );
        }
    });
}

/// A wheel with no limit on routes, and one demand between two nodes of its rim.
fn wheel(spokes: usize, units: u64, modules: &[Module]) -> Problem {
    let nodes = Vec::from_iter((0..=spokes).map(|node| Node::new(format!("n{node}"))));
    let ends = (0..spokes).flat_map(|node| [(node, spokes), (node, (node + 1) % spokes)]);
    let spans = Vec::from_iter(ends.map(|(a, b)| Span::new(a, b, 1.0)));
    let prices = Prices::new(0, vec![SpanPrices::new(modules.to_vec()); spans.len()]).unwrap();
    let network = Network::new("wheel", nodes, spans, vec![Demand::new(0, 3, units)]).unwrap();
    let mut problem = Problem::new(network, Method::Mjcp, prices);
    (problem.routes.working, problem.routes.restoration) =
        (HopLimit::Unlimited, HopLimit::Unlimited);
    problem
}

#[test]
fn the_widest_star_under_the_least_level_does_not_overflow() {
    let mut problem = wheel(460, 1_000_000_000, &[Module::new(1_000_000_000, 10)]);
    problem.levels.fill(RestorationLevel::new(1e-9).unwrap());
    let mut spans = problem.prices.spans().to_vec();
    spans[10].installed = 1;
    problem.prices = Prices::new(0, spans).unwrap();
    let mut bounds = Vec::new();
    with_task(&problem, 0, |task| {
        let domains = Domains::complete(&task, u64::MAX, 100_000).unwrap();
        let model = Model::new(&task, &domains, &[]);
        let scope = Scope::new(&model, &all_columns(&domains), None).unwrap();
        for condition in Condition::of_set(&scope, &model.stars[460]) {
            let block = Block::new(&scope, &condition, &[], &mut Counter::default()).unwrap();
            let certificate = Certificate::new(&scope, &[Subproblem::new(block)], &mut 0);
            bounds.push(certificate.unwrap().bound());
        }
    });
    assert_eq!(bounds, [0, 0]);
}

#[test]
fn a_module_far_larger_than_any_load_leaves_the_steps_fine() {
    let problem = wheel(6, 40, &[Module::new(3, 10), Module::new(1_000_000, 200)]);
    let mut steps = Vec::new();
    with_task(&problem, 0, |task| {
        let domains = Domains::complete(&task, u64::MAX, 10_000).unwrap();
        let model = Model::new(&task, &domains, &[]);
        let scope = Scope::new(&model, &all_columns(&domains), None).unwrap();
        for condition in Condition::of_set(&scope, &model.stars[0]) {
            let block = Block::new(&scope, &condition, &[], &mut Counter::default());
            steps.push(block.unwrap().step);
        }
    });
    assert_eq!(steps, [1]);
}

#[test]
fn the_ascent_comes_near_the_optimum_and_never_passes_a_design() {
    let (mut reached, mut cases) = (0.0, 0.0);
    for_each_model(150, |task, model, designs| {
        let seed = task.seed;
        let (random, mut space) = (&mut Random::seed_from_u64(seed), Workspace::default());
        let mut root: Option<Snapshot> = None;
        let mut ascend =
            |ranges: &[Range<u32>], rounds: u32, design: &[usize], random: &mut Random| {
                let (mut best, mut last) = (0, None);
                for visit in 0..rounds {
                    let start = last.as_ref().or(root.as_ref());
                    let scope =
                        Scope::new(model, ranges, start.and_then(Snapshot::routes)).unwrap();
                    let mut ascent = Ascent::new(scope, start, &mut space);
                    ascent.run(
                        &Round::at_root(visit),
                        PACE,
                        random,
                        Deadline::after(Duration::MAX),
                    );
                    let certificate = ascent.certify().unwrap();
                    assert_admits(&certificate, &ascent.scope, design, seed);
                    best = certificate.bound().max(best);
                    last = Some(ascent.snapshot(&certificate));
                }
                root = root.take().or(last);
                best
            };
        let best = designs
            .iter()
            .min_by_key(|design| model.domains.cost(design))
            .unwrap();
        let bound = ascend(&all_columns(model.domains), 10, best, random);
        // A clamp below the largest module is there to test the bound's truth, and not its strength.
        if model.clamp.is_none_or(|clamp| clamp >= 16) {
            reached += bound as f64 / model.domains.cost(best) as f64;
            cases += 1.0;
        }
        for design in designs.iter().step_by(1 + designs.len() / 4) {
            ascend(&around(design, model, random), 3, design, random);
        }
    });
    assert!(reached / cases > 0.9, "{}", reached / cases);
}

#[test]
fn either_tree_alone_proves_optima_ranges_and_the_price_of_keeping_every_span() {
    let mut proved = 0;
    for (seed, (problem, truth)) in seeds(300).filter_map(|seed| Some((seed, case(seed)?))) {
        let routes = problem.list_routes().unwrap();
        // Routes with limits must give the same proofs when only the oracle knows them.
        let routes = if seed % 2 == 0 {
            routes.without_lists()
        } else {
            routes
        };
        let runner = Runner::BOTH[usize::from(seed % 5 > 0)];
        with_routes(&problem, &routes, seed, |task| {
            let (threads, ties) = (
                if seed % 7 == 0 { 3 } else { 1 },
                problem.method == Method::Mjcp,
            );
            let Some(found) = run_alone(
                &Task {
                    threads,
                    ties,
                    ..task
                },
                runner,
            ) else {
                return;
            };
            assert!(
                (found.bound..=found.cost).contains(&truth.objective),
                "seed {seed}: {found:?}"
            );
            if let Some(range) = found.range {
                let counts = (truth.eliminated.first(), truth.eliminated.last());
                assert_eq!((Some(&range.min), Some(&range.max)), counts, "seed {seed}");
            }
            proved += usize::from(found.bound == found.cost);
            let goal = Goal::CostKeepingAll;
            if ties
                && task.covers.iter().all(Covers::usable)
                && let Some(found) = run_alone(&Task { goal, ..task }, runner)
            {
                assert!(
                    (found.bound..=found.cost).contains(&truth.keeping_all),
                    "seed {seed}: {found:?}"
                );
            }
        });
    }
    println!("{proved} cases are proved");
    assert!(2 * proved > seeds(300).count(), "{proved}");
}

#[test]
fn either_tree_alone_keeps_to_the_count() {
    let (mut proved, mut dearer) = (0, 0);
    for (seed, (mut problem, free)) in seeds(300).filter_map(|seed| Some((seed, case(seed)?))) {
        let count = seed as usize / 2 % 3;
        problem.method = Method::Mjcp;
        problem.min_eliminated = count * usize::from(seed % 5 < 3);
        problem.max_eliminated = (seed % 5 > 1).then_some(count);
        let truth = search(&problem).map(|truth| truth.objective);
        with_task(&problem, seed, |task| {
            let Some(found) = run_alone(&task, Runner::BOTH[seed as usize % 2]) else {
                return;
            };
            let optimum = truth.unwrap_or(u64::MAX);
            assert!(
                (found.bound..=found.cost).contains(&optimum),
                "seed {seed}: {found:?}"
            );
            proved += usize::from(truth == Some(found.bound));
            dearer += usize::from(truth.is_some_and(|own| own > free.objective));
        });
    }
    assert!(
        5 * proved > seeds(300).count() && dearer > 0,
        "{proved}, {dearer}"
    );
}

#[derive(Debug, PartialEq)]
struct Reached {
    cost: u64,
    bound: u64,
    range: Option<EliminationRange>,
}

/// Runs one tree for a fixed amount of work. No heuristic finds the optimum for it, so a node that
/// it closes wrongly shows. `None` if the tree declines the task, or there is no start.
fn run_alone(task: &Task, runner: Runner) -> Option<Reached> {
    const MOST_WORK: u64 = 60_000_000;
    let tuning = Tuning::without([LAGRANGIAN_TREE, BRANCH_AND_CUT][runner as usize]);
    let (task, pool) = (&Task { tuning, ..*task }, Pool::default());
    let greedy = Flows::greedy(task.instance);
    let start = match task.admits(&greedy) {
        true => greedy,
        false => task.thinned(&greedy)?,
    };
    let mut search = Search::new(task, start, &pool);
    search.proof.as_ref()?;
    search.cutsets = Cutset::list(&search.whole);
    let work = |round: &rounds::Round, thread: usize| {
        let mut checker = Checker::new(round, random_stream(task, thread));
        let mut prover = Prover::new(&search, runner, thread);
        let mut highest = 0;
        while !search.finished() && checker.work < MOST_WORK / task.threads as u64 {
            if !prover.step(&mut checker).unwrap() {
                checker.work += 100;
                std::thread::yield_now();
            }
            highest = search.bound().max(highest);
        }
        highest
    };
    let mut bound = 0;
    let run = |round: &rounds::Round| {
        std::thread::scope(|scope| {
            let threads = Vec::from_iter(
                (0..task.threads).map(|thread| scope.spawn(move || work(round, thread))),
            );
            threads
                .into_iter()
                .for_each(|thread| bound = thread.join().unwrap().max(bound));
        });
        Ok(())
    };
    Rounds::new(search.whole).next(&search, true, run).unwrap();
    Some(Reached {
        cost: search.incumbent.cost(),
        bound,
        range: (task.ties && search.ties_are_known())
            .then(|| search.incumbent.eliminated().range()),
    })
}

#[test]
fn without_heuristics_the_two_trees_agree() {
    let mut proved = 0;
    for seed in seeds(40) {
        with_task(&listed(larger(seed, 6..=9)), seed, |task| {
            let usable = |covers: &Covers| covers.usable();
            let keeps_all = seed % 11 == 2 && task.covers.iter().all(usable);
            let task = Task {
                goal: if keeps_all {
                    Goal::CostKeepingAll
                } else {
                    Goal::Cost
                },
                ties: !keeps_all && !seed.is_multiple_of(7) && seed % 8 < 4,
                ..task
            };
            let threads = if seed % 13 == 3 { 3 } else { 1 };
            let Some(found) = run_alone(&Task { threads, ..task }, Runner::Lagrangian) else {
                return;
            };
            let Some(other) = run_alone(&task, Runner::BranchAndCut) else {
                return;
            };
            assert!(
                found.bound.max(other.bound) <= found.cost.min(other.cost),
                "seed {seed}: {found:?}, {other:?}"
            );
            if found.range.is_some() && other.range.is_some() {
                assert_eq!(found, other, "seed {seed}");
            }
            proved += usize::from(found.bound == other.cost);
        });
    }
    println!("{proved} cases are proved");
    assert!(proved > 0);
}
