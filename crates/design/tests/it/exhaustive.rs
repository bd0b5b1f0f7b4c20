//! Proofs against exhaustive search.

use spansweep_design::{Engine, Method, Status, solve};

use crate::cases::{proved, settings};
use crate::random::{problem, seeds};
use crate::truth::{TINY, search};

#[test]
fn optima_ranges_and_the_price_of_keeping_every_span_equal_exhaustive_search() {
    let (mut ties, mut infeasible) = (0, 0);
    for seed in seeds(450) {
        let problem = problem(seed, &TINY);
        let mut settings = settings(if seed % 10 == 0 {
            Engine::Milp
        } else {
            Engine::Auto
        });
        settings.keep_all = true;
        settings.threads = if seed % 7 == 0 { 3 } else { 1 };
        let Some(truth) = search(&problem) else {
            let outcome = solve(&problem, &settings).unwrap();
            assert_eq!(outcome.status, Status::Infeasible, "seed {seed}");
            assert!(!outcome.faulty_spans.is_empty(), "seed {seed}");
            infeasible += 1;
            continue;
        };
        let (design, outcome) = proved(&problem, &settings);
        let loads = design.spans.iter().map(|span| span.working + span.spare);
        let holds = |least: &Vec<u64>| loads.clone().zip(least).all(|(load, &least)| load >= least);
        assert!(truth.loads.iter().any(holds), "seed {seed}");
        assert_eq!(problem.objective(&design), truth.objective, "seed {seed}");
        if problem.method == Method::Mjcp {
            let range = outcome
                .elimination_range
                .unwrap_or_else(|| panic!("no range for seed {seed}"));
            assert_eq!(
                (Some(&range.min), Some(&range.max)),
                (truth.eliminated.first(), truth.eliminated.last()),
                "seed {seed}"
            );
            ties += usize::from(range.min < range.max);
            let keepable = problem
                .prices
                .spans()
                .iter()
                .all(|prices| !prices.modules.is_empty());
            let expected = keepable.then_some((truth.keeping_all, truth.keeping_all));
            assert_eq!(
                outcome.keep_all.map(|keep| (keep.cost, keep.lower_bound)),
                expected,
                "seed {seed}"
            );
        }
    }
    println!(
        "{ties} cases tie with different counts of eliminated spans, and {infeasible} are infeasible"
    );
    assert!(ties > 0 && infeasible > 0);
}
