//! Prices of many digits, where designs differ by less than HiGHS's rounding errors.

use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use spansweep_design::{Engine, Prices, Problem, Status, solve};

use crate::cases::settings;
use crate::random::{Shape, problem, seeds};

const TINY: Shape = Shape {
    nodes: 4..=5,
    most_chords: 2,
    most_demands: 5,
    most_units: 12,
    largest_unit: 10,
};

/// A random problem whose dearest module has `digits` digits, and whose ties the last one breaks.
fn near_ties(seed: u64, digits: u32) -> Problem {
    let mut problem = problem(seed, &TINY);
    let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
    let mut spans = problem.prices.spans().to_vec();
    let prices = spans
        .iter()
        .flat_map(|span| &span.modules)
        .map(|module| module.price);
    let factor = (10_u64.pow(digits - 1) / prices.max().unwrap_or(1)).max(1);
    let mut refined = |amount: u64| amount * factor + random.random_range(0..3);
    for span in &mut spans {
        for module in &mut span.modules {
            (module.price, module.channel_price) = (refined(module.price), 0);
        }
        span.fixed *= factor;
        span.spare_weight = span
            .spare_weight
            .map(|weight| weight * 10_u64.pow(digits - 3) + refined(0));
    }
    problem.prices = Prices::new(0, spans).unwrap();
    problem
}

/// Whether HiGHS proves the case. Its bounds must not pass the optima that the search proves.
fn is_proved_on_highs(seed: u64, digits: u32) -> bool {
    let problem = near_ties(seed, digits);
    let [exact, found] = [Engine::Auto, Engine::Milp].map(|engine| {
        let mut settings = settings(engine);
        (settings.elimination_range, settings.keep_all) = (false, true);
        solve(&problem, &settings).unwrap()
    });
    let optimum = exact
        .design
        .as_ref()
        .map(|design| problem.objective(design));
    assert!(
        found.lower_bound <= optimum,
        "seed {seed}, {digits} digits: {:?} > {optimum:?}",
        found.lower_bound
    );
    assert!(
        found.keep_all.map(|kept| kept.lower_bound) <= exact.keep_all.map(|kept| kept.cost),
        "seed {seed}, {digits} digits"
    );
    found.status == Status::Optimal
}

#[test]
fn no_bound_from_highs_passes_the_optimum() {
    let proved = seeds(12)
        .filter(|&seed| is_proved_on_highs(seed, 7 + seed as u32 % 6))
        .count();
    println!("{proved} cases are proved");
    assert!(proved > 0);
}

/// Left to round for itself, HiGHS calls 46,000,000,008 optimal here.
#[test]
fn highs_finds_the_design_that_is_cheaper_in_the_eleventh_digit() {
    assert!(is_proved_on_highs(42, 11));
}
