//! Each price feature on a case small enough to work out.

use std::collections::BTreeMap;

use spansweep_design::{
    Engine, Method, Module, Prices, Problem, RestorationLevel, Rounding, Settings, SpanPrices,
    solve,
};

use crate::cases::{KITE, TRIANGLE, network, optimum, problem, proved, settings};

/// Ten units from A to C on the kite. The designs with fewer than five spans are a triangle with
/// the chord, and the ring without it, each with ten units on every span. With all five spans, the
/// loads add up to at least 25.
fn kite(method: Method, prices: impl Fn(usize) -> SpanPrices) -> Problem {
    Problem::new(
        network(KITE, &[(0, 2, 10)]),
        method,
        Prices::new(0, (0..5).map(prices).collect()).unwrap(),
    )
}

fn module(size: u32, price: u64, channel_price: u64) -> Module {
    let mut module = Module::new(size, price);
    module.channel_price = channel_price;
    module
}

#[test]
fn any_module_sizes() {
    // Each span carries 16: modules of 11 and 5 cost 11, two of 11 cost 14, and four of 5 cost 16.
    let prices = Prices::uniform(vec![Module::new(5, 4), Module::new(11, 7)], 3).unwrap();
    assert_eq!(
        optimum(&Problem::new(
            network(TRIANGLE, &[(0, 1, 16)]),
            Method::Mjcp,
            prices
        )),
        33
    );
}

#[test]
fn prices_for_each_span() {
    // The chord costs 50 and the others 10. MJCP takes the ring, and MSCP must keep the chord and
    // two more.
    let prices = |span| SpanPrices::new(vec![Module::new(10, if span == 4 { 50 } else { 10 })]);
    assert_eq!(optimum(&kite(Method::Mjcp, prices)), 40);
    assert_eq!(optimum(&kite(Method::Mscp, prices)), 70);
}

#[test]
fn a_fixed_cost_favours_fewer_spans() {
    // A unit costs 3 on the chord and 1 elsewhere. The ring costs 40 + 4 F, a triangle 50 + 3 F,
    // and all five spans at least 35 + 5 F.
    let with_fixed = |fixed| {
        kite(Method::Mjcp, |span| {
            let mut prices = SpanPrices::new(vec![Module::new(1, if span == 4 { 3 } else { 1 })]);
            prices.fixed = fixed;
            prices
        })
    };
    assert_eq!(optimum(&with_fixed(6)), 64);
    assert_eq!(optimum(&with_fixed(20)), 110);
}

#[test]
fn lit_channels_favour_less_load() {
    // A module costs 30 on the chord and 10 elsewhere. The ring costs 40 + 40 c, a triangle 50 + 30
    // c, and all five spans at least 70 + 25 c.
    let with_channel = |price| {
        kite(Method::Mjcp, |span| {
            SpanPrices::new(vec![module(12, if span == 4 { 30 } else { 10 }, price)])
        })
    };
    assert_eq!(optimum(&with_channel(0)), 40);
    assert_eq!(optimum(&with_channel(2)), 110);
}

#[test]
fn channels_are_lit_in_the_module_where_they_cost_least() {
    // Each span carries 10: one of each module costs 9 + 4 * 1 + 6 * 2 = 25, three small ones 28,
    // two large ones 26.
    let prices = Prices::uniform(vec![module(4, 6, 1), module(8, 3, 2)], 3).unwrap();
    assert_eq!(
        optimum(&Problem::new(
            network(TRIANGLE, &[(0, 1, 10)]),
            Method::Mscp,
            prices
        )),
        75
    );
}

#[test]
fn a_restoration_level_rounds_up() {
    // Half of 25 is 13, which takes a module of 24 on two spans. The working span takes one of 48.
    let mut problem = problem(network(TRIANGLE, &[(0, 1, 25)]), Method::Mscp, "3x2x");
    problem.levels.fill(RestorationLevel::new(0.5).unwrap());
    assert_eq!(optimum(&problem), 288 + 2 * 186);
}

#[test]
fn pmscp_follows_its_weights() {
    // The chord's spare goes over A-D-C, where a unit weighs 2 against 6 over A-B-C.
    let problem = kite(Method::Pmscp, |span| {
        let mut prices = SpanPrices::new(vec![Module::new(10, 1)]);
        prices.spare_weight = Some(if span < 2 { 3 } else { 1 });
        prices
    });
    let (design, outcome) = proved(&problem, &settings(Engine::Auto));
    assert_eq!(
        design
            .spans
            .iter()
            .map(|span| span.spare)
            .collect::<Vec<_>>(),
        [0, 0, 10, 10, 0]
    );
    assert_eq!(outcome.lower_bound, Some(20));
}

#[test]
fn pmscp_can_round_by_the_papers_text() {
    // 55 units fit in 48 + 12 for 408, but the text takes the one module that holds them, for 446.
    let mut problem = problem(network(TRIANGLE, &[(0, 1, 55)]), Method::Pmscp, "3x2x");
    assert_eq!(optimum(&problem), 3 * 408);
    problem.rounding = Rounding::LargestFirst;
    assert_eq!(optimum(&problem), 3 * 446);
    assert_eq!(
        proved(&problem, &settings(Engine::Auto)).0.spans[0].modules,
        BTreeMap::from([(96, 1)])
    );
}

#[test]
fn dear_channels_in_a_vast_module_cost_what_is_lit() {
    let spans = Vec::from_iter((0..30).map(|node| (node, (node + 1) % 30)));
    let ring = network(&spans, &[(0, 1, 1)]);
    let mut module = Module::new(1_000_000_000, 5);
    module.channel_price = 100_000_000_000;
    let problem = Problem::new(
        ring,
        Method::Mscp,
        Prices::uniform(vec![module], 30).unwrap(),
    );
    let design = solve(&problem, &Settings::default())
        .unwrap()
        .design
        .unwrap();
    assert_eq!(design.cost, 30 * 100_000_000_005);
}
