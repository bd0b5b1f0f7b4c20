//! Writes the native format: node-link JSON, as NetworkX reads it.

use serde_json::{Map, Value, json};

use crate::Network;

impl Network {
    /// The network as a native file, with one node, span or source of demand on each line.
    pub fn to_node_link_json(&self) -> String {
        let name = |node: usize| self.nodes()[node].name.as_str();
        let mut by_source = vec![Map::new(); self.nodes().len()];
        for demand in self.demands() {
            by_source[demand.source].insert(name(demand.target).into(), demand.units.into());
        }
        let demands = (by_source.into_iter().enumerate())
            .filter(|(_, targets)| !targets.is_empty())
            .map(|(source, targets)| {
                format!(" {}: {}", json!(name(source)), Value::Object(targets))
            });
        let nodes = self.nodes().iter().map(|node| match node.position {
            Some(position) => json!({ "id": node.name, "pos": position }).to_string(),
            None => json!({ "id": node.name }).to_string(),
        });
        let (mut groups_of, mut group_rates) = (vec![Vec::new(); self.spans().len()], Map::new());
        for group in self.risk_groups() {
            (group.spans.iter()).for_each(|&span| groups_of[span].push(&group.name));
            let own = Map::from_iter(rates(group.cuts_per_year, group.repair_hours));
            group_rates.extend((!own.is_empty()).then(|| (group.name.clone(), own.into())));
        }
        let group_rates = match group_rates.is_empty() {
            true => String::new(),
            false => format!("\n  \"risk_group_rates\": {},", Value::Object(group_rates)),
        };
        let edges = self.spans().iter().zip(groups_of).map(|(span, groups)| {
            let [source, target] = [span.source, span.target].map(name);
            let mut edge = json!({ "source": source, "target": target, "dist": span.length });
            if !span.modules.is_empty() {
                edge["modules"] = json!(span.modules);
            }
            if span.setup_cost > 0.0 {
                edge["setup_cost"] = json!(span.setup_cost);
            }
            if span.installed > 0 {
                edge["installed"] = json!(span.installed);
            }
            if !span.link_ids.is_empty() {
                edge["link_ids"] = json!(span.link_ids);
            }
            if !groups.is_empty() {
                edge["risk_groups"] = json!(groups);
            }
            rates(span.cuts_per_year, span.repair_hours).for_each(|(key, rate)| edge[key] = rate);
            edge.to_string()
        });
        format!(
            "{{\n \"directed\": false,\n \"multigraph\": false,\n \"graph\": {{\n  \"name\": \
             {},\n  \"coordinates\": \"{}\",{group_rates}\n  \"demands\": {{{}\n  }}\n }},\n \"nodes\": [{}\n \
             ],\n \"edges\": [{}\n ]\n}}\n",
            json!(self.name()),
            if self.is_geographic() {
                "geographic"
            } else {
                "planar"
            },
            lines(demands),
            lines(nodes),
            lines(edges),
        )
    }
}

fn rates(cuts: Option<f64>, hours: Option<f64>) -> impl Iterator<Item = (String, Value)> {
    let both = [("cuts_per_year", cuts), ("repair_hours", hours)].into_iter();
    both.filter_map(|(key, rate)| Some((key.into(), rate?.into())))
}

fn lines(items: impl Iterator<Item = String>) -> String {
    items
        .map(|item| format!("\n  {item}"))
        .collect::<Vec<_>>()
        .join(",")
}
