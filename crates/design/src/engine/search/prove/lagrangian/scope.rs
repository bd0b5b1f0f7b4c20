//! A problem as one node of the tree sees it: the levels left to each span, and the routes that
//! those leave usable.

use std::borrow::Cow;
use std::ops::Range;

use spansweep_network::graph::Length;

use super::pieces::Pieces;
use super::routes::Routes;
use crate::engine::covers::Level;
use crate::engine::instance::Instance;
use crate::engine::search::crossings::Crossings;
use crate::engine::search::domains::Domains;
use crate::engine::search::prove::quota::Quota;
use crate::engine::task::Task;
use crate::{RestorationLevel, SpanPrices};

/// What all nodes have in common.
pub(super) struct Model<'a> {
    pub instance: &'a Instance,
    pub domains: &'a Domains,
    pub quotas: &'a [Quota],
    /// Those of all the routes, unless each scope has a few of its own.
    crossings: Option<Crossings>,
    /// The working units on each span that the crossings leave out.
    pub forced: Vec<u64>,
    pub total_demand: u64,
    /// The mean rise in cost from one level to the next. Floating-point prices are in this unit.
    pub cost_unit: u64,
    /// The same for capacity.
    pub capacity_unit: f32,
    /// Each column's cost above the one before, in cost units.
    pub rises: Vec<f32>,
    /// The spans at each node.
    pub stars: Vec<Vec<u32>>,
    /// For each node, the other ends and the units of its demands, if their routes are generated.
    demands_at: Vec<Vec<(usize, u64)>>,
    /// Where routes are generated, blocks see each span's capacity only up to this, and the rest by
    /// the unit.
    pub clamp: Option<u64>,
    /// What a unit of that costs on each span at least, in cost units.
    pub unit_prices: Vec<f32>,
}

impl<'a> Model<'a> {
    pub fn new(task: &Task<'a>, domains: &'a Domains, quotas: &'a [Quota]) -> Self {
        let clamp = (task.instance.plentiful.working).then(|| clamp(task));
        Self::with_clamp(task, domains, quotas, clamp)
    }

    /// Given a clamp, routes are generated.
    pub fn with_clamp(
        task: &Task<'a>,
        domains: &'a Domains,
        quotas: &'a [Quota],
        clamp: Option<u64>,
    ) -> Self {
        let (instance, generates) = (task.instance, clamp.is_some());
        let mut rises = vec![0; domains.levels.len()];
        for column in (0..domains.spans()).flat_map(|span| domains.columns(span).skip(1)) {
            rises[column] = domains.levels[column].cost - domains.levels[column - 1].cost;
        }
        let cost_unit = cost_unit(domains);
        let mut stars = vec![Vec::new(); instance.nodes];
        for (span, ends) in instance.ends.iter().enumerate() {
            ends.iter().for_each(|&node| stars[node].push(span as u32));
        }
        let mut demands_at = vec![Vec::new(); instance.nodes];
        let demands = instance.demand_ends.iter().zip(&instance.units);
        for (&[a, b], &units) in demands.filter(|_| generates) {
            demands_at[a].push((b, units));
            demands_at[b].push((a, units));
        }
        let in_units = |rise: u64| (rise as f64 / cost_unit as f64) as f32;
        Self {
            instance,
            domains,
            quotas,
            crossings: (!generates).then(|| Crossings::new(instance)),
            forced: Vec::from_iter(
                instance
                    .forced
                    .iter()
                    .map(|&units| if generates { 0 } else { units }),
            ),
            total_demand: instance.units.iter().sum(),
            cost_unit,
            capacity_unit: mean_rise(domains, |level| level.capacity) as f32,
            rises: rises.into_iter().map(in_units).collect(),
            stars,
            clamp,
            unit_prices: Vec::from_iter(
                (task.covers.iter()).map(|covers| (covers.unit_price() / cost_unit as f64) as f32),
            ),
            demands_at,
        }
    }
}

/// The fewest of the largest modules that hold what ends at a few nodes, and no more than any load.
fn clamp(task: &Task) -> u64 {
    const DEMAND_OF_NODES: u64 = 4;
    let modules = task.prices.spans().iter().flat_map(SpanPrices::offered);
    let largest = modules
        .map(|module| u64::from(module.size))
        .max()
        .unwrap_or(1);
    let at_a_node = 2 * task.instance.units.iter().sum::<u64>() / task.instance.nodes as u64;
    (DEMAND_OF_NODES * at_a_node)
        .max(1)
        .next_multiple_of(largest)
        .min(task.instance.highest_ceiling().max(1))
}

/// The mean rise in a figure from one level to the next. It is at least 1.
fn mean_rise(domains: &Domains, figure: fn(Level) -> u64) -> u64 {
    let rise =
        |own: Range<usize>| figure(domains.levels[own.end - 1]) - figure(domains.levels[own.start]);
    let total: u128 = (0..domains.spans())
        .map(|span| u128::from(rise(domains.columns(span))))
        .sum();
    let steps = (domains.levels.len() - domains.spans()).max(1);
    ((total / steps as u128) as u64).max(1)
}

pub(super) fn cost_unit(domains: &Domains) -> u64 {
    mean_rise(domains, |level| level.cost)
}

/// Every column of every span.
pub(super) fn all_columns(domains: &Domains) -> Vec<Range<u32>> {
    let columns = (0..domains.spans()).map(|span| domains.columns(span));
    columns
        .map(|own| own.start as u32..own.end as u32)
        .collect()
}

pub(super) struct Scope<'a> {
    pub model: &'a Model<'a>,
    ranges: Vec<Range<u32>>,
    /// The routes that the point has, if those are not all.
    pub routes: Option<Routes>,
    pub crossings: Cow<'a, Crossings>,
    /// The lanes of each word whose routes can carry flow.
    pub usable: Vec<u8>,
    /// Whether each restoration route can.
    restoring: Vec<bool>,
    /// The spans that can carry working units.
    pub workable: Vec<bool>,
    /// Each span's first column that reaches the clamp, or else its last.
    tops: Vec<usize>,
}

impl<'a> Scope<'a> {
    /// `None` if these columns leave some demand without a route. It goes on from any `routes`.
    pub fn new(
        model: &'a Model<'a>,
        ranges: &[Range<u32>],
        routes: Option<&Routes>,
    ) -> Option<Self> {
        let (instance, levels) = (model.instance, &model.domains.levels);
        let can_open = |span: usize| levels[ranges[span].end as usize - 1].capacity > 0;
        let is_workable = |span: usize| {
            instance.workable[span]
                && can_open(span)
                && (instance.levels[span] == RestorationLevel::NONE
                    || instance.restoration_oracle().has_route(span, can_open))
        };
        let workable = Vec::from_iter((0..instance.spans()).map(is_workable));
        let fewest_hops = |demand: usize| {
            let hop = |span: usize| if workable[span] { 1 } else { u64::BARRED };
            (instance.working_oracle().cheapest(demand, hop)).map(|found| found.spans.into_owned())
        };
        let (routes, crossings) = match &model.crossings {
            Some(all) => (None, Cow::Borrowed(all)),
            None => {
                let routes =
                    routes.map_or_else(|| Routes::empty(instance.units.len()), Routes::clone);
                let routes = routes.confined(&workable, fewest_hops)?;
                let crossings = routes.crossings(&instance.units, instance.spans());
                (Some(routes), Cow::Owned(crossings))
            }
        };
        let mut usable = crossings.routes.clone();
        for span in (0..instance.spans()).filter(|&span| !workable[span]) {
            if instance.forced[span] > 0 {
                return None;
            }
            (crossings.of_span[span].iter())
                .for_each(|&(word, mask)| usable[word as usize] &= !mask);
        }
        let has_route = |demand| crossings.words(demand).any(|word| usable[word] != 0);
        let restores =
            |route| (instance.restoration.spans(route).iter()).all(|&span| can_open(span as usize));
        let top = |range: &Range<u32>| {
            let own = &levels[range.start as usize..range.end as usize - 1];
            range.start as usize
                + own
                    .partition_point(|level| model.clamp.is_none_or(|clamp| level.capacity < clamp))
        };
        (0..crossings.units.len()).all(has_route).then(|| Self {
            model,
            ranges: ranges.to_vec(),
            routes,
            crossings,
            usable,
            restoring: instance
                .restoration
                .groups(0..instance.spans())
                .map(restores)
                .collect(),
            workable,
            tops: ranges.iter().map(top).collect(),
        })
    }

    pub fn spans(&self) -> usize {
        self.ranges.len()
    }

    pub fn ranges(&self) -> &[Range<u32>] {
        &self.ranges
    }

    /// The span's columns. There is at least one.
    pub fn columns(&self, span: usize) -> Range<usize> {
        self.ranges[span].start as usize..self.ranges[span].end as usize
    }

    pub fn capacity(&self, column: usize) -> u64 {
        self.model.domains.levels[column].capacity
    }

    /// Whether the span can have any capacity.
    pub fn can_open(&self, span: usize) -> bool {
        self.capacity(self.columns(span).end - 1) > 0
    }

    /// The span's columns that the point may take.
    pub fn up_to_top(&self, span: usize) -> Range<usize> {
        self.ranges[span].start as usize..self.tops[span] + 1
    }

    /// The most capacity that the span can have beyond them.
    pub fn beyond_top(&self, span: usize) -> f32 {
        (self.capacity(self.columns(span).end - 1) - self.capacity(self.tops[span])) as f32
    }

    /// A column's capacity beyond the clamp.
    pub fn tail(&self, column: usize) -> u64 {
        (self.model.clamp).map_or(0, |clamp| self.capacity(column).saturating_sub(clamp))
    }

    /// What the removal of these spans cuts off for working routes, and the units that must then cross
    /// them, of the demands whose routes are generated.
    pub fn parted_by(&self, spans: &[u32]) -> (Pieces, u64) {
        let pieces = Pieces::new(&self.model.instance.graph, spans, |span| {
            self.workable[span]
        });
        let from = |&node: &usize| {
            let leaves =
                |other: usize| pieces.part(node, other) && (node < other || !pieces.has(other));
            let demands = self.model.demands_at[node].iter();
            demands
                .filter(|own| leaves(own.0))
                .map(|own| own.1)
                .sum::<u64>()
        };
        let units = pieces.nodes.iter().map(from).sum();
        (pieces, units)
    }

    /// Whether these are all the spans at some node that can be opened.
    pub fn is_star(&self, spans: &[u32]) -> bool {
        let is_its_star = |&node: &usize| {
            let star = self.model.stars[node].iter();
            star.filter(|&&span| self.can_open(span as usize)).eq(spans)
        };
        self.model.instance.ends[spans[0] as usize]
            .iter()
            .any(is_its_star)
    }

    /// Those of these spans that cannot be restored without another of them.
    pub fn failing(&self, spans: &[u32]) -> impl Iterator<Item = u32> {
        let instance = self.model.instance;
        let parts = (instance.unlimited.restoration)
            .then(|| Pieces::new(&instance.graph, spans, |span| self.can_open(span)));
        spans.iter().copied().filter(move |&span| {
            let [a, b] = instance.ends[span as usize];
            let is_left = |other: usize| self.can_open(other) && !spans.contains(&(other as u32));
            match &parts {
                Some(pieces) => pieces.part(a, b),
                None => !instance
                    .restoration_oracle()
                    .has_route(span as usize, is_left),
            }
        })
    }

    /// The spans of each listed route that could restore this one.
    pub fn restoration_routes(&self, failed: usize) -> impl Iterator<Item = &'a [u32]> {
        let table = &self.model.instance.restoration;
        let usable = table.group(failed).filter(|&route| self.restoring[route]);
        usable.map(|route| table.spans(route))
    }
}
