//! Proofs against exhaustive search.

use std::ops::Range;

use spansweep_design::{Engine, Method, Prices, Problem, SpanVerdict, Status, solve};
use spansweep_network::{HopLimit, LengthLimit, RouteRules};

use crate::cases::{proved, settings};
use crate::random::{Shape, brownfield, problem, seeds, with_risks};
use crate::truth::{TINY, holding_cost, idle_cost, search};

#[test]
fn optima_ranges_and_the_price_of_keeping_every_span_equal_exhaustive_search() {
    let (ties, infeasible) = compare(seeds(450), |seed| problem(seed, &TINY));
    println!(
        "{ties} cases tie with different counts of eliminated spans, and {infeasible} are infeasible"
    );
    assert!(ties > 0 && infeasible > 0);
}

#[test]
fn they_do_with_no_hop_limit_or_with_channel_prices_on_up_to_six_nodes() {
    let shape = Shape {
        nodes: 4..=6,
        most_demands: 3,
        most_units: 3,
        ..TINY
    };
    let (_, infeasible) = compare(seeds(150), |seed| {
        let mut problem = problem(seed, &shape);
        if seed % 3 != 0 {
            problem.routes = RouteRules::new(HopLimit::Unlimited);
        }
        if seed % 3 != 1 {
            let mut spans = problem.prices.spans().to_vec();
            let modules = spans.iter_mut().flat_map(|span| &mut span.modules);
            for (turn, module) in (0..).zip(modules) {
                module.channel_price = 1 + module.price / 20 * (turn * seed % 4);
            }
            problem.prices = Prices::new(0, spans).unwrap();
        }
        problem
    });
    assert!(infeasible < seeds(150).count() / 2);
}

#[test]
fn they_do_with_installed_capacity_caps_and_kept_spans_on_up_to_six_nodes() {
    let six = Shape {
        nodes: 6..=6,
        most_demands: 3,
        most_units: 3,
        ..TINY
    };
    let (ties, infeasible) = compare(seeds(500), |seed| {
        let shape = if seed % 4 == 3 { &six } else { &TINY };
        brownfield(seed, problem(seed, shape))
    });
    println!("{ties} cases tie, and {infeasible} are infeasible");
    assert!(ties > 0 && infeasible < seeds(500).count() / 2);
}

#[test]
fn they_do_with_length_limits_and_no_budget_in_both_engines() {
    let shape = Shape {
        nodes: 4..=6,
        most_chords: 3,
        most_demands: 3,
        most_units: 3,
        ..TINY
    };
    let limited = |seed: u64| {
        let mut problem = problem(seed, &shape);
        // Spans have 0 to 8 km.
        let limit = |km: u64| LengthLimit::from_km(km as f64).unwrap_or(LengthLimit::NONE);
        problem.routes.working_length = limit([0, 3, 7, 10, 14][seed as usize % 5]);
        problem.routes.restoration_length = limit([0, 9, 11, 12, 14, 16, 19][seed as usize % 7]);
        problem.routes.ignores_budget = true;
        problem
    };
    for engine in [Engine::Auto, Engine::Milp] {
        let (_, infeasible) = compare_in(|_| engine, seeds(120), limited);
        assert!(infeasible < seeds(120).count() / 2, "{infeasible}");
    }
    let is_dearer = |&seed: &u64| {
        let mut free = limited(seed);
        (free.routes.working_length, free.routes.restoration_length) = Default::default();
        let optima = search(&limited(seed)).zip(search(&free));
        optima.is_some_and(|(limited, free)| limited.objective > free.objective)
    };
    assert!(seeds(120).filter(is_dearer).nth(4).is_some());
}

#[test]
fn they_and_the_verdicts_do_with_groups_dual_levels_dropped_spans_and_bounds_on_the_count() {
    let shape = Shape {
        nodes: 4..=6,
        most_chords: 4,
        most_demands: 3,
        most_units: 2,
        ..TINY
    };
    let plain = |seed: u64| match seed % 3 {
        0 => brownfield(seed, problem(seed, &shape)),
        _ => problem(seed, &shape),
    };
    let risky = |seed: u64| with_risks(seed, plain(seed));
    let engine = |seed: u64| [Engine::Milp, Engine::Auto][usize::from(!seed.is_multiple_of(8))];
    let (_, infeasible) = compare_in(engine, seeds(300), risky);
    assert!(infeasible < seeds(300).count() * 2 / 3, "{infeasible}");
    let is_dearer = |&seed: &u64| {
        let optima = search(&risky(seed)).zip(search(&plain(seed)));
        optima.is_some_and(|(risky, plain)| risky.objective > plain.objective)
    };
    assert!(seeds(300).filter(is_dearer).nth(20).is_some());
}

/// Counts the cases whose optima eliminate different numbers of spans, and those that are infeasible.
fn compare(seeds: Range<u64>, problem_of: impl Fn(u64) -> Problem) -> (usize, usize) {
    let engine = |seed| {
        if seed % 10 == 0 {
            Engine::Milp
        } else {
            Engine::Auto
        }
    };
    compare_in(engine, seeds, problem_of)
}

fn compare_in(
    engine_of: impl Fn(u64) -> Engine,
    seeds: Range<u64>,
    problem_of: impl Fn(u64) -> Problem,
) -> (usize, usize) {
    let (mut ties, mut infeasible) = (0, 0);
    for seed in seeds {
        let problem = problem_of(seed);
        let mut settings = settings(engine_of(seed));
        settings.keep_all = true;
        settings.verdicts = seed % 4 == 1 || seed % 16 == 8;
        settings.threads = if seed % 7 == 0 { 3 } else { 1 };
        let Some(truth) = search(&problem) else {
            let outcome = solve(&problem, &settings).unwrap();
            assert_eq!(outcome.status, Status::Infeasible, "seed {seed}");
            let message = outcome.message.unwrap();
            assert!(
                !outcome.faulty_spans.is_empty() || message.contains("eliminate"),
                "seed {seed}"
            );
            if message.contains("would give one") {
                let mut spans = problem.prices.spans().to_vec();
                (outcome.faulty_spans.iter()).for_each(|&span| spans[span].installed = 80);
                let mut eased = problem;
                (eased.min_eliminated, eased.max_eliminated) = (0, None);
                eased.prices = Prices::new(0, spans).unwrap();
                assert!(search(&eased).is_some(), "seed {seed}");
            }
            infeasible += 1;
            continue;
        };
        let (design, outcome) = proved(&problem, &settings);
        let loads = design.spans.iter().map(|span| span.working + span.spare);
        let holds = |least: &Vec<u64>| loads.clone().zip(least).all(|(load, &least)| load >= least);
        assert!(truth.loads.iter().any(holds), "seed {seed}");
        assert_eq!(problem.objective(&design), truth.objective, "seed {seed}");
        if settings.verdicts && problem.method != Method::Pmscp {
            let figures = |own: &SpanVerdict| {
                [own.kept, own.dropped].map(|side| (side.cost, side.lower_bound))
            };
            let expected = truth
                .alternatives
                .iter()
                .map(|sides| sides.map(|cost| (cost, cost)));
            assert_eq!(
                Vec::from_iter(outcome.verdicts.iter().map(figures)),
                Vec::from_iter(expected),
                "seed {seed}"
            );
        }
        if problem.method == Method::Mjcp {
            let spans = problem.prices.spans();
            let is_free = spans
                .iter()
                .any(|span| !span.kept && holding_cost(span) == Some(0));
            let counts = truth.eliminated.first().zip(truth.eliminated.last());
            let range = outcome.elimination_range;
            assert_eq!(
                range.as_ref().map(|range| (&range.min, &range.max)),
                counts.filter(|_| !is_free),
                "seed {seed}"
            );
            ties += usize::from(range.is_some_and(|range| range.min < range.max));
            let keepable = spans.iter().all(|span| idle_cost(span).is_some());
            let expected = keepable.then_some((truth.keeping_all, truth.keeping_all));
            assert_eq!(
                outcome.keep_all.map(|keep| (keep.cost, keep.lower_bound)),
                expected,
                "seed {seed}"
            );
        }
    }
    (ties, infeasible)
}
