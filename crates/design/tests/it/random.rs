//! Seeded random problems that vary everything a problem has.

use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::{SliceRandom, index};
use rand::{RngExt, SeedableRng};
use spansweep_design::{Economy, Method, Module, Prices, Problem, RestorationLevel, SpanPrices};
use spansweep_network::{Demand, HopLimit, Network, Node, RiskGroup, Span};

type Random = Xoshiro256PlusPlus;

/// The seeds to try: a quick share, or `SPANSWEEP_CASES` of them.
pub fn seeds(quick: u64) -> std::ops::Range<u64> {
    let number = |name: &str| {
        std::env::var(name)
            .ok()
            .map(|text| text.parse::<u64>().unwrap())
    };
    let first = number("SPANSWEEP_FIRST_CASE").unwrap_or(0);
    first..first + number("SPANSWEEP_CASES").unwrap_or(quick)
}

pub struct Shape {
    pub nodes: std::ops::RangeInclusive<usize>,
    pub most_chords: usize,
    pub most_demands: usize,
    pub most_units: u64,
    /// Module sizes are multiples of a number up to this.
    pub largest_unit: u32,
}

pub fn problem(seed: u64, shape: &Shape) -> Problem {
    let random = &mut Random::seed_from_u64(seed);
    let network = network(random, shape);
    let spans = network.spans().len();
    let method = [
        Method::Pmscp,
        Method::Mscp,
        Method::Mscp,
        Method::Mjcp,
        Method::Mjcp,
        Method::Mjcp,
        Method::Mjcp,
        Method::Mjcp,
    ];
    let mut problem = Problem::new(
        network,
        method[random.random_range(0..method.len())],
        prices(random, spans, shape),
    );
    let limit = |random: &mut Random| match random.random_range(0..6) {
        0 => HopLimit::Auto(random.random_range(1..4)),
        1 | 2 => HopLimit::Auto(5),
        _ => HopLimit::Hops(random.random_range(2..6)),
    };
    problem.routes.restoration = limit(random);
    problem.routes.working = if random.random_bool(0.3) {
        limit(random)
    } else {
        problem.routes.restoration
    };
    match seed % 9 {
        1 => problem.routes.working = HopLimit::Unlimited,
        2 => problem.routes.restoration = HopLimit::Unlimited,
        3 | 4 => {
            (problem.routes.working, problem.routes.restoration) =
                (HopLimit::Unlimited, HopLimit::Unlimited)
        }
        _ => {}
    }
    if random.random_bool(0.15) {
        problem.routes.budget = random.random_range(2..4);
    }
    if random.random_bool(0.3) {
        let shares = [
            0.0,
            0.25,
            1.0 / 3.0,
            0.5,
            0.9,
            1.0,
            1.0,
            5.0 / 7.0,
            0.500_000_000_000_1,
            1e-12,
        ];
        problem.levels.fill_with(|| {
            RestorationLevel::new(shares[random.random_range(0..shares.len())]).unwrap()
        });
    }
    problem
}

/// The problem with units installed on some spans, caps on some, and some that must be kept.
#[allow(dead_code, reason = "the crate's unit tests share this file")]
pub fn brownfield(seed: u64, mut problem: Problem) -> Problem {
    let random = &mut Random::seed_from_u64(!seed);
    let [installed, capped, kept] =
        [0.4, 0.6, 0.3].map(|share| share * f64::from(random.random_bool(0.7)));
    let load = problem.network.total_demand();
    let mut spans = problem.prices.spans().to_vec();
    for span in &mut spans {
        if random.random_bool(installed) {
            span.installed = random.random_range(1..=load);
        }
        span.max_modules = (random.random_bool(capped))
            .then(|| [0, 1, 1, 1, 1, 2, 2, 3][random.random_range(0..8)]);
        span.kept = random.random_bool(kept);
    }
    problem.prices = Prices::new(0, spans).unwrap();
    problem
}

/// The problem with some of: risk groups, a dual level, a dropped span and bounds on the count.
#[allow(dead_code, reason = "the crate's unit tests share this file")]
pub fn with_risks(seed: u64, mut problem: Problem) -> Problem {
    let random = &mut Random::seed_from_u64(seed.rotate_left(20));
    let (network, count) = (&problem.network, problem.network.spans().len());
    let mut spans = network.spans().to_vec();
    let dropped = random.random_range(0..5 * count);
    if dropped < count && !problem.prices.spans()[dropped].kept {
        spans[dropped].dropped = true;
    }
    let groups = Vec::from_iter(
        (0..[0, 0, 1, 2, 3][random.random_range(0..5)]).map(|number| {
            let size = 2 + usize::from(random.random_bool(0.25));
            RiskGroup::new(format!("duct {number}"), index::sample(random, count, size))
        }),
    );
    let network = Network::new(
        "risky",
        network.nodes().to_vec(),
        spans,
        network.demands().to_vec(),
    );
    let network = network.unwrap().with_risk_groups(groups).unwrap();
    let new = Problem::new(network, problem.method, problem.prices);
    (problem.network, problem.prices) = (new.network, new.prices);
    problem.dual_level = ["0", "0", "0", "1", "1/2", "0.3"][random.random_range(0..6)]
        .parse()
        .unwrap();
    if random.random_bool(0.3) {
        problem.min_eliminated = random.random_range(1..4);
    }
    problem.max_eliminated =
        (random.random_bool(0.3)).then(|| problem.min_eliminated + random.random_range(0..2));
    problem
}

/// A ring with chords, and sometimes one more node on an unprotected bridge.
fn network(random: &mut Random, shape: &Shape) -> Network {
    let ring = random.random_range(shape.nodes.clone());
    let pairs = |nodes: usize, random: &mut Random| {
        let mut pairs: Vec<_> = (0..nodes)
            .flat_map(|a| (a + 1..nodes).map(move |b| (a, b)))
            .collect();
        pairs.shuffle(random);
        pairs
    };
    let chords = pairs(ring, random)
        .into_iter()
        .filter(|&(a, b)| b > a + 1 && b - a < ring - 1)
        .take(random.random_range(1..=shape.most_chords));
    let ends: Vec<_> = (0..ring)
        .map(|node| (node, (node + 1) % ring))
        .chain(chords)
        .collect();
    let mut spans: Vec<_> = ends
        .into_iter()
        .map(|(a, b)| Span::new(a, b, random.random_range(0..9).into()))
        .collect();
    let nodes = ring + usize::from(random.random_bool(0.15));
    if nodes > ring {
        let mut bridge = Span::new(ring, random.random_range(0..ring), 1.0);
        bridge.protected = false;
        spans.push(bridge);
    }
    let most_units = random.random_range(1..=shape.most_units);
    let wanted = pairs(nodes, random)
        .into_iter()
        .take(random.random_range(shape.most_demands.div_ceil(3)..=shape.most_demands));
    let demands = wanted
        .map(|(a, b)| Demand::new(a, b, random.random_range(1..=most_units)))
        .collect();
    Network::new(
        "random",
        (0..nodes)
            .map(|node| Node::new(format!("N{node}")))
            .collect(),
        spans,
        demands,
    )
    .unwrap()
}

fn prices(random: &mut Random, spans: usize, shape: &Shape) -> Prices {
    let unit = random.random_range(shape.largest_unit.div_ceil(4)..=shape.largest_unit);
    let lists: [&[u32]; 6] = [
        &[1, 2, 4, 8],
        &[1, 2, 4, 8],
        &[1, 4],
        &[2, 3, 7],
        &[2],
        &[1, 3, 5, 16],
    ];
    let sizes: Vec<u32> = lists[random.random_range(0..lists.len())]
        .iter()
        .map(|size| size * unit)
        .collect();
    let scheme = ["3x2x", "4x2x", "6x2x", "2x2x", "2x1.2x", "2x3x"][random.random_range(0..6)];
    let base = scheme
        .parse::<Economy>()
        .unwrap()
        .modules(&sizes, [3, 120, 99_991][random.random_range(0..3)])
        .unwrap();
    let [by_span, fixed, channels, weights, gaps] =
        [0.35, 0.2, 0.1, 0.3, 0.1].map(|chance| random.random_bool(chance));
    let typical = base[0].price;
    let span = |random: &mut Random| {
        let factor = if by_span {
            random.random_range(1..5)
        } else {
            1
        };
        let mut modules: Vec<_> = base
            .iter()
            .map(|module| Module::new(module.size, module.price * factor))
            .collect();
        if channels {
            modules
                .iter_mut()
                .for_each(|module| module.channel_price = random.random_range(0..=typical / 8 + 1));
        }
        modules.retain(|_| !gaps || random.random_bool(0.7));
        let mut prices = SpanPrices::new(modules);
        prices.fixed = if fixed {
            random.random_range(0..3 * typical)
        } else {
            0
        };
        prices.spare_weight = weights.then(|| random.random_range(1..9));
        prices
    };
    Prices::new(0, (0..spans).map(|_| span(random)).collect()).unwrap()
}
