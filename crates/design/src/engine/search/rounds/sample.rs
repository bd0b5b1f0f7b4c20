//! Routes that could serve a cheaper design near a given one.
//!
//! Besides the routes in use, each demand gets ways around the spans that it crosses, so that any of
//! them can shrink or go. Each outage gets ways that spread over the spans near it. Most keep to the
//! spans that the design has, and the others may open new ones.

use std::ops::Range;

use rand::RngExt;
use rand::seq::SliceRandom;
use spansweep_network::Route;
use spansweep_network::graph::Length;

use crate::engine::flows::Flows;
use crate::engine::instance::{Cheapest, Instance};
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
/// The searches for one demand: so many for each hop in use, up to a limit.
const SEARCHES_PER_HOP: usize = 2;
const WORKING_SEARCHES: usize = 6;
/// The searches for one outage. Restoration spreads over many routes, and fewer make designs dearer.
const RESTORATION_SEARCHES: usize = 40;
/// Where every pair of spans is a failure, the outages are very many, and most have room.
const SEARCHES_IN_PAIRS: usize = 6;
/// The nodes that the searches for working routes may pass in all, which bounds a sample's time and memory.
const MOST_STEPS: f64 = 2e7;

/// No further draw is added to a sample of this many working routes.
const ENOUGH_ROUTES: usize = 20_000;

/// The problem with the routes of `flows`, and others drawn at random. With no draws, or once the
/// deadline has passed, it draws only those that each span needs.
///
/// Each of the `draws` of working routes after the first also goes around the routes drawn before,
/// and so further from the design.
pub(super) fn around(task: &Task, flows: &Flows, draws: usize, random: &mut Random) -> Instance {
    let whole = task.instance;
    let mut lists = whole.short_lists();
    flows.add_routes_to(whole, &mut lists);
    let [working, restoration] = &mut lists;
    let mut sampler = Sampler::new(task, flows, random);
    for outage in (whole.failures.outages.iter())
        .filter(|outage| whole.plentiful.restoration && whole.most_restored(outage) > 0)
    {
        let list = &mut restoration[outage.number];
        let searches = match draws == 0 || task.deadline.passed() {
            true => usize::from(list.is_empty()),
            false if outage.number >= whole.spans() && whole.failures.has_pairs() => {
                SEARCHES_IN_PAIRS
            }
            false => RESTORATION_SEARCHES,
        };
        sampler.restore(outage.number, searches, list);
    }
    let share = MOST_STEPS / (WORKING_SEARCHES * whole.units.len() * whole.nodes) as f64;
    for draw in 0..draws * usize::from(whole.plentiful.working) {
        if draw > 0 {
            if working.iter().map(Vec::len).sum::<usize>() >= ENOUGH_ROUTES {
                break;
            }
            sampler = Sampler::new(task, flows, sampler.random);
        }
        for (demand, list) in working
            .iter_mut()
            .enumerate()
            .take_while(|_| !task.deadline.passed())
        {
            if sampler.random.random_bool(share.min(1.0)) {
                sampler.carry(demand, list);
            }
        }
    }
    whole.restricted(&lists)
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

fn add(list: &mut Vec<Route>, route: Option<Cheapest<u64>>) {
    let new = route
        .map(|route| route.spans.into_owned())
        .filter(|route| !list.contains(route));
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

    /// Adds routes for a demand.
    fn carry(&mut self, demand: usize, list: &mut Vec<Route>) {
        let oracle = self.task.instance.working_oracle();
        let hops = list.iter().enumerate();
        let mut hops = Vec::from_iter(
            hops.flat_map(|(own, route)| route.iter().map(move |&span| (own, span))),
        );
        hops.shuffle(self.random);
        for metric in &self.metrics {
            add(list, oracle.cheapest(demand, |span| metric[span]));
        }
        let searches = WORKING_SEARCHES.min(SEARCHES_PER_HOP * hops.len());
        for &(own, avoided) in hops.iter().cycle().take(searches) {
            let metric = &self.metrics[usize::from(self.random.random_bool(SHARE_OPENING))];
            let salt: u64 = self.random.random();
            // Spans off the route in use get up to half as long again, so detours stay local.
            let lengths = (metric.iter().enumerate())
                .map(|(span, length)| length + length * noise(salt, span) / 32);
            let mut lengths = Vec::from_iter(lengths);
            (list[own].iter()).for_each(|&span| lengths[span as usize] = metric[span as usize]);
            lengths[avoided as usize] = u64::BARRED;
            add(list, oracle.cheapest(demand, |span| lengths[span]));
        }
    }

    /// Adds routes around a span. Each makes its spans longer for the next.
    fn restore(&mut self, outage: usize, searches: usize, list: &mut Vec<Route>) {
        let whole = self.task.instance;
        let mut uses = vec![0; whole.spans()];
        for _ in 0..searches {
            let metric = &self.metrics[usize::from(self.random.random_bool(SHARE_OPENING))];
            let salt: u64 = self.random.random();
            let length = |span: usize| metric[span] * (8 + noise(salt, span)) * (2 + uses[span]);
            let route = whole.restoration_oracle().cheapest(outage, length);
            (route.iter().flat_map(|route| route.spans.iter()))
                .for_each(|&span| uses[span as usize] += 1);
            add(list, route);
        }
    }
}
