//! Why a cell of one plan is not a cell of an earlier one.

use std::collections::HashMap;

use crate::Plan;
use crate::plan::At;

/// Compares a plan with the one that a campaign ran last.
pub struct Changes<'a> {
    plan: &'a Plan,
    earlier: &'a Plan,
    /// The earlier plan's first cell of each network, by name, at each of its demand units.
    networks: HashMap<String, Vec<usize>>,
}

impl<'a> Changes<'a> {
    /// Prepares to explain the cells of `plan`.
    pub fn new(plan: &'a Plan, earlier: &'a Plan) -> Self {
        let mut networks = HashMap::<_, Vec<_>>::new();
        for network in (0..earlier.network_count()).step_by(earlier.axes.scalings()) {
            let first = earlier.cells_of(network).start;
            networks
                .entry(earlier.cell(first).network)
                .or_default()
                .push(first);
        }
        Self {
            plan,
            earlier,
            networks,
        }
    }

    /// Why a cell's content is new, or `None` if the earlier plan had the cell as it is.
    pub fn reason(&self, cell: usize) -> Option<String> {
        let (plan, earlier) = (self.plan, self.earlier);
        let (axes, labels) = (&earlier.axes, plan.cell(cell));
        let At { place, source, .. } = plan.at(cell);
        let olds = self.networks.get(&labels.network).into_iter().flatten();
        let olds = olds.map(|&first| earlier.at(first).source);
        let Some(old_source) = olds.min_by_key(|old| old.demand_unit() != source.demand_unit())
        else {
            return Some("the network is new".into());
        };
        let traffic = (axes.traffic_scales.iter()).position(|&old| old == labels.traffic_scale);
        let is_edited = |old| old_source.content_at(old) != source.content_at(place.traffic);
        if old_source.content != source.content || traffic.is_some_and(is_edited) {
            return Some("the network was edited, or is read differently".into());
        } else if old_source.identity != source.identity {
            return Some(
                "its spans' restoration levels, installed units, caps, keep_spans, drop_spans or risk \
                 groups changed"
                    .into(),
            );
        }
        // A name stands on its axis once for each of its settings.
        let methods = places(&axes.methods, |&old| old == labels.method);
        let schemes = places(&axes.schemes, |old| old.name == labels.cost_scheme);
        let hops = places(&axes.hop_limits, |old| old.label == labels.hop_limit);
        if methods.is_empty() {
            return Some(format!("the method {} is new", labels.method));
        } else if schemes.is_empty() {
            return Some(format!("the cost scheme {} is new", labels.cost_scheme));
        } else if hops.is_empty() {
            return Some(format!("the hop limit {} is new", labels.hop_limit));
        }
        let length_limit = plan.axes.length_limits[place.length_limit];
        let Some(length) = axes
            .length_limits
            .iter()
            .position(|&old| old == length_limit)
        else {
            return Some(format!("the length limit {length_limit} is new"));
        };
        let limits = plan.axes.limit_pair(place.hop_limit, place.length_limit);
        if traffic.is_none() {
            Some(format!("the traffic scale {} is new", labels.traffic_scale))
        } else if !axes.scales.contains(&labels.demand_scale) {
            Some(format!("the demand scale {} is new", labels.demand_scale))
        } else if !axes.levels.contains(&plan.axes.levels[place.level]) {
            Some(format!(
                "the restoration level {} is new",
                labels.restoration_level
            ))
        } else if schemes
            .iter()
            .all(|&old| old_source.prices[old] != source.prices[place.scheme])
        {
            Some(format!("the prices of {} changed", labels.cost_scheme))
        } else if hops.iter().all(|&old| {
            earlier.hop_digests[axes.limit_pair(old, length)] != plan.hop_digests[limits]
        }) {
            Some("the route budget changed".into())
        } else if methods
            .iter()
            .all(|&old| earlier.method_digests[old] != plan.method_digests[place.method])
        {
            Some(format!("the settings for {} changed", labels.method))
        } else {
            None
        }
    }
}

fn places<T>(axis: &[T], is_it: impl Fn(&T) -> bool) -> Vec<usize> {
    Vec::from_iter((0..axis.len()).filter(|&place| is_it(&axis[place])))
}
