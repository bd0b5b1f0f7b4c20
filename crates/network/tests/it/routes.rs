//! Route lists, against an exhaustive search and on graphs where that would never end.

use std::time::Instant;

use spansweep_network::graph::Length;
use spansweep_network::{
    Demand, HopLimit, LengthLimit, Network, Node, Route, RouteError, RouteRules, Routes, Scope,
    Span,
};

use crate::support::Random;

fn network(nodes: usize, spans: Vec<Span>, demands: Vec<Demand>) -> Network {
    Network::new(
        "test",
        (0..nodes).map(|n| Node::new(n.to_string())).collect(),
        spans,
        demands,
    )
    .unwrap()
}

fn pairs(nodes: std::ops::Range<usize>) -> impl Iterator<Item = (usize, usize)> {
    nodes
        .clone()
        .flat_map(move |a| (a + 1..nodes.end).map(move |b| (a, b)))
}

fn every_path(spans: &[Span], visited: &mut Vec<usize>, target: usize) -> Vec<Route> {
    let here = visited[visited.len() - 1];
    if here == target {
        return vec![Vec::new()];
    }
    let mut paths = Vec::new();
    for (j, span) in spans
        .iter()
        .enumerate()
        .filter(|(_, s)| s.source == here || s.target == here)
    {
        let next = span.source + span.target - here;
        if !visited.contains(&next) {
            visited.push(next);
            paths.extend(
                every_path(spans, visited, target)
                    .into_iter()
                    .map(|rest| [vec![j as u32], rest].concat()),
            );
            visited.pop();
        }
    }
    paths
}

/// A small network with a demand between each pair, and rules of every kind for it.
fn case(random: &mut Random) -> (Network, RouteRules) {
    let (nodes, density) = (2 + random.below(6), 3 + random.below(6));
    let mut spans = Vec::new();
    for (a, b) in pairs(0..nodes) {
        let (a, b) = if random.below(2) == 0 { (a, b) } else { (b, a) };
        if random.below(10) < density {
            // Tenths make many ties, which sums of binary fractions would break at random.
            spans.insert(
                random.below(spans.len() + 1),
                Span::new(a, b, random.below(5) as f64 / 10.0),
            );
        }
    }
    let demands = pairs(0..nodes).map(|(a, b)| Demand::new(b, a, 1));
    let mut rules = RouteRules::default();
    [rules.working, rules.restoration] = [(); 2].map(|()| {
        let count = 1 + random.below(7) as u32;
        match random.below(5) {
            0 => HopLimit::Unlimited,
            1 | 2 => HopLimit::Hops(count),
            _ => HopLimit::Auto(count),
        }
    });
    [rules.working_length, rules.restoration_length] = [(); 2].map(|()| match random.below(5) {
        0 | 1 => LengthLimit::NONE,
        _ => LengthLimit::from_km((1 + random.below(10)) as f64 / 10.0).unwrap(),
    });
    rules.budget = [1, 3, 10, 5_000][random.below(4)];
    rules.ignores_budget = random.below(4) == 0;
    (network(nodes, spans, demands.collect()), rules)
}

/// Every simple path of each demand, and every one around each span.
fn all_paths(network: &Network) -> [Vec<Vec<Route>>; 2] {
    let between = |source, target| every_path(network.spans(), &mut vec![source], target);
    let working = (network.demands().iter()).map(|demand| between(demand.source, demand.target));
    let restoration = network.spans().iter().map(|span| {
        let mut around = between(span.source, span.target);
        around.retain(|route| route.len() > 1);
        around
    });
    [working.collect(), restoration.collect()]
}

#[test]
fn lists_equal_an_exhaustive_search() {
    for seed in 0..1500 {
        let (network, rules) = case(&mut Random::new(seed));
        let routes = Routes::list(&network, &rules).unwrap();
        let metres = |route: &Route| {
            let spans = route.iter().map(|&j| &network.spans()[j as usize]);
            (spans.map(|span| (span.length * 1000.0).round() as u64)).sum::<u64>()
        };
        let rank = |route: &Route| (route.len(), metres(route));
        // Checks one list, and says whether the budget should have cut it.
        let check = |listed: &[Route], mut all: Vec<Route>, working: bool| {
            let (hops, length) = match working {
                true => (rules.working, rules.working_length),
                false => (rules.restoration, rules.restoration_length),
            };
            all.sort_by_key(rank);
            let shortest = all
                .iter()
                .min_by_key(|&route| (metres(route), route.len(), route))
                .cloned()
                .filter(|_| working);
            let most_hops = match hops {
                HopLimit::Auto(count) => all.get(count as usize - 1).map_or(usize::MAX, Vec::len),
                HopLimit::Hops(count) => (all.first().filter(|_| working))
                    .map_or(0, Vec::len)
                    .max(count as usize),
                // Where nothing limits routes, none is listed but a shortest path.
                _ if length == LengthLimit::NONE => 0,
                _ => usize::MAX,
            };
            let budget = match rules.ignores_budget || hops == HopLimit::Unlimited {
                true => usize::MAX,
                false => rules.budget,
            };
            all.retain(|route| route.len() <= most_hops && Some(route) != shortest.as_ref());
            all.retain(|route| length.metres().is_none_or(|most| metres(route) <= most));
            all.splice(0..0, shortest.clone());
            assert!(
                !working || listed.first() == shortest.as_ref(),
                "seed {seed}"
            );
            assert!(
                (listed.iter().map(rank)).eq(all.iter().take(budget).map(rank)),
                "seed {seed}"
            );
            assert!(
                listed
                    .iter()
                    .enumerate()
                    .all(|(r, route)| all.contains(route) && !listed[..r].contains(route)),
                "seed {seed}"
            );
            [listed.len() as u64, u64::from(all.len() > budget)]
        };
        let add = |[a, b]: [u64; 2], [c, d]: [u64; 2]| [a + c, b + d];
        let ([working, restoration], counts) = (all_paths(&network), routes.counts());
        let [listed, cut] = (working.into_iter().enumerate())
            .map(|(demand, all)| check(routes.working(demand), all, true))
            .fold([0; 2], add);
        assert_eq!(
            (counts.working_count(), counts.working_lists_cut),
            (routes.lists_working().then_some(listed), cut),
            "seed {seed}"
        );
        let [listed, cut] = (restoration.into_iter().enumerate())
            .map(|(span, all)| check(routes.restoration(span), all, false))
            .fold([0; 2], add);
        assert_eq!(
            (counts.restoration_count(), counts.restoration_lists_cut),
            (routes.lists_restoration().then_some(listed), cut),
            "seed {seed}"
        );
    }
}

#[test]
fn a_description_allows_the_listed_routes_and_finds_the_cheapest_of_them() {
    let mut ties_at_a_cut = 0;
    for seed in 0..1500 {
        let random = &mut Random::new(seed);
        let (network, rules) = case(random);
        let routes = Routes::list(&network, &rules).unwrap();
        let described = routes.without_lists();
        let kinds = routes.sets().into_iter().zip(described.sets());
        for (kind, ((listed, set), paths)) in kinds.zip(all_paths(&network)).enumerate() {
            let allows = [Routes::allows_working, Routes::allows_restoration][kind];
            for (group, all) in paths.iter().enumerate() {
                let eligible = if listed.is_listed() {
                    listed.named(group)
                } else {
                    all
                };
                for route in all {
                    let is_eligible = eligible.contains(route);
                    assert_eq!(allows(&routes, group, route), is_eligible, "seed {seed}");
                    assert_eq!(allows(&described, group, route), is_eligible, "seed {seed}");
                    let extent = |route: &Route| set.ruler().path(route);
                    let ties = |last: &Route| extent(last) == extent(route);
                    ties_at_a_cut += usize::from(!is_eligible && eligible.last().is_some_and(ties));
                }
                for _ in 0..3 {
                    let draw = |_| [0, 0, 1, 2, 3, 7, 20, u64::BARRED][random.below(8)];
                    let lengths = Vec::from_iter(network.spans().iter().map(draw));
                    let cost = |route: &Route| {
                        (route.iter()).fold(0, |sum: u64, &span| sum.plus(lengths[span as usize]))
                    };
                    let least = eligible.iter().map(cost).min();
                    let found = set.cheapest(group, |span| lengths[span]);
                    assert_eq!(
                        found.as_ref().map(|found| found.0),
                        least.filter(|&least| least != u64::BARRED),
                        "seed {seed}"
                    );
                    let is_right = |(own, route)| eligible.contains(&route) && cost(&route) == own;
                    assert!(found.is_none_or(is_right), "seed {seed}");
                }
            }
        }
    }
    assert!(ties_at_a_cut > 100, "{ties_at_a_cut}");
}

/// A full mesh with one demand. Few of its paths tie in length.
fn uneven_mesh(nodes: usize) -> Network {
    let mut random = Random::new(1);
    let span = |(a, b)| Span::new(a, b, 100.0 + random.below(100_000) as f64 / 1000.0);
    let spans = pairs(0..nodes).map(span).collect();
    network(nodes, spans, vec![Demand::new(0, 1, 1)])
}

/// The route through these nodes.
fn through(network: &Network, nodes: &[usize]) -> Route {
    let span = |ends: &[usize]| {
        let joins = |span: &Span| ends.contains(&span.source) && ends.contains(&span.target);
        network.spans().iter().position(joins).unwrap() as u32
    };
    nodes.windows(2).map(span).collect()
}

#[test]
fn with_no_budget_many_routes_are_described_and_not_counted() {
    // Each span has 18 + 18 * 17 + 18 * 17 * 16 routes, and the demand has one more.
    let mesh = uneven_mesh(20);
    let mut rules = RouteRules::new(HopLimit::Hops(4));
    rules.ignores_budget = true;
    let routes = Routes::list(&mesh, &rules).unwrap();
    let counts = routes.counts();
    assert!(routes.lists_working() && !routes.lists_restoration());
    assert!(counts.uncounted_restoration && !counts.any_restoration);
    assert_eq!(counts.working_count(), Some(5221));
    assert_eq!(counts.restoration_count(), None);
    assert_eq!(counts.mean_restoration_hop_limit, 4.0);
    // The first span was listed before the switch, and the last was not.
    for (span, [a, b]) in [(0, [0, 1]), (189, [18, 19])] {
        assert!(routes.restoration(span).is_empty());
        assert!(routes.allows_restoration(span, &through(&mesh, &[a, 5, 6, 7, b])));
        assert!(!routes.allows_restoration(span, &through(&mesh, &[a, 5, 6, 7, 8, b])));
        assert!(!routes.allows_restoration(span, &vec![190]));
    }
}

#[test]
fn under_a_budget_many_routes_are_counted_and_not_kept() {
    let mesh = uneven_mesh(30);
    let mut rules = RouteRules::new(HopLimit::Hops(4));
    rules.budget = 4_600;
    let routes = Routes::list(&mesh, &rules).unwrap();
    let counts = routes.counts();
    assert!(routes.lists_working() && !routes.lists_restoration());
    assert_eq!(counts.restoration_count(), Some(435 * 4_600));
    assert_eq!(counts.restoration_lists_cut, 435);
    // The demand's routes are its own span, and then that span's restoration routes.
    rules.restoration = HopLimit::Hops(2);
    rules.budget = 5_000;
    let longer = Routes::list(&mesh, &rules).unwrap();
    let allowed = (longer.working(0)[1..].iter()).map(|route| routes.allows_restoration(0, route));
    assert!(allowed.eq((0..4_999).map(|place| place < 4_600)));
    assert!(routes.restoration(0).len() < 10);
}

#[test]
fn dense_graphs_and_dead_ends_are_listed_without_a_full_search() {
    // A triangle hangs from node 2 of a full mesh, which holds some 10^40 paths that lead nowhere.
    let spans = pairs(0..3)
        .chain(pairs(2..40))
        .map(|(a, b)| Span::new(a, b, 1.0))
        .collect();
    let network = network(40, spans, vec![Demand::new(0, 1, 1), Demand::new(0, 39, 1)]);
    let mut rules = RouteRules::new(HopLimit::Hops(39));
    rules.budget = 50;
    let routes = Routes::list(&network, &rules).unwrap();
    assert_eq!(
        [
            routes.working(0).len(),
            routes.working(1).len(),
            routes.restoration(0).len()
        ],
        [2, 50, 1]
    );
    assert_eq!(routes.counts().restoration_lists_cut, 38 * 37 / 2);
}

#[test]
fn listing_stops_at_the_route_limit_and_at_a_deadline() {
    let mesh = network(
        30,
        pairs(0..30).map(|(a, b)| Span::new(a, b, 1.0)).collect(),
        Vec::new(),
    );
    let mut rules = RouteRules::new(HopLimit::Hops(29));
    assert_eq!(
        Routes::list_until(&mesh, &rules, Scope::All, Some(Instant::now())),
        Err(RouteError::OutOfTime)
    );
    rules.budget = usize::MAX;
    // A limit that bars no path is served as no limit.
    assert!(
        Routes::list(&mesh, &rules)
            .unwrap()
            .counts()
            .any_restoration
    );
    rules.restoration = HopLimit::Hops(28);
    assert_eq!(Routes::list(&mesh, &rules), Err(RouteError::TooMany));
}

#[test]
fn hop_limits_are_written_as_they_are_read() {
    for text in ["4", "auto", "auto:12", "none"] {
        assert_eq!(text.parse::<HopLimit>().unwrap().to_string(), text);
    }
    assert_eq!(" Auto:5".parse(), Ok(HopLimit::default()));
    assert_eq!(
        serde_json::from_str::<Vec<HopLimit>>("[3, \"auto\"]").unwrap(),
        [HopLimit::Hops(3), HopLimit::Auto(5)]
    );
    assert!(
        ["0", "-1", "auto:", "auto:0", "auto5", "4.5"]
            .iter()
            .all(|text| text.parse::<HopLimit>().is_err())
    );
}

#[test]
fn length_limits_are_written_as_they_are_read() {
    for text in ["2000", "80.5", "0.001", "1000000000", "none"] {
        let limit: LengthLimit = text.parse().unwrap();
        assert_eq!(limit.to_string(), text);
        let stored = serde_json::to_string(&limit).unwrap();
        assert_eq!(serde_json::from_str::<LengthLimit>(&stored).unwrap(), limit);
    }
    assert_eq!(" None ".parse(), Ok(LengthLimit::NONE));
    let metres = |text: &str| text.parse::<LengthLimit>().unwrap().metres();
    assert_eq!(
        ["1.2e3", "1.0006"].map(metres),
        [Some(1_200_000), Some(1001)]
    );
    for text in [
        "", "0", "0.0004", "-5", "inf", "nan", "1e10", "12 km", "auto",
    ] {
        let refusal = text.parse::<LengthLimit>().unwrap_err();
        assert!(refusal.contains("give a number of km"), "{refusal}");
    }
}
