//! The Lagrangian bound against exhaustive search, and on larger networks against random flows
//! and branch and cut.

mod blocks;
mod bounds;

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
