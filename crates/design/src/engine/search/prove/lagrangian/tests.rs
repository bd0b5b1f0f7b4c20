//! The Lagrangian bound against exhaustive search, and on larger networks against random flows
//! and branch and cut.

use std::ops::{Range, RangeInclusive};
use std::sync::Arc;
use std::time::Duration;

use rand::{RngExt, SeedableRng};
use spansweep_network::{HopLimit, Routes};

use super::ascent::{Ascent, PACE, Round, Workspace};
use super::block::Block;
use super::certificate::Certificate;
use super::cheapest::Tables;
use super::condition::{Condition, Failing};
use super::proximal::Subproblem;
use super::scope::{Model, Scope, all_columns};
use super::snapshot::Snapshot;
use crate::deadline::Deadline;
use crate::engine::count::Count;
use crate::engine::covers::{Covers, gcd};
use crate::engine::flows::Flows;
use crate::engine::instance::Instance;
use crate::engine::log::Log;
use crate::engine::search::check::Checker;
use crate::engine::search::crossings::{Counter, LANES, MOST_CROSSINGS};
use crate::engine::search::cut::Cut;
use crate::engine::search::cutsets::Cutset;
use crate::engine::search::domains::Domains;
use crate::engine::search::problems::Whole;
use crate::engine::search::prove::{Prover, Runner};
use crate::engine::search::rounds::{self, Rounds};
use crate::engine::search::step::Step;
use crate::engine::search::{Pool, Random, Search, random_stream};
use crate::engine::task::{Goal, Task};
use crate::engine::tuning::{BRANCH_AND_CUT, LAGRANGIAN_TREE, Tuning};
use crate::random::{Shape, problem, seeds, with_risks};
use crate::truth::{TINY, Truth, search};
use crate::{EliminationRange, Method, Prices, Problem};

/// Enough spans to survive two cuts, and so few units that every design can still be listed.
const DENSE: Shape = Shape {
    most_chords: 4,
    most_demands: 3,
    most_units: 2,
    ..TINY
};

/// A tiny random problem that the capacity search would take, and all its designs.
fn case(seed: u64) -> Option<(Problem, Truth)> {
    let mut problem = match seed % 3 {
        0 => with_risks(seed, problem(seed, &DENSE)),
        _ => problem(seed, &TINY),
    };
    (problem.min_eliminated, problem.max_eliminated) = (0, None);
    problem.prices = problem.prices.with_channels_in_modules(0.0, 0);
    let truth = (problem.method != Method::Pmscp).then(|| search(&problem))??;
    Some((problem, truth))
}

/// Calls `test` on many cases, with each design as the columns that it takes.
fn for_each_model(cases: u64, mut test: impl FnMut(&Task, &Model, &[Vec<usize>])) {
    for (seed, (problem, truth)) in seeds(cases).filter_map(|seed| Some((seed, case(seed)?))) {
        with_task(&problem, seed, |task| {
            let domains = Domains::complete(&task, u64::MAX, 10_000).unwrap();
            let designs: Vec<Vec<usize>> = (truth.loads.iter())
                .map(|loads| columns_of(&domains, loads.iter().copied()))
                .collect();
            assert_eq!(
                designs.iter().map(|design| domains.cost(design)).min(),
                Some(truth.objective)
            );
            // A low clamp leaves much of these small loads to the capacity beyond it.
            let generates =
                task.instance.unlisted.working || (task.instance.joint && seed % 4 == 0);
            let clamp = generates.then_some([1, 2, 3, 5, 16][seed as usize % 5]);
            test(
                &task,
                &Model::with_clamp(&task, &domains, &[], clamp),
                &designs,
            );
        });
    }
}

/// Calls `test` with the task of finding the least cost, unless the problem is infeasible.
fn with_task(problem: &Problem, seed: u64, test: impl FnOnce(Task)) {
    problem.check().unwrap();
    with_routes(problem, &problem.list_routes().unwrap(), seed, test);
}

fn with_routes(problem: &Problem, routes: &Routes, seed: u64, test: impl FnOnce(Task)) {
    let Ok(instance) = Instance::new(problem, problem.method, routes) else {
        return;
    };
    let covers = Covers::of_spans(problem.prices.spans(), problem.most_load()).unwrap();
    let log = Log::new();
    test(Task {
        seed,
        count: Count::of(problem),
        ..Task::plain(&instance, &problem.prices, &covers, &log)
    });
}

fn columns_of(domains: &Domains, loads: impl Iterator<Item = u64>) -> Vec<usize> {
    (loads.enumerate())
        .map(|(span, load)| domains.column_for(span, load))
        .collect()
}

/// The block's choice for each of its spans in a design.
fn picks_of(block: &Block, design: &[usize]) -> Vec<u32> {
    let pick = |(&span, term): (&u32, &Range<usize>)| {
        let holds = |&pick: &usize| block.choices[pick].column as usize <= design[span as usize];
        term.clone().rfind(holds).unwrap() as u32
    };
    block.spans.iter().zip(&block.terms).map(pick).collect()
}

/// Random ranges that hold the design.
fn around(design: &[usize], model: &Model, random: &mut Random) -> Vec<Range<u32>> {
    let own = all_columns(model.domains)
        .into_iter()
        .zip(design.iter().map(|&column| column as u32));
    own.map(|(all, column)| match random.random_range(0..4) {
        0 => all.start..column + 1,
        1 => random.random_range(all.start..=column)..random.random_range(column + 1..=all.end),
        _ => all,
    })
    .collect()
}

/// The block of every set of spans that can be opened.
fn all_blocks(scope: &Scope) -> Vec<Block> {
    let open: Vec<u32> = (0..scope.spans() as u32)
        .filter(|&span| scope.can_open(span as usize))
        .collect();
    let members = |set: usize| {
        (open.iter().enumerate())
            .filter(|(bit, _)| set >> bit & 1 == 1)
            .map(|(_, &span)| span)
            .collect::<Vec<_>>()
    };
    let mut counter = Counter::default();
    let demands = Vec::from_iter(0..scope.crossings.units.len() as u32);
    (1..1 << open.len())
        .flat_map(|set| Condition::of_set(scope, &members(set)))
        .filter_map(|condition| Block::new(scope, &condition, &demands, &mut counter))
        .collect()
}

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
fn the_dynamic_program_equals_enumeration() {
    let mut unmet = 0;
    for_each_model(60, |task, model, _| {
        let seed = task.seed;
        let random = &mut Random::seed_from_u64(seed);
        let any: Vec<usize> = (0..model.domains.spans())
            .map(|span| random.random_range(model.domains.columns(span)))
            .collect();
        let Some(scope) = Scope::new(model, &around(&any, model, random), None) else {
            return;
        };
        for block in all_blocks(&scope)
            .iter()
            .filter(|block| block.spans.len() <= 4)
        {
            let mut rising = |count: usize| {
                let rises: Vec<i64> = (1..count)
                    .map(|_| random.random_range(-9..20).max(0))
                    .collect();
                (0..count)
                    .map(|end| rises[..end].iter().sum())
                    .collect::<Vec<i64>>()
            };
            let prices: Vec<i64> = block
                .terms
                .iter()
                .flat_map(|term| rising(term.len()))
                .collect();
            let profits = rising(1 + (block.most - block.least) as usize * (seed % 3) as usize / 2);
            let slope = (seed % 4) as i64 * i64::from(!block.rows.is_empty());
            let value = |picks: &Vec<u32>| {
                let above = block.steps_of(picks).checked_sub(block.least)? as usize;
                let price: i64 = picks.iter().map(|&pick| prices[pick as usize]).sum();
                Some(price - profits[above.min(profits.len() - 1)] - slope * above as i64)
            };
            let every = block.terms.iter().fold(vec![Vec::new()], |all, term| {
                let longer = |picks: &Vec<u32>| {
                    term.clone()
                        .map(|pick| [picks.as_slice(), &[pick as u32]].concat())
                        .collect::<Vec<_>>()
                };
                all.iter().flat_map(longer).collect()
            });
            let (mut tables, least) = (Tables::default(), every.iter().filter_map(value).min());
            assert_eq!(
                tables.cheapest(block, &prices, (&profits, slope)),
                least,
                "seed {seed}"
            );
            match least {
                Some(_) => assert_eq!(value(&tables.picks), least, "seed {seed}"),
                None => unmet += 1,
            }
        }
    });
    assert!(unmet > 0);
}

#[test]
fn every_design_meets_every_block_and_cutset() {
    let mut with_transit = 0;
    for_each_model(150, |task, model, designs| {
        let seed = task.seed;
        let random = &mut Random::seed_from_u64(seed);
        let cutsets = Cutset::list(&Whole::new(task));
        for design in designs.iter().step_by(1 + designs.len() / 8) {
            let capacities = model.domains.capacities(design);
            assert!(
                Cutset::broken(&cutsets, model.instance, &capacities, 1).is_empty(),
                "seed {seed}"
            );
            let scope = Scope::new(model, &around(design, model, random), None).unwrap();
            for block in all_blocks(&scope) {
                let picks = picks_of(&block, design);
                assert!(block.steps_of(&picks) >= block.least, "seed {seed}");
                with_transit += usize::from(block.items.iter().any(|item| item.weight > 1));
            }
        }
    });
    assert!(with_transit > 0);
}

#[test]
fn a_cuts_block_admits_all_that_meet_it_and_little_else() {
    let mut refused = 0;
    for_each_model(100, |task, model, _| {
        let seed = task.seed;
        let (random, domains) = (&mut Random::seed_from_u64(seed), model.domains);
        for round in 0..30 {
            let vector: Vec<usize> = (0..domains.spans())
                .map(|span| random.random_range(domains.columns(span)))
                .collect();
            let Some(scope) = Scope::new(model, &around(&vector, model, random), None) else {
                continue;
            };
            let (capacities, most) = (domains.capacities(&vector), [1, 3, 720_720][round % 3]);
            let weights: Vec<u64> = (vector.iter())
                .map(|_| random.random_range(0..=most))
                .collect();
            let held: u64 = weights.iter().zip(&capacities).map(|(a, b)| a * b).sum();
            let need = (held + random.random_range(0..3 * most)).saturating_sub(most);
            let cut = Arc::new(Cut::new(weights.into_iter().enumerate(), need.into()));
            let holds = cut.holds(&capacities);
            if let Some(block) =
                Block::new(&scope, &Condition::Cut(cut), &[], &mut Counter::default())
            {
                let admitted = block.steps_of(&picks_of(&block, &vector)) >= block.least;
                assert!(admitted || !holds, "seed {seed}");
                assert!(admitted == holds || need > 256, "seed {seed}");
                refused += usize::from(!admitted);
            }
        }
    });
    assert!(refused > 0);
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

#[test]
fn the_ascent_comes_near_the_optimum_and_never_passes_a_design() {
    let (mut reached, mut cases) = (0.0, 0.0);
    for_each_model(150, |task, model, designs| {
        let seed = task.seed;
        let (random, mut space) = (&mut Random::seed_from_u64(seed), Workspace::default());
        let mut start: Option<Snapshot> = None;
        let mut ascend =
            |ranges: &[Range<u32>], rounds: u32, design: &[usize], random: &mut Random| {
                let mut ascent = Ascent::new(
                    Scope::new(model, ranges, start.as_ref().and_then(Snapshot::routes)).unwrap(),
                    start.as_ref(),
                    &mut space,
                );
                let mut best = 0;
                for visit in 0..rounds {
                    ascent.run(
                        &Round::at_root(visit),
                        PACE,
                        random,
                        Deadline::after(Duration::MAX),
                    );
                    let certificate = ascent.certify().unwrap();
                    assert_admits(&certificate, &ascent.scope, design, seed);
                    best = certificate.bound().max(best);
                }
                let certificate = ascent.certify().unwrap();
                start.get_or_insert_with(|| ascent.snapshot(&certificate));
                best
            };
        let best = designs
            .iter()
            .min_by_key(|design| model.domains.cost(design))
            .unwrap();
        reached += ascend(&all_columns(model.domains), 10, best, random) as f64
            / model.domains.cost(best) as f64;
        cases += 1.0;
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

/// A random problem too large for exhaustive search. The seed picks among long routes, loads that
/// need coarse steps, demands near a billion, costs near the limit and free modules.
fn larger(seed: u64, nodes: RangeInclusive<usize>) -> Problem {
    let random = &mut Random::seed_from_u64(!seed);
    let scale = [1, 1, 60, 5_000_000][seed as usize % 4];
    let shape = Shape {
        nodes,
        most_chords: 5,
        most_demands: 14,
        most_units: 14 * u64::from(scale),
        largest_unit: 16 * scale,
    };
    let mut problem = problem(seed, &shape);
    if problem.method == Method::Pmscp {
        problem.method = Method::Mjcp;
    }
    if seed.is_multiple_of(3) {
        problem.routes.working = HopLimit::Hops(10);
        problem.routes.budget = 20;
    }
    let mut spans = problem
        .prices
        .with_channels_in_modules(0.0, 0)
        .spans()
        .to_vec();
    for span in &mut spans {
        span.spare_weight = None;
        // Sizes lose their common factor across spans, and unless they are huge, within one too.
        let unit = (span.modules.iter()).fold(0, |unit, module| gcd(unit, module.size.into()));
        let more = random.random_range(0..3);
        let free = seed.is_multiple_of(7) && random.random_bool(0.2);
        for module in &mut span.modules {
            module.size += match scale {
                1 => 0,
                60 => random.random_range(0..3),
                _ => more * (module.size / unit as u32),
            };
            module.price *= u64::from(!free);
        }
    }
    problem.prices = Prices::new(0, spans.clone()).unwrap();
    // Prices double for as long as they are allowed, and their last digit breaks ties.
    while seed % 5 == 1 && spans.iter().any(|span| !span.modules.is_empty()) {
        let mut dearer = spans.clone();
        for module in dearer.iter_mut().flat_map(|span| &mut span.modules) {
            module.price += random.random_range(0..3);
        }
        let Ok(prices) = Prices::new(0, dearer) else {
            break;
        };
        let before = std::mem::replace(&mut problem.prices, prices);
        if problem.check().is_err() {
            problem.prices = before;
            break;
        }
        for span in &mut spans {
            span.fixed *= 2;
            (span.modules.iter_mut()).for_each(|module| module.price = (2 * module.price).max(1));
        }
    }
    problem
}

fn listed(mut problem: Problem) -> Problem {
    for limit in [&mut problem.routes.working, &mut problem.routes.restoration] {
        *limit = (*limit).min(HopLimit::Auto(5));
    }
    problem
}

/// Valid flows on at most two routes for each demand and each failure.
fn random_flows(instance: &Instance, random: &mut Random) -> Flows {
    let tables = [
        (&instance.working, instance.units.len()),
        (&instance.restoration, instance.spans()),
    ];
    let [working, restoration] = tables.map(|(table, groups)| {
        let mut shares = vec![0.0; table.len()];
        let groups = (0..groups).map(|group| table.group(group));
        for routes in groups.filter(|routes| !routes.is_empty()) {
            shares[random.random_range(routes.clone())] = random.random_range(0.0..9.0);
            // This one takes all that is left.
            shares[random.random_range(routes)] = 1e12;
        }
        shares
    });
    Flows::rounded(instance, &working, &restoration)
}

#[test]
fn blocks_count_the_crossings_of_any_flows_and_have_room_for_them() {
    let (mut coarse, mut uncounted, mut many_routes) = (0, 0, 0);
    for seed in seeds(120) {
        with_task(&listed(larger(seed, 6..=11)), seed, |task| {
            let (instance, random) = (task.instance, &mut Random::seed_from_u64(seed));
            let flows = random_flows(instance, random);
            let loads = flows.loads(instance);
            let Some(domains) = Domains::complete(&task, task.value(&flows), 3000) else {
                return;
            };
            let model = Model::with_clamp(&task, &domains, &[], None);
            let design = columns_of(&domains, loads.totals());
            let capacities = domains.capacities(&design);
            let cutsets = Cutset::list(&Whole::new(&task));
            for Cutset { spans, demand } in &cutsets {
                let working: u64 = spans.iter().map(|&span| loads.working[span]).sum();
                assert!(*demand <= working, "seed {seed}");
            }
            assert!(
                Cutset::broken(&cutsets, instance, &capacities, 1).is_empty(),
                "seed {seed}"
            );

            let words: Vec<&[u64]> = (0..instance.units.len())
                .map(|demand| &flows.working[instance.working.group(demand)])
                .filter(|routes| routes.len() > 1)
                .flat_map(|routes| routes.chunks(LANES))
                .collect();
            let scope = Scope::new(&model, &around(&design, &model, random), None).unwrap();
            many_routes += words.len() - scope.crossings.units.len();
            let mut counter = Counter::default();
            for _ in 0..40 {
                let share = random.random_range(0.1..1.0);
                let spans: Vec<u32> = (0..scope.spans() as u32)
                    .filter(|&span| scope.can_open(span as usize) && random.random_bool(share))
                    .collect();
                let condition = Condition::Set(spans.clone(), Failing::ALONE);
                let Some(block) = Block::new(&scope, &condition, &[], &mut counter) else {
                    continue;
                };
                let in_items: u64 = (block.entries.iter())
                    .flat_map(|entry| {
                        let weight = u64::from(block.items[entry.item as usize].weight);
                        (words[entry.word as usize].iter().enumerate())
                            .filter(|(lane, _)| entry.mask >> lane & 1 == 1)
                            .map(move |(_, units)| weight * units)
                    })
                    .sum();
                let mut counted = 0;
                for (route, units) in flows.working.iter().enumerate() {
                    let hops = instance.working.spans(route).iter();
                    let mut crossings = hops.filter(|span| spans.contains(span)).count();
                    if instance.movable(route) && crossings > MOST_CROSSINGS {
                        (crossings, uncounted) = (MOST_CROSSINGS, uncounted + units);
                    }
                    counted += crossings as u64 * units;
                }
                let step = block.room(block.least + 1) - block.room(block.least);
                let need = u64::from(block.least) * step - block.room(block.least);
                assert_eq!(need + in_items, counted, "seed {seed}");
                let steps = block.steps_of(&picks_of(&block, &design));
                assert!(
                    steps >= block.least && block.room(steps) >= in_items,
                    "seed {seed}"
                );
                let rounds = |&span: &u32| !capacities[span as usize].is_multiple_of(step);
                coarse += usize::from(spans.iter().any(rounds));
            }
        });
    }
    assert!(coarse > 0 && uncounted > 0 && many_routes > 0);
}

/// What one tree found.
#[test]
fn any_flows_keep_to_the_rows_and_items_of_blocks_under_a_clamp() {
    let (mut beyond, mut with_items, mut by_share) = (0, 0, 0);
    for seed in seeds(150) {
        let mut problem = listed(larger(seed, 5..=9));
        problem.dual_level = ["0", "0", "0", "1", "0.4"][seed as usize % 5]
            .parse()
            .unwrap();
        if problem.check().is_err() {
            continue;
        }
        with_task(&problem, seed, |task| {
            let (instance, random) = (task.instance, &mut Random::seed_from_u64(seed));
            let flows = random_flows(instance, random);
            let loads = flows.loads(instance);
            let Some(domains) = Domains::complete(&task, task.value(&flows), 3000) else {
                return;
            };
            let clamp = random.random_range(1..=loads.totals().max().unwrap());
            let model = Model::with_clamp(&task, &domains, &[], Some(clamp));
            let design = columns_of(&domains, loads.totals());
            let scope = Scope::new(&model, &around(&design, &model, random), None).unwrap();
            let demands = Vec::from_iter(0..instance.units.len() as u32);
            let mut sets = model.stars.clone();
            let spans = || 0..scope.spans() as u32;
            sets.extend(spans().map(|span| vec![span]));
            sets.extend((0..20).map(|_| spans().filter(|_| random.random_bool(0.6)).collect()));
            (sets.iter_mut()).for_each(|set| set.retain(|&span| scope.can_open(span as usize)));
            for condition in sets.iter().flat_map(|set| Condition::of_set(&scope, set)) {
                let Some(block) = Block::new(&scope, &condition, &demands, &mut Counter::default())
                else {
                    continue;
                };
                let steps = block.steps_of(&picks_of(&block, &design));
                assert!(steps >= block.least, "seed {seed}");
                let tail = |span: u32| scope.tail(design[span as usize]) as f64;
                let load: u64 = block
                    .spans
                    .iter()
                    .map(|&span| loads.working[span as usize])
                    .sum();
                let in_tails: f64 = block.spans.iter().map(|&span| tail(span)).sum();
                for row in &block.rows {
                    let left = in_tails - row.map_or(0.0, tail) * block.loss.share();
                    let room =
                        (f64::from(steps) + left / block.capacity_step as f64) * block.step as f64;
                    assert!(load as f64 <= room * (1.0 + 1e-12), "seed {seed}");
                }
                let mut in_items = 0;
                for item in &block.items {
                    let crossings = instance.working.group(item.key as usize).map(|route| {
                        let hops = instance.working.spans(route).iter();
                        flows.working[route]
                            * hops.filter(|span| block.spans.contains(span)).count() as u64
                    });
                    let crossings: u64 = crossings.sum();
                    assert!(crossings <= item.size, "seed {seed}");
                    in_items += crossings;
                }
                assert!(
                    block.for_items(block.room(steps) as f32) >= in_items as f32,
                    "seed {seed}"
                );
                beyond += usize::from(load > u64::from(steps) * block.step);
                with_items += usize::from(in_items > 0);
                by_share += usize::from(block.step > block.capacity_step);
            }
        });
    }
    assert!(beyond > 0 && with_items > 0 && by_share > 0);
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
