//! A problem as one node of the tree sees it: the levels left to each span, and the routes that
//! those leave usable.

use std::ops::Range;

use crate::RestorationLevel;
use crate::engine::covers::Level;
use crate::engine::instance::Instance;
use crate::engine::search::crossings::Crossings;
use crate::engine::search::domains::Domains;
use crate::engine::search::prove::quota::Quota;

/// What all nodes have in common.
pub(super) struct Model<'a> {
    pub instance: &'a Instance,
    pub domains: &'a Domains,
    pub quotas: &'a [Quota],
    pub crossings: Crossings,
    /// The mean rise in cost from one level to the next. Floating-point prices are in this unit.
    pub cost_unit: u64,
    /// The same for capacity.
    pub capacity_unit: f32,
    /// Each column's cost above the one before, in cost units.
    pub rises: Vec<f32>,
    /// The spans at each node.
    pub stars: Vec<Vec<u32>>,
    /// For each node, the other ends and the units of its demands that have no listed routes.
    pub unlisted: Vec<Vec<(usize, f32)>>,
}

impl<'a> Model<'a> {
    pub fn new(instance: &'a Instance, domains: &'a Domains, quotas: &'a [Quota]) -> Self {
        let mut rises = vec![0; domains.levels.len()];
        for column in (0..domains.spans()).flat_map(|span| domains.columns(span).skip(1)) {
            rises[column] = domains.levels[column].cost - domains.levels[column - 1].cost;
        }
        let cost_unit = cost_unit(domains);
        let mut stars = vec![Vec::new(); instance.nodes];
        for (span, ends) in instance.ends.iter().enumerate() {
            ends.iter().for_each(|&node| stars[node].push(span as u32));
        }
        let mut unlisted = vec![Vec::new(); instance.nodes];
        let demands = instance.demand_ends.iter().zip(&instance.units);
        for (&[a, b], &units) in demands.filter(|_| instance.unlisted.working) {
            unlisted[a].push((b, units as f32));
            unlisted[b].push((a, units as f32));
        }
        let in_units = |rise: u64| (rise as f64 / cost_unit as f64) as f32;
        Self {
            instance,
            domains,
            quotas,
            crossings: Crossings::new(instance),
            cost_unit,
            capacity_unit: mean_rise(domains, |level| level.capacity) as f32,
            rises: rises.into_iter().map(in_units).collect(),
            stars,
            unlisted,
        }
    }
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
    /// The lanes of each word whose routes can carry flow.
    pub usable: Vec<u8>,
    /// Whether each restoration route can.
    restoring: Vec<bool>,
    /// The spans that can carry working units.
    workable: Vec<bool>,
}

impl<'a> Scope<'a> {
    /// `None` if these columns leave some demand without a route.
    pub fn new(model: &'a Model<'a>, ranges: &[Range<u32>]) -> Option<Self> {
        let (instance, crossings) = (model.instance, &model.crossings);
        let mut scope = Self {
            model,
            ranges: ranges.to_vec(),
            usable: crossings.routes.clone(),
            restoring: Vec::new(),
            workable: vec![true; instance.spans()],
        };
        let open = |&span: &u32| scope.can_open(span as usize);
        scope.restoring = (0..instance.restoration.len())
            .map(|route| instance.restoration.spans(route).iter().all(open))
            .collect();
        for span in 0..instance.spans() {
            let restorable = instance.levels[span] == RestorationLevel::NONE
                || instance
                    .restoration_oracle()
                    .has_route(span, |other| scope.can_open(other));
            if !(restorable && scope.can_open(span)) {
                scope.workable[span] = false;
                if instance.forced[span] > 0 {
                    return None;
                }
                for &(word, mask) in &crossings.of_span[span] {
                    scope.usable[word as usize] &= !mask;
                }
            }
        }
        let has_route = |demand| crossings.words(demand).any(|word| scope.usable[word] != 0);
        let are_carried =
            (0..crossings.units.len()).all(has_route) && scope.unlisted_across(&[]) == 0;
        are_carried.then_some(scope)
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

    /// For each node, the part that it is in without these spans and those that `is_open` refuses.
    fn parts_without(&self, spans: &[u32], is_open: impl Fn(usize) -> bool) -> Vec<usize> {
        let mut left = Vec::from_iter((0..self.spans()).map(is_open));
        spans.iter().for_each(|&span| left[span as usize] = false);
        self.model
            .instance
            .graph
            .components_among(|span| left[span])
    }

    /// The units of the demands with no listed routes that must cross these spans.
    pub fn unlisted_across(&self, spans: &[u32]) -> u64 {
        let instance = self.model.instance;
        if !instance.unlisted.working {
            return 0;
        }
        instance.unlisted_across(&self.parts_without(spans, |span| self.workable[span]))
    }

    /// Those of these spans that cannot be restored without another of them.
    pub fn failing(&self, spans: &[u32]) -> impl Iterator<Item = u32> {
        let instance = self.model.instance;
        let parts = (instance.unlimited.restoration)
            .then(|| self.parts_without(spans, |span| self.can_open(span)));
        spans.iter().copied().filter(move |&span| {
            let [a, b] = instance.ends[span as usize];
            let is_left = |other: usize| self.can_open(other) && !spans.contains(&(other as u32));
            match &parts {
                Some(parts) => parts[a] != parts[b],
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
