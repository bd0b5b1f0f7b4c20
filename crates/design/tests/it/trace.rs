//! The course of a solve, and what the seed changes.

use spansweep_design::{Engine, Method};

use crate::cases::{generated, proved, settings};

#[test]
fn a_trace_closes_in_on_the_result() {
    for &method in Method::ALL {
        for engine in [Engine::Auto, Engine::Milp] {
            let problem = generated(5, 1, method, "6x2x");
            let mut settings = settings(engine);
            settings.elimination_range = engine == Engine::Auto;
            assert_eq!(proved(&problem, &settings).1.trace, []);

            (settings.trace, settings.keep_all) = (true, true);
            let (design, outcome) = proved(&problem, &settings);
            let (trace, best) = (outcome.trace, problem.objective(&design));
            assert!(trace.len() > 1);
            assert!(trace.is_sorted_by(|a, b| {
                a.seconds <= b.seconds && a.cost >= b.cost && a.lower_bound <= b.lower_bound
            }));
            let end = trace.last().unwrap();
            assert_eq!(
                (end.cost, end.lower_bound, end.spans_eliminated),
                (best, best, design.spans_eliminated())
            );
        }
    }
}

#[test]
fn a_seed_fixes_the_path_and_leaves_the_optimum() {
    let problem = generated(9, 2, Method::Mjcp, "6x2x");
    let costs_on_the_way = |seed| {
        let mut settings = settings(Engine::Auto);
        (settings.trace, settings.seed) = (true, seed);
        let trace = proved(&problem, &settings).1.trace;
        let mut costs: Vec<u64> = trace.iter().map(|point| point.cost).collect();
        costs.dedup();
        costs
    };
    let [first, again, other] = [1, 1, 2].map(costs_on_the_way);
    assert_eq!(first, again);
    assert_ne!(first, other);
    assert_eq!(first.last(), other.last());
}
