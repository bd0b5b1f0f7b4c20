//! A search of every whole-number flow, written from the paper's equations alone. The crate's unit
//! tests use it too.

use std::collections::{BTreeSet, HashSet};

use spansweep_design::{Method, Problem, SpanPrices};
use spansweep_network::{HopLimit, LengthLimit, Network, Route};

use super::random::Shape;

pub const TINY: Shape = Shape {
    nodes: 4..=5,
    most_chords: 2,
    most_demands: 4,
    most_units: 4,
    largest_unit: 2,
};

/// Every load vector that spreading `units` over `routes` can give.
fn spreads(units: u64, routes: &[Route], spans: usize) -> HashSet<Vec<u64>> {
    let add = |loads: &Vec<u64>, route: &Route| {
        (0..spans)
            .map(|span| loads[span] + u64::from(route.contains(&(span as u32))))
            .collect()
    };
    (0..units).fold(HashSet::from([vec![0; spans]]), |all, _| {
        all.iter()
            .flat_map(|loads| routes.iter().map(|route| add(loads, route)))
            .collect()
    })
}

/// Every simple path from the end of `visited` to `target` that keeps off those nodes and off `failed`.
fn simple_paths(network: &Network, visited: &[usize], target: usize, failed: usize) -> Vec<Route> {
    let at = visited[visited.len() - 1];
    if at == target {
        return vec![Vec::new()];
    }
    let mut paths = Vec::new();
    for (position, span) in network.spans().iter().enumerate() {
        for (from, to) in [(span.source, span.target), (span.target, span.source)] {
            if from == at && position != failed && !visited.contains(&to) {
                let rests = simple_paths(network, &[visited, &[to]].concat(), target, failed);
                paths.extend(
                    rests
                        .into_iter()
                        .map(|rest| [vec![position as u32], rest].concat()),
                );
            }
        }
    }
    paths
}

/// Those of a pair's simple paths that the limits leave, where no budget applies.
fn within(
    network: &Network,
    mut paths: Vec<Route>,
    hops: HopLimit,
    length: LengthLimit,
    is_working: bool,
) -> Vec<Route> {
    paths.sort_by_key(Vec::len);
    let fewest = paths.first().filter(|_| is_working).map_or(0, Vec::len);
    let most_hops = match hops {
        HopLimit::Hops(hops) => fewest.max(hops as usize),
        HopLimit::Auto(count) => paths.get(count as usize - 1).map_or(usize::MAX, Vec::len),
        _ => usize::MAX,
    };
    let metres = |&span: &u32| (network.spans()[span as usize].length * 1000.0).round() as u64;
    let most_metres = length.metres().unwrap_or(u64::MAX);
    paths.retain(|path| {
        path.len() <= most_hops && path.iter().map(metres).sum::<u64>() <= most_metres
    });
    paths
}

fn combine(
    first: &HashSet<Vec<u64>>,
    second: &HashSet<Vec<u64>>,
    join: fn(u64, u64) -> u64,
) -> HashSet<Vec<u64>> {
    first
        .iter()
        .flat_map(|a| {
            second
                .iter()
                .map(move |b| a.iter().zip(b).map(|(&a, &b)| join(a, b)).collect())
        })
        .collect()
}

/// Drops each vector that another is nowhere above. With every module priced, that loses no optimal
/// design's pattern.
fn minimal(vectors: HashSet<Vec<u64>>) -> HashSet<Vec<u64>> {
    let mut sorted: Vec<_> = vectors.into_iter().collect();
    sorted.sort_by_key(|vector| vector.iter().sum::<u64>());
    let mut kept: Vec<Vec<u64>> = Vec::new();
    for vector in sorted {
        if !kept
            .iter()
            .any(|other| other.iter().zip(&vector).all(|(a, b)| a <= b))
        {
            kept.push(vector);
        }
    }
    kept.into_iter().collect()
}

/// The cost of each load up to `most`, lighting channels one module at a time. `None` where the
/// span cannot hold it.
pub fn costs(prices: &SpanPrices, most: usize) -> Vec<Option<u64>> {
    let cheapest =
        (prices.modules.iter()).min_by_key(|module| (module.price, module.channel_price));
    let lit = |load: u64| load * cheapest.map_or(0, |module| module.channel_price);
    let mut costs =
        Vec::from_iter((0..=most as u64).map(|load| (load <= prices.installed).then(|| lit(load))));
    // Under a cap, each pass adds one module. With none, a rising pass adds any number.
    for _ in 0..prices.max_modules.unwrap_or(1) {
        let mut loads = Vec::from_iter(1..=most);
        if prices.max_modules.is_some() {
            loads.reverse();
        }
        for load in loads {
            let ways = prices.modules.iter().flat_map(|module| {
                (1..=load.min(module.size as usize)).map(move |lit| (module, lit))
            });
            let with_one_more = ways.filter_map(|(module, lit)| {
                Some(costs[load - lit]? + module.price + lit as u64 * module.channel_price)
            });
            costs[load] = with_one_more.chain(costs[load]).min();
        }
    }
    (costs.iter_mut().skip(1).flatten()).for_each(|cost| *cost += prices.fixed);
    if prices.kept {
        costs[0] = idle_cost(prices);
    }
    costs
}

/// The cost of keeping a span that carries nothing.
pub fn idle_cost(prices: &SpanPrices) -> Option<u64> {
    let modules = (prices.modules.iter()).filter(|_| prices.max_modules != Some(0));
    match prices.installed {
        0 => modules.map(|module| prices.fixed + module.price).min(),
        _ => Some(0),
    }
}

pub struct Truth {
    pub objective: u64,
    pub eliminated: BTreeSet<usize>,
    pub keeping_all: u64,
    /// The load on each span, in each design that was priced.
    pub loads: Vec<Vec<u64>>,
    /// For each span, the least cost with it kept and with it dropped.
    pub alternatives: Vec<[Option<u64>; 2]>,
}

/// Each set of spans that are cut together, with the share that is then restored.
fn failures(problem: &Problem) -> Vec<(Vec<usize>, (u64, u64))> {
    let spans = problem.network.spans().len();
    let alone = (0..spans).map(|span| (vec![span], (1, 1)));
    let groups = (problem.network.risk_groups().iter()).map(|group| (group.spans.clone(), (1, 1)));
    let pairs = (0..spans).flat_map(|a| (0..a).map(move |b| vec![a, b]));
    let pairs = pairs.map(|pair| (pair, problem.dual_level.fraction()));
    (alone.chain(groups).chain(pairs))
        .filter(|(_, share)| share.0 > 0)
        .collect()
}

/// What it costs to have a span in use that carries nothing: a module, or a unit of spare.
pub fn holding_cost(prices: &SpanPrices) -> Option<u64> {
    let modules = (prices.modules.iter()).filter(|_| prices.max_modules != Some(0));
    (modules
        .map(|module| prices.fixed + module.price)
        .chain(costs(prices, 1)[1]))
    .min()
}

pub fn search(problem: &Problem) -> Option<Truth> {
    let (network, routes) = (&problem.network, problem.list_routes().unwrap());
    let spans = network.spans().len();
    let prices = problem.prices.spans();
    let costs: Vec<_> = prices.iter().map(|span| costs(span, 80)).collect();
    let rules = &problem.routes;
    let has_no_budget = |hops| rules.ignores_budget || hops == HopLimit::Unlimited;
    let nothing = HashSet::from([vec![0; spans]]);
    let workings =
        network
            .demands()
            .iter()
            .enumerate()
            .fold(nothing.clone(), |all, (position, demand)| {
                let eligible = if problem.method != Method::Mjcp {
                    routes.working(position)[..1].to_vec()
                } else if has_no_budget(rules.working) {
                    let all = simple_paths(network, &[demand.source], demand.target, spans);
                    let mut paths = within(network, all, rules.working, rules.working_length, true);
                    paths.push(routes.working(position)[0].clone());
                    paths
                } else {
                    routes.working(position).to_vec()
                };
                minimal(combine(
                    &all,
                    &spreads(demand.units, &eligible, spans),
                    |a, b| a + b,
                ))
            });
    let mut truth = Truth {
        objective: u64::MAX,
        eliminated: BTreeSet::new(),
        keeping_all: u64::MAX,
        loads: Vec::new(),
        alternatives: vec![[None; 2]; spans],
    };
    let counts = match problem.method {
        Method::Mjcp => problem.min_eliminated..=problem.max_eliminated.unwrap_or(spans),
        _ => 0..=spans,
    };
    // The routes that restore a span in a failure, unless it is exempt there.
    let detours = |failed: usize, cut: &[usize]| {
        let span = &network.spans()[failed];
        let avoids = |route: &Route| route.iter().all(|&other| !cut.contains(&(other as usize)));
        let all = simple_paths(network, &[span.source], span.target, failed);
        let is_exempt = !span.protected || (cut.len() > 1 && !all.iter().any(avoids));
        let mut eligible = match has_no_budget(rules.restoration) {
            true => within(
                network,
                all,
                rules.restoration,
                rules.restoration_length,
                false,
            ),
            false => routes.restoration(failed).to_vec(),
        };
        eligible.retain(avoids);
        (!is_exempt).then_some(eligible)
    };
    let holding = Vec::from_iter(prices.iter().map(holding_cost));
    for working in workings {
        let spares = failures(problem)
            .into_iter()
            .fold(nothing.clone(), |all, (cut, share)| {
                let borrowed = cut.iter().fold(nothing.clone(), |borrowed, &failed| {
                    let Some(eligible) = detours(failed, &cut) else {
                        return borrowed;
                    };
                    let (numerator, denominator) = problem.levels[failed].fraction();
                    let need =
                        (working[failed] * numerator * share.0).div_ceil(denominator * share.1);
                    minimal(combine(
                        &borrowed,
                        &spreads(need, &eligible, spans),
                        |a, b| a + b,
                    ))
                });
                minimal(combine(&all, &borrowed, u64::max))
            });
        for spare in spares {
            let Some(each) = (0..spans)
                .map(|span| costs[span][(working[span] + spare[span]) as usize])
                .collect::<Option<Vec<_>>>()
            else {
                continue;
            };
            truth
                .loads
                .push(working.iter().zip(&spare).map(|(a, b)| a + b).collect());
            let weighted = spare
                .iter()
                .zip(prices)
                .map(|(spare, prices)| spare * prices.spare_weight.unwrap_or(1))
                .sum();
            let is_empty = |&span: &usize| working[span] + spare[span] == 0 && !prices[span].kept;
            let empty = Vec::from_iter((0..spans).filter(is_empty));
            // Any of the empty spans may be held in use.
            for choice in 0..1_u32 << empty.len() {
                let is_held = |span: &usize| choice >> empty.binary_search(span).unwrap() & 1 == 1;
                let (held, gone): (Vec<usize>, Vec<usize>) =
                    empty.iter().partition(|span| is_held(span));
                let extra: Option<u64> = held.iter().map(|&span| holding[span]).sum();
                let Some(extra) = extra.filter(|_| counts.contains(&gone.len())) else {
                    continue;
                };
                let cost = each.iter().sum::<u64>() + extra;
                let objective = if problem.method == Method::Pmscp {
                    weighted
                } else {
                    cost
                };
                if objective < truth.objective {
                    (truth.objective, truth.eliminated) = (objective, BTreeSet::new());
                }
                if objective == truth.objective {
                    truth.eliminated.insert(gone.len());
                }
                for (span, sides) in truth.alternatives.iter_mut().enumerate() {
                    let side = &mut sides[usize::from(gone.contains(&span))];
                    *side = Some(side.unwrap_or(cost).min(cost));
                }
            }
            truth.keeping_all = truth.keeping_all.min(
                each.iter()
                    .zip(prices)
                    .map(|(&cost, prices)| cost.max(idle_cost(prices).unwrap_or(0)))
                    .sum(),
            );
        }
    }
    (truth.objective < u64::MAX).then_some(truth)
}
