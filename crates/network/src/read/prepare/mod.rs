//! Turns what a file says into a network that can be designed, with a note for each assumption.

mod demands;
mod existing;
mod inline;
mod lengths;
mod merge;
mod risks;
mod shape;

pub(super) use lengths::distance;
pub(super) use merge::nodes as named_nodes;

use super::ReadOptions;
use super::draft::Draft;
use super::error::{ReadError, Result};
use super::outcome::{Counts, Notes};
use crate::graph::Graph;
use crate::{Demand, Network, Node, RiskGroup, Span};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Purpose {
    Design,
    Inspect,
}

/// A network while it is being changed.
struct Parts {
    nodes: Vec<Node>,
    populations: Vec<Option<f64>>,
    spans: Vec<Span>,
    demands: Vec<Demand>,
    groups: Vec<RiskGroup>,
    geographic: bool,
}

impl Parts {
    fn graph(&self) -> Graph {
        Graph::of_spans(self.nodes.len(), &self.spans)
    }

    fn label(&self, span: usize) -> String {
        let Span { source, target, .. } = self.spans[span];
        format!("{}-{}", self.nodes[source].name, self.nodes[target].name)
    }
}

/// The prepared network, and the counts and total length of the file as it stands. `scale` is a
/// factor on traffic.
pub(super) fn prepare(
    name: &str,
    mut draft: Draft,
    scale: f64,
    options: &ReadOptions,
    purpose: Purpose,
    notes: &mut Notes,
) -> Result<(Network, Counts, f64)> {
    lengths::drop_infinite(&mut draft, notes);
    inline::join(&mut draft, notes);
    let mut nodes = merge::nodes(&draft, notes);
    let geographic = lengths::is_geographic(&mut nodes, draft.coordinates, options, notes)?;
    lengths::doubt_unit(&draft, geographic, notes);
    lengths::adopt_weights(&mut draft, notes);
    let installed = existing::InFile::of(&draft.links, options)?;
    let links = std::mem::take(&mut draft.links);
    let links = merge::links(links, &nodes, options.twins, notes)?;
    if links.is_empty() {
        let hint = if draft.traffic.is_empty() {
            ""
        } else {
            "; a file of demands goes with a network, as its `demands`"
        };
        return Err(ReadError::new(format!(
            "the file has no links between two nodes{hint}"
        )));
    }
    let mut parts = Parts {
        groups: risks::in_file(&links, &draft.group_rates, options, notes)?,
        spans: lengths::spans(links, &nodes, geographic, &draft, options, notes),
        demands: merge::demands(&draft.traffic, scale, options, notes),
        populations: draft.nodes.iter().map(|node| node.population).collect(),
        nodes,
        geographic,
    };
    if draft.lists_demands && parts.demands.is_empty() && !options.asks_for_gravity() {
        return Err(ReadError::new(
            "every demand between two nodes is zero; give a `demands` file, or set `gravity` to \
             have demands made",
        ));
    }
    drop(draft);
    let counts = Counts::of_parts(&parts.graph(), parts.spans.len(), &parts.demands);
    let length = parts.spans.iter().map(|span| span.length).sum();
    existing::apply(&mut parts, &installed, options, notes)?;
    risks::add_listed(&mut parts, options)?;
    if options.asks_for_gravity() {
        parts.demands.clear();
    }
    shape::components(&mut parts, options.components, notes)?;
    shape::bridges(&mut parts, options.bridges, options.components, notes)?;
    let has_demands = counts.demand_pairs > 0;
    demands::complete(&mut parts, has_demands, scale, options, purpose, notes)?;
    let network = Network::new(name, parts.nodes, parts.spans, parts.demands)
        .and_then(|network| network.with_risk_groups(parts.groups))
        .and_then(|network| network.with_rates(options.cuts_per_1000_km, options.repair_hours))
        .map_err(|error| ReadError::new(error.to_string()))?;
    risks::note_idle(&network, notes);
    Ok((network.with_geographic(geographic), counts, length))
}
