//! Loads and modules so large that HiGHS's tolerances hide a unit.

use spansweep_design::{Engine, Method, Module, Prices, Problem, SpanPrices, Status, solve};
use spansweep_network::{HopLimit, RouteRules};

use crate::cases::{TRIANGLE, network, problem, proved, settings};

const ENGINES: [Engine; 2] = [Engine::Auto, Engine::Milp];

/// A triangle with `direct + around` units from A to B. It has installed just what it needs at this
/// level of restoration if `around` of them work through C, so its optimum is zero.
fn planted([direct, around]: [u64; 2], [part, whole]: [u64; 2], offer: &SpanPrices) -> Problem {
    let restored = |working: u64| (working * part).div_ceil(whole);
    let detour = around + restored(direct.max(around));
    let spans = [direct + restored(around), detour, detour].map(|installed| {
        let mut span = offer.clone();
        span.installed = installed;
        span
    });
    let mut problem = Problem::new(
        network(TRIANGLE, &[(0, 1, direct + around)]),
        Method::Mjcp,
        Prices::new(0, spans.into()).unwrap(),
    );
    problem
        .levels
        .fill(format!("{part}/{whole}").parse().unwrap());
    problem
}

fn no_modules() -> SpanPrices {
    let mut offer = SpanPrices::new(vec![Module::new(96, 75)]);
    offer.max_modules = Some(0);
    offer
}

/// HiGHS finds no room in any of these.
#[test]
fn capacity_that_just_holds_a_design_is_enough() {
    for (split, tenths) in [
        ([45_280_031, 43_342_194], 7),
        ([39_479_061, 46_241_642], 7),
        ([20_869_100, 34_830_072], 8),
    ] {
        for engine in ENGINES {
            let problem = planted(split, [tenths, 10], &no_modules());
            assert_eq!(proved(&problem, &settings(engine)).0.cost, 0);
        }
    }
}

/// HiGHS calls one module optimal in each of these. In the last two it takes no heavy load.
#[test]
fn no_module_is_proved_necessary_where_the_installed_units_will_do() {
    for (split, parts, size) in [
        ([2_130_357, 25_689_640], 1_000_000, 1_000_000),
        ([58_351_890, 89_894_251], 1_000_000, 10_000_000),
        ([20_012, 28_986], 4126, 250_000),
        ([7558, 7423], 7367, 122_687),
    ] {
        let offer = SpanPrices::new(vec![Module::new(size, 75)]);
        let mut problem = planted(split, [parts - 1, parts], &offer);
        problem.routes.working = HopLimit::Unlimited;
        problem.routes.restoration = HopLimit::Hops(2);
        let outcome = solve(&problem, &settings(Engine::Milp)).unwrap();
        assert_eq!(outcome.lower_bound, Some(0), "{split:?}");
        assert!(outcome.design.is_some() && !outcome.rests_on_highs);
    }
}

#[test]
fn too_little_capacity_is_proved_without_highs() {
    let mut problem = planted([31_415_927, 2_718_281], [7, 10], &no_modules());
    problem.network = network(TRIANGLE, &[(0, 1, 40_000_000)]);
    for engine in ENGINES {
        let outcome = solve(&problem, &settings(engine)).unwrap();
        assert_eq!(
            (outcome.status, outcome.rests_on_highs),
            (Status::Infeasible, false)
        );
    }
}

#[test]
fn a_heavy_cost_gets_a_close_bound_of_our_own() {
    // Each span carries the whole demand, as working or as spare.
    let optimum = 3 * (500_000 * 446 + 120);
    for method in [Method::Mscp, Method::Mjcp] {
        for engine in ENGINES {
            let problem = problem(network(TRIANGLE, &[(0, 1, 48_000_005)]), method, "3x2x");
            let outcome = solve(&problem, &settings(engine)).unwrap();
            let bound = outcome.lower_bound.unwrap();
            assert!((optimum - 360..=optimum).contains(&bound), "{bound}");
            assert_eq!(outcome.design.unwrap().cost, optimum);
            assert!(!outcome.rests_on_highs && !outcome.timed_out);
            assert!(bound == optimum || outcome.message.unwrap().contains("demand_unit"));
        }
    }
}

#[test]
fn the_least_spare_of_a_heavy_load_is_proved_without_highs() {
    for hops in ["auto", "none"] {
        for engine in ENGINES {
            let demands = [(0, 1, 30_000_001), (1, 2, 7_000_003)];
            let mut problem = problem(network(TRIANGLE, &demands), Method::Pmscp, "3x2x");
            problem.routes = RouteRules::new(hops.parse().unwrap());
            let (_, outcome) = proved(&problem, &settings(engine));
            assert_eq!(outcome.lower_bound, Some(2 * 30_000_001 + 7_000_003));
            assert!(!outcome.rests_on_highs);
        }
    }
}

#[test]
fn highs_is_believed_only_while_a_switch_or_a_module_cannot_hide_a_unit() {
    for (units, size, fixed, is_believed) in [
        (100_005, 96, 50, true),
        (900_005, 96, 0, true),
        (900_005, 96, 50, false),
        (105, 200_000, 0, true),
        (105, 4_000_000, 0, false),
    ] {
        let mut offer = SpanPrices::new(vec![Module::new(size, 7)]);
        offer.fixed = fixed;
        let prices = Prices::new(0, vec![offer; 3]).unwrap();
        let problem = Problem::new(network(TRIANGLE, &[(0, 1, units)]), Method::Mscp, prices);
        let outcome = solve(&problem, &settings(Engine::Milp)).unwrap();
        let optimum = 3 * (units.div_ceil(size.into()) * 7 + fixed);
        assert_eq!(outcome.design.unwrap().cost, optimum);
        assert_eq!(outcome.rests_on_highs, is_believed, "{units}, {size}");
        assert!(outcome.lower_bound <= Some(optimum));
        assert!(outcome.status == Status::Optimal || !is_believed);
    }
}
