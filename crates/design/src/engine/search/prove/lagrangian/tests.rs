//! The Lagrangian bound against exhaustive search.

use std::cell::Cell;
use std::ops::Range;
use std::time::Duration;

use rand::{RngExt, SeedableRng};

use super::ascent::{Ascent, PACE, Round, Workspace};
use super::block::Block;
use super::certificate::Certificate;
use super::cheapest::Tables;
use super::proximal::Subproblem;
use super::scope::{Model, Scope, all_columns};
use crate::deadline::Deadline;
use crate::engine::covers::Covers;
use crate::engine::instance::Instance;
use crate::engine::log::Log;
use crate::engine::search::Random;
use crate::engine::search::crossings::Counter;
use crate::engine::search::cutsets::Cutset;
use crate::engine::search::domains::Domains;
use crate::engine::task::{Goal, Task};
use crate::random::{problem, seeds};
use crate::truth::{TINY, Truth, search};
use crate::{Method, Problem, Settings, Status, solve};

thread_local! {
    /// Whether proofs that start on this thread do without branch and cut.
    pub static ALONE: Cell<bool> = const { Cell::new(false) };
}

/// A tiny random problem that the capacity search would take, and all its designs.
fn case(seed: u64) -> Option<(Problem, Truth)> {
    let mut problem = problem(seed, &TINY);
    problem.prices = problem.prices.without_channels();
    let truth = (problem.method != Method::Pmscp).then(|| search(&problem))??;
    Some((problem, truth))
}

/// Calls `test` on many cases, with each design as the columns that it takes.
fn for_each_model(cases: u64, mut test: impl FnMut(u64, &Model, &[Vec<usize>])) {
    for (seed, (problem, truth)) in seeds(cases).filter_map(|seed| Some((seed, case(seed)?))) {
        let routes = problem.list_routes().unwrap();
        let instance = Instance::new(&problem, problem.method, &routes).unwrap();
        let covers = Covers::of_spans(problem.prices.spans(), 100).unwrap();
        let task = Task {
            instance: &instance,
            prices: &problem.prices,
            covers: &covers,
            goal: Goal::Cost,
            deadline: Deadline::after(Duration::MAX),
            gap: 0.0,
            threads: 1,
            ties: false,
            brief: false,
            seed,
            log: &Log::new(),
        };
        let domains = Domains::complete(&task, u64::MAX, 10_000).unwrap();
        let columns = |loads: &Vec<u64>| {
            (loads.iter().enumerate())
                .map(|(span, &load)| domains.column_for(span, load))
                .collect()
        };
        let designs: Vec<Vec<usize>> = truth.loads.iter().map(columns).collect();
        assert_eq!(
            designs.iter().map(|design| domains.cost(design)).min(),
            Some(truth.objective)
        );
        test(seed, &Model::new(&instance, &domains), &designs);
    }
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
    (1..1 << open.len())
        .map(|set| Block::new(scope, &members(set), &mut counter))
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
    for_each_model(60, |seed, model, _| {
        let random = &mut Random::seed_from_u64(seed);
        let any: Vec<usize> = (0..model.domains.spans())
            .map(|span| random.random_range(model.domains.columns(span)))
            .collect();
        let Some(scope) = Scope::new(model, &around(&any, model, random)) else {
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
            let value = |picks: &Vec<u32>| {
                let above = block.steps_of(picks).checked_sub(block.least)? as usize;
                let price: i64 = picks.iter().map(|&pick| prices[pick as usize]).sum();
                Some(price - profits[above.min(profits.len() - 1)])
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
                tables.cheapest(block, &prices, &profits),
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
    for_each_model(150, |seed, model, designs| {
        let random = &mut Random::seed_from_u64(seed);
        let cutsets = Cutset::list(model.instance);
        for design in designs.iter().step_by(1 + designs.len() / 8) {
            let capacities = model.domains.capacities(design);
            assert!(
                Cutset::broken(&cutsets, model.instance, &capacities, 1).is_empty(),
                "seed {seed}"
            );
            let scope = Scope::new(model, &around(design, model, random)).unwrap();
            for block in all_blocks(&scope) {
                let pick = |(&span, term): (&u32, &Range<usize>)| {
                    let holds = |&pick: &usize| {
                        block.choices[pick].column as usize <= design[span as usize]
                    };
                    term.clone().rfind(holds).unwrap() as u32
                };
                let picks: Vec<u32> = block.spans.iter().zip(&block.terms).map(pick).collect();
                assert!(block.steps_of(&picks) >= block.least, "seed {seed}");
                with_transit += usize::from(block.items.iter().any(|item| item.weight > 1));
            }
        }
    });
    assert!(with_transit > 0);
}

#[test]
fn any_multipliers_give_a_true_bound() {
    for_each_model(150, |seed, model, designs| {
        let random = &mut Random::seed_from_u64(seed);
        for design in designs.iter().step_by(1 + designs.len() / 8) {
            let scope = Scope::new(model, &around(design, model, random)).unwrap();
            let mut blocks = all_blocks(&scope);
            let wild = [f32::NAN, f32::INFINITY, -3.0, 1e30];
            let subproblems: Vec<Subproblem> = (0..blocks.len().min(3))
                .map(|_| {
                    let mut subproblem =
                        Subproblem::new(blocks.swap_remove(random.random_range(0..blocks.len())));
                    for multiplier in subproblem.rebates.iter_mut().chain(&mut subproblem.tolls) {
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
    for_each_model(150, |seed, model, designs| {
        let (random, mut space) = (&mut Random::seed_from_u64(seed), Workspace::default());
        let mut start = None;
        let mut ascend =
            |ranges: &[Range<u32>], rounds: u32, design: &[usize], random: &mut Random| {
                let mut ascent = Ascent::new(
                    Scope::new(model, ranges).unwrap(),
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
                start.get_or_insert_with(|| ascent.snapshot());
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
fn the_tree_alone_proves_optima_ranges_and_the_price_of_keeping_every_span() {
    ALONE.set(true);
    for (seed, (problem, truth)) in seeds(200).filter_map(|seed| Some((seed, case(seed)?))) {
        let settings = Settings {
            time_limit: Duration::from_secs(600),
            threads: if seed % 7 == 0 { 3 } else { 1 },
            keep_all: true,
            ..Settings::default()
        };
        let outcome = solve(&problem, &settings).unwrap();
        assert_eq!(
            (outcome.status, outcome.lower_bound),
            (Status::Optimal, Some(truth.objective)),
            "seed {seed}"
        );
        if problem.method == Method::Mjcp {
            let range = outcome.elimination_range.unwrap();
            let counts = (truth.eliminated.first(), truth.eliminated.last());
            assert_eq!((Some(&range.min), Some(&range.max)), counts, "seed {seed}");
        }
        if let Some(keep) = outcome.keep_all {
            assert_eq!(
                [keep.cost, keep.lower_bound],
                [truth.keeping_all; 2],
                "seed {seed}"
            );
        }
    }
}
