//! Routes that could serve a cheaper design near a given one.
//!
//! Besides the routes in use, each demand gets ways around the spans that it crosses, so that any of
//! them can shrink or go. Each failure gets ways that spread over the spans near it. Most keep to the
//! spans that the design has, and the others may open new ones.

use std::ops::Range;

use rand::RngExt;
use rand::seq::SliceRandom;
use spansweep_network::Route;

use crate::engine::flows::Flows;
use crate::engine::instance::{Instance, RouteTable};
use crate::engine::search::Random;
use crate::engine::task::Task;

/// The length of a span of mean price. It varies by up to `UNEVENNESS` from sample to sample.
const HOP: f64 = 1000.0;
const UNEVENNESS: f64 = 1.3;
/// How many times as long a span that the design lacks is: for routes that keep to the design, and
/// for those that may open spans.
const CLOSED: f64 = 8.0;
const OPENING: Range<f64> = 0.8..2.0;
/// The share of the searches that may open spans.
const SHARE_OPENING: f64 = 0.35;
/// The searches for one demand: so many for each hop in use, up to a limit. From half to twice as
/// many gave the same costs.
const SEARCHES_PER_HOP: usize = 2;
const WORKING_SEARCHES: usize = 6;
/// The searches for one failure. With ten, designs were 1% dearer.
const RESTORATION_SEARCHES: usize = 40;
/// The searches for working routes in all, which bounds a sample's memory.
const MOST_SEARCHES: f64 = 200_000.0;

/// No further draw is added to a sample of this many working routes.
const ENOUGH_ROUTES: usize = 20_000;

/// The problem with the routes of `flows`, and others drawn at random. Once the deadline has passed,
/// it draws only those that each span needs.
///
/// Each of the `draws` of working routes after the first also goes around the routes drawn before,
/// and so further from the design.
pub(super) fn around(task: &Task, flows: &Flows, draws: usize, random: &mut Random) -> Instance {
    let whole = task.instance;
    let (mut working, mut restoration) = (whole.working.to_lists(), whole.restoration.to_lists());
    flows.add_routes_to(&mut working, &mut restoration);
    let mut sampler = Sampler::new(task, flows, random);
    for draw in 0..draws * usize::from(whole.unlisted.working) {
        if draw > 0 {
            if working.iter().map(Vec::len).sum::<usize>() >= ENOUGH_ROUTES {
                break;
            }
            sampler = Sampler::new(task, flows, sampler.random);
        }
        for (source, demands) in whole.by_source().take_while(|_| !task.deadline.passed()) {
            sampler.carry(source, &demands, &mut working);
        }
    }
    if whole.unlisted.restoration {
        for failed in (0..whole.spans()).filter(|&failed| whole.most_restored(failed) > 0) {
            sampler.restore(failed, &mut restoration[failed]);
        }
    }
    whole.restricted(
        RouteTable::from_lists(&working),
        RouteTable::from_lists(&restoration),
    )
}

struct Sampler<'a> {
    task: &'a Task<'a>,
    random: &'a mut Random,
    /// The spans' lengths for routes that keep to the design's spans, and for those that need not.
    metrics: [Vec<u64>; 2],
}

/// A number below 16 for each span, which is the same throughout one search.
fn noise(salt: u64, span: usize) -> u64 {
    salt.wrapping_mul(span as u64 + 1) >> 60
}

fn add(list: &mut Vec<Route>, route: Option<Route>) {
    let new = route.filter(|route| !list.contains(route));
    list.extend(new);
}

impl<'a> Sampler<'a> {
    fn new(task: &'a Task<'a>, flows: &Flows, random: &'a mut Random) -> Self {
        let prices = Vec::from_iter(task.covers.iter().map(|covers| covers.unit_price()));
        let mean = (prices.iter().sum::<f64>() / prices.len() as f64).max(f64::MIN_POSITIVE);
        let mut metrics = [Vec::new(), Vec::new()];
        for (span, load) in flows.loads(task.instance).totals().enumerate() {
            let level = task.level_for(span, load);
            // Small modules are dear for what they hold.
            let dearness = level.cost as f64 / (level.capacity as f64 * prices[span]);
            let factors = match load {
                0 => [CLOSED, random.random_range(OPENING)],
                _ if dearness.is_finite() => [dearness.sqrt(); 2],
                _ => [1.0; 2],
            };
            for (metric, factor) in metrics.iter_mut().zip(factors) {
                let noise = random.random_range(1.0..UNEVENNESS);
                metric.push((HOP * (0.1 + prices[span] / mean) * factor.min(100.0) * noise) as u64);
            }
        }
        Self {
            task,
            random,
            metrics,
        }
    }

    /// Adds routes for the demands of one source.
    fn carry(&mut self, source: usize, demands: &[usize], lists: &mut [Vec<Route>]) {
        let (whole, graph) = (self.task.instance, &self.task.instance.graph);
        let trees = (self.metrics.each_ref()).map(|metric| {
            graph.tree(source, None, |span| {
                whole.workable[span].then(|| metric[span])
            })
        });
        let share = (MOST_SEARCHES / (WORKING_SEARCHES * whole.units.len()) as f64).min(1.0);
        for &demand in demands {
            let (list, target) = (&mut lists[demand], whole.demand_ends[demand][1]);
            if !self.random.random_bool(share) {
                continue;
            }
            let in_use = list.len();
            trees
                .iter()
                .for_each(|tree| add(list, graph.route(tree, target)));
            let hops = list.iter().enumerate().take(in_use);
            let mut hops = Vec::from_iter(
                hops.flat_map(|(own, route)| route.iter().map(move |&span| (own, span))),
            );
            hops.shuffle(self.random);
            let searches = WORKING_SEARCHES.min(SEARCHES_PER_HOP * hops.len());
            for &(own, avoided) in hops.iter().cycle().take(searches) {
                let kind = usize::from(self.random.random_bool(SHARE_OPENING));
                let (metric, guide) = (&self.metrics[kind], &trees[kind].distances);
                let salt: u64 = self.random.random();
                // The search runs back from the target, guided by the distances from the source.
                let tree = graph.search(target, Some(source), |span, [from, to]| {
                    let usable = whole.workable[span] && span != avoided as usize;
                    let length = usable.then(|| metric[span])?;
                    // Spans off the route in use get up to half as long again, so detours stay local.
                    let is_new = !list[own].contains(&(span as u32));
                    let toll = length * noise(salt, span) * u64::from(is_new) / 32;
                    Some(length + toll + guide[to]? - guide[from]?)
                });
                let route = graph.route(&tree, source);
                add(list, route.map(|route| route.into_iter().rev().collect()));
            }
        }
    }

    /// Adds routes around a span. Each makes its spans longer for the next.
    fn restore(&mut self, failed: usize, list: &mut Vec<Route>) {
        let (whole, graph) = (self.task.instance, &self.task.instance.graph);
        let [source, target] = whole.ends[failed];
        let searches = match self.task.deadline.passed() {
            true => usize::from(list.is_empty()),
            false => RESTORATION_SEARCHES,
        };
        let mut uses = vec![0; whole.spans()];
        for _ in 0..searches {
            let metric = &self.metrics[usize::from(self.random.random_bool(SHARE_OPENING))];
            let salt: u64 = self.random.random();
            let tree = graph.tree(source, Some(target), |span| {
                let factor = (8 + noise(salt, span)) * (2 + uses[span]);
                (span != failed && whole.for_sale[span]).then(|| metric[span] * factor)
            });
            let route = graph.route(&tree, target);
            route
                .iter()
                .flatten()
                .for_each(|&span| uses[span as usize] += 1);
            add(list, route);
        }
    }
}
