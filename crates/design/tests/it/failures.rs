//! Failures of several spans, and verdicts.

use spansweep_design::{
    Engine, Method, Module, Prices, Problem, SpanPrices, Status, Verdict, solve, verify,
};
use spansweep_network::{HopLimit, RiskGroup, RouteRules};

use crate::cases::{KITE, network, optimum, proved, settings};
use crate::random::{Shape, problem, seeds, with_risks};

/// A-B and A-C each work 2 units. Cut together, both restore over A-D and then D-B or D-C.
fn duct(cut: &[usize], limit: HopLimit) -> Problem {
    let network = network(
        &[(0, 1), (0, 2), (0, 3), (3, 1), (3, 2)],
        &[(0, 1, 2), (0, 2, 2)],
    );
    let network = network
        .with_risk_groups(vec![RiskGroup::new("duct", cut.to_vec())])
        .unwrap();
    let prices = Prices::uniform(vec![Module::new(1, 1)], 5).unwrap();
    let mut problem = Problem::new(network, Method::Mscp, prices);
    problem.routes = RouteRules::new(limit);
    problem
}

#[test]
fn two_spans_in_one_duct_share_the_spare() {
    for limit in [HopLimit::Hops(3), HopLimit::Unlimited] {
        assert_eq!(optimum(&duct(&[0], limit)), 10);
        assert_eq!(optimum(&duct(&[0, 1], limit)), 12);
        // With D-B, the cut of A-B leaves B alone, so nothing can be asked of it.
        let parting = duct(&[0, 3], limit);
        assert_eq!(parting.multiple_failures()[0].exempt, [0, 3]);
        assert_eq!(optimum(&parting), 10);
    }
}

#[test]
fn a_hop_limit_that_leaves_a_group_no_route_is_named_with_the_group() {
    let outcome = solve(&duct(&[0, 2], HopLimit::Hops(2)), &settings(Engine::Auto)).unwrap();
    assert_eq!(
        (outcome.status, outcome.faulty_spans),
        (Status::Infeasible, vec![0])
    );
    let message = outcome.message.unwrap();
    assert!(message.contains("when spans A-B, A-D are cut"), "{message}");
}

#[test]
fn the_verifier_refuses_a_group_that_is_not_restored_or_is_restored_over_itself() {
    let problem = duct(&[0, 1], HopLimit::Unlimited);
    let (design, _) = proved(&problem, &settings(Engine::Auto));
    let fault = |change: &dyn Fn(&mut spansweep_design::Design)| {
        let mut design = design.clone();
        change(&mut design);
        verify(&problem, &problem.list_routes().unwrap(), &design)
            .unwrap_err()
            .to_string()
    };
    for (said, cause) in [
        (
            fault(&|design| design.multiple.clear()),
            "when it is cut with A-C, needs 2 units",
        ),
        (
            fault(&|design| design.multiple[0].restoration[0].spans = vec![1, 4, 3]),
            "crosses A-C",
        ),
        (
            fault(&|design| design.multiple[0].cut = vec![0, 1, 99]),
            "no failure of this problem",
        ),
        (
            fault(&|design| design.multiple[0].restoration[0].failed = 99),
            "no failure of this problem",
        ),
        (
            fault(&|design| design.spans[2].spare = 2),
            "the most that a failure borrows is 4",
        ),
    ] {
        assert!(said.contains(cause), "{said}");
    }
}

#[test]
fn the_engines_agree_on_loads_too_large_for_exhaustive_search() {
    let shape = Shape {
        nodes: 4..=5,
        most_chords: 5,
        most_demands: 4,
        most_units: 6,
        largest_unit: 3,
    };
    let mut proofs = 0;
    for seed in seeds(12) {
        let problem = with_risks(seed, problem(seed, &shape));
        let [search, equations] = [Engine::Auto, Engine::Milp].map(|engine| {
            let mut settings = settings(engine);
            settings.elimination_range = false;
            solve(&problem, &settings).unwrap()
        });
        assert_eq!(
            (search.status, search.lower_bound),
            (equations.status, equations.lower_bound),
            "seed {seed}"
        );
        proofs += usize::from(search.status == Status::Optimal);
    }
    assert!(3 * proofs > seeds(12).count(), "{proofs}");
}

#[test]
fn a_span_that_a_free_module_can_hold_gives_no_range_but_either_verdict() {
    let mut free = Module::new(4, 0);
    free.channel_price = 10;
    let mut spans = vec![SpanPrices::new(vec![Module::new(4, 10)]); 5];
    spans[2] = SpanPrices::new(vec![free]);
    spans[2].installed = 4;
    let prices = Prices::new(0, spans).unwrap();
    let problem = Problem::new(network(KITE, &[(0, 1, 1)]), Method::Mjcp, prices);
    let mut settings = settings(Engine::Auto);
    settings.verdicts = true;
    let (design, outcome) = proved(&problem, &settings);
    assert_eq!((design.cost, outcome.elimination_range), (30, None));
    assert_eq!(outcome.verdicts[2].verdict(), Verdict::Either);
}
