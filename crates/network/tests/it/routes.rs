//! Route lists, against an exhaustive search and on graphs where that would never end.

use std::time::Instant;

use spansweep_network::{
    Demand, HopLimit, Network, Node, Route, RouteError, RouteRules, Routes, Scope, Span,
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

#[test]
fn lists_equal_an_exhaustive_search() {
    for seed in 0..400 {
        let mut random = Random::new(seed);
        let (nodes, density) = (2 + random.below(7), 3 + random.below(6));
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
        let network = network(
            nodes,
            spans,
            pairs(0..nodes).map(|(a, b)| Demand::new(b, a, 1)).collect(),
        );
        let count = 1 + random.below(7) as u32;
        let mut rules =
            RouteRules::new([HopLimit::Hops(count), HopLimit::Auto(count)][random.below(2)]);
        rules.budget = [1, 3, 10, 5_000][random.below(4)];
        let routes = Routes::list(&network, &rules).unwrap();
        let length = |route: &Route| {
            route
                .iter()
                .map(|&j| (network.spans()[j as usize].length * 10.0).round() as u32)
                .sum::<u32>()
        };
        let rank = |route: &Route| (route.len(), length(route));
        // Checks one list, and says whether the budget should have cut it.
        let check = |listed: &[Route], mut all: Vec<Route>, working: bool| {
            all.sort_by_key(rank);
            let shortest = all
                .iter()
                .min_by_key(|&route| (length(route), route.len(), route))
                .cloned()
                .filter(|_| working);
            let limit = match rules.working {
                HopLimit::Auto(_) => all.get(count as usize - 1).map_or(usize::MAX, Vec::len),
                _ => all
                    .first()
                    .filter(|_| working)
                    .map_or(0, Vec::len)
                    .max(count as usize),
            };
            all.retain(|route| route.len() <= limit && Some(route) != shortest.as_ref());
            all.splice(0..0, shortest.clone());
            assert!(
                !working || listed.first() == shortest.as_ref(),
                "seed {seed}"
            );
            assert!(
                listed
                    .iter()
                    .map(rank)
                    .eq(all.iter().take(rules.budget).map(rank)),
                "seed {seed}"
            );
            assert!(
                listed
                    .iter()
                    .enumerate()
                    .all(|(r, route)| all.contains(route) && !listed[..r].contains(route)),
                "seed {seed}"
            );
            u64::from(all.len() > rules.budget)
        };
        let between = |source, target| every_path(network.spans(), &mut vec![source], target);
        let demands = network.demands().iter().enumerate();
        let cut = demands.map(|(d, demand)| {
            check(
                routes.working(d),
                between(demand.source, demand.target),
                true,
            )
        });
        assert_eq!(
            cut.sum::<u64>(),
            routes.counts().working_lists_cut,
            "seed {seed}"
        );
        let cut = network.spans().iter().enumerate().map(|(j, span)| {
            let mut around = between(span.source, span.target);
            around.retain(|route| route.len() > 1);
            check(routes.restoration(j), around, false)
        });
        assert_eq!(
            cut.sum::<u64>(),
            routes.counts().restoration_lists_cut,
            "seed {seed}"
        );
    }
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
