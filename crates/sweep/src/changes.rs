//! Why a cell of one plan is not a cell of an earlier one.

use std::collections::HashMap;

use crate::Plan;

/// Compares a plan with the one that a campaign ran last.
pub struct Changes<'a> {
    plan: &'a Plan,
    earlier: &'a Plan,
    /// The earlier plan's first cell of each network, by name.
    networks: HashMap<String, usize>,
}

impl<'a> Changes<'a> {
    /// Prepares to explain the cells of `plan`.
    pub fn new(plan: &'a Plan, earlier: &'a Plan) -> Self {
        let networks = (0..earlier.network_count()).step_by(earlier.axes.scalings());
        let firsts = networks.map(|network| earlier.cells_of(network).start);
        let networks = firsts
            .map(|cell| (earlier.cell(cell).network, cell))
            .collect();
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
        let (place, source, _) = plan.locate(cell);
        let Some(&first) = self.networks.get(&labels.network) else {
            return Some("the network is new".into());
        };
        let old_source = earlier.locate(first).1;
        let traffic = (axes.traffic_scales.iter()).position(|&old| old == labels.traffic_scale);
        let is_edited = |old| old_source.content_at(old) != source.content_at(place.traffic);
        if old_source.content != source.content || traffic.is_some_and(is_edited) {
            return Some("the network was edited, or is read differently".into());
        } else if old_source.identity != source.identity {
            return Some(
                "its spans' restoration levels, installed units, caps or keep_spans changed".into(),
            );
        }
        let Some(method) = axes.methods.iter().position(|&old| old == labels.method) else {
            return Some(format!("the method {} is new", labels.method));
        };
        let Some(scheme) = axes
            .schemes
            .iter()
            .position(|old| old.name == labels.cost_scheme)
        else {
            return Some(format!("the cost scheme {} is new", labels.cost_scheme));
        };
        let Some(hops) = axes
            .hop_limits
            .iter()
            .position(|old| old.label == labels.hop_limit)
        else {
            return Some(format!("the hop limit {} is new", labels.hop_limit));
        };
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
        } else if old_source.prices[scheme] != source.prices[place.scheme] {
            Some(format!("the prices of {} changed", labels.cost_scheme))
        } else if earlier.hop_digests[axes.limit_pair(hops, length)] != plan.hop_digests[limits] {
            Some("the route budget changed".into())
        } else if earlier.method_digests[method] != plan.method_digests[place.method] {
            Some(format!("the settings for {} changed", labels.method))
        } else {
            None
        }
    }
}
