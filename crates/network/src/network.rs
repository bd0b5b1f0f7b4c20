//! The validated network that everything else works on.

mod fields;
mod risk;

use std::collections::HashSet;

use serde::{Deserialize, Serialize};

pub use self::risk::RiskGroup;
use crate::amount::Amount;
use crate::graph::Graph;
use crate::limits;

/// A site where spans meet.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Node {
    /// Unique in its network. It is the user's text: escape it wherever it is shown.
    pub name: String,
    /// `[x, y]`, or `[longitude, latitude]` if [`Network::is_geographic`].
    pub position: Option<[f64; 2]>,
}

impl Node {
    /// A node with no position.
    pub fn new(name: impl Into<String>) -> Self {
        Self {
            name: name.into(),
            position: None,
        }
    }

    /// The same node at `[x, y]`.
    #[must_use]
    pub fn at(mut self, position: [f64; 2]) -> Self {
        self.position = Some(position);
        self
    }
}

/// A module that a file offers on one span, in the file's own units of traffic and money.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct ListedModule {
    /// The traffic that it carries, not yet divided by the demand unit.
    pub capacity: f64,
    /// Its price.
    pub cost: f64,
}

/// A two-way connection between two nodes, which fails as one.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Span {
    /// The position, among the nodes, of the end that the file names first.
    pub source: usize,
    /// The position of the other end.
    pub target: usize,
    /// Zero or more; kilometres in a real network.
    pub length: f64,
    /// Whether its working units must be restorable. Readers clear it on a bridge.
    pub protected: bool,
    /// The modules that an SNDlib file offers on it; empty for other formats.
    pub modules: Vec<ListedModule>,
    /// What an SNDlib file charges for using it at all; zero for other formats.
    pub setup_cost: f64,
    /// The wavelengths in place already. Readers give them only on request.
    #[serde(default)]
    pub installed: u64,
    /// The most new modules that it has room for.
    #[serde(default)]
    pub max_modules: Option<u32>,
    /// Whether it must stay in every design.
    #[serde(default)]
    pub kept: bool,
    /// Whether it must be eliminated in every design, even if it has installed units.
    #[serde(default)]
    pub dropped: bool,
    /// The ids that its file gives to the links that make it. They are the user's text: escape them
    /// wherever they are shown.
    #[serde(default)]
    pub link_ids: Vec<String>,
    /// How often it is cut, on average.
    #[serde(default)]
    pub cuts_per_year: Option<f64>,
    /// How long a cut lasts, on average.
    #[serde(default)]
    pub repair_hours: Option<f64>,
}

impl Span {
    /// A protected span.
    pub fn new(source: usize, target: usize, length: f64) -> Self {
        Self {
            source,
            target,
            length,
            protected: true,
            modules: Vec::new(),
            setup_cost: 0.0,
            installed: 0,
            max_modules: None,
            kept: false,
            dropped: false,
            link_ids: Vec::new(),
            cuts_per_year: None,
            repair_hours: None,
        }
    }
}

/// Two-way wavelengths wanted between two nodes.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Demand {
    /// The position, among the nodes, of the end that the file names first.
    pub source: usize,
    /// The position of the other end.
    pub target: usize,
    /// At least one.
    pub units: u64,
}

impl Demand {
    /// A demand of `units` wavelengths.
    pub fn new(source: usize, target: usize, units: u64) -> Self {
        Self {
            source,
            target,
            units,
        }
    }
}

/// Why nodes, spans and demands do not make a network.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct NetworkError(String);

/// An undirected graph with demands. It has no loops, and at most one span and one demand for
/// each pair of nodes.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(try_from = "Unchecked")]
pub struct Network {
    name: String,
    nodes: Vec<Node>,
    spans: Vec<Span>,
    demands: Vec<Demand>,
    geographic: bool,
    risk_groups: Vec<RiskGroup>,
}

#[derive(Deserialize)]
struct Unchecked {
    name: String,
    nodes: Vec<Node>,
    spans: Vec<Span>,
    demands: Vec<Demand>,
    geographic: bool,
    #[serde(default)]
    risk_groups: Vec<RiskGroup>,
}

impl TryFrom<Unchecked> for Network {
    type Error = NetworkError;

    fn try_from(raw: Unchecked) -> Result<Self, NetworkError> {
        Self::new(raw.name, raw.nodes, raw.spans, raw.demands)?
            .with_geographic(raw.geographic)
            .with_risk_groups(raw.risk_groups)
    }
}

impl Network {
    /// Checks the parts and joins them. Positions are taken to be planar.
    pub fn new(
        name: impl Into<String>,
        nodes: Vec<Node>,
        spans: Vec<Span>,
        demands: Vec<Demand>,
    ) -> Result<Self, NetworkError> {
        check_nodes(&nodes)?;
        check_pairs("span", &nodes, spans.iter().map(|s| (s.source, s.target)))?;
        check_pairs(
            "demand",
            &nodes,
            demands.iter().map(|d| (d.source, d.target)),
        )?;
        let network = Self {
            name: name.into(),
            nodes,
            spans,
            demands,
            geographic: false,
            risk_groups: Vec::new(),
        };
        network.check_amounts()?;
        Ok(network)
    }

    /// The same network under another name.
    #[must_use]
    pub fn with_name(mut self, name: impl Into<String>) -> Self {
        self.name = name.into();
        self
    }

    /// The same network, with its positions marked as longitude and latitude or as planar.
    #[must_use]
    pub(crate) fn with_geographic(mut self, geographic: bool) -> Self {
        self.geographic = geographic;
        self
    }

    /// The same network with each demand multiplied by `factor` and rounded up.
    pub fn scaled(&self, factor: f64) -> Result<Self, NetworkError> {
        if !(factor.is_finite() && factor > 0.0) {
            return Err(NetworkError(format!(
                "a demand scale must be above zero, not {factor}"
            )));
        }
        let mut scaled = self.clone();
        for demand in &mut scaled.demands {
            demand.units = Amount::product(demand.units as f64, factor)
                .in_units(1.0)
                .count;
        }
        scaled.check_amounts()?;
        Ok(scaled)
    }

    /// The file's stem, or the generator's parameters.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The nodes, in the file's order.
    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    /// The spans, in the file's order.
    pub fn spans(&self) -> &[Span] {
        &self.spans
    }

    /// The demands, in the file's order.
    pub fn demands(&self) -> &[Demand] {
        &self.demands
    }

    /// Whether positions are longitude and latitude, in degrees.
    pub fn is_geographic(&self) -> bool {
        self.geographic
    }

    /// The units of all demands together.
    pub fn total_demand(&self) -> u64 {
        total_units(&self.demands)
    }

    /// The names of a span's ends, as in `Gdansk-Warsaw`.
    ///
    /// # Panics
    /// If there is no span at that position.
    pub fn span_label(&self, span: usize) -> String {
        let Span { source, target, .. } = self.spans[span];
        format!("{}-{}", self.nodes[source].name, self.nodes[target].name)
    }

    /// The positions of the spans whose failure alone would cut the network, in order.
    pub fn bridges(&self) -> Vec<usize> {
        self.graph().weak_points().bridges
    }

    pub(crate) fn graph(&self) -> Graph {
        Graph::of_spans(self.nodes.len(), &self.spans)
    }

    fn check_amounts(&self) -> Result<(), NetworkError> {
        let amount = |value: f64| value.is_finite() && value >= 0.0;
        for (position, span) in self.spans.iter().enumerate() {
            let fault = if !(0.0..=limits::LENGTH).contains(&span.length) {
                "a length that is negative or out of range"
            } else if !amount(span.setup_cost)
                || !span
                    .modules
                    .iter()
                    .all(|m| amount(m.capacity) && amount(m.cost))
            {
                "a cost or a module size that is negative or not a number"
            } else {
                continue;
            };
            return Err(NetworkError(format!(
                "span {:?} has {fault}",
                self.span_label(position)
            )));
        }
        if self.demands.iter().any(|d| d.units == 0) {
            return Err(NetworkError("a demand has no units; leave it out".into()));
        }
        if self.total_demand() > limits::TOTAL_DEMAND {
            return Err(NetworkError(format!(
                "the demands add up to more than the limit of {} units; use a larger demand unit",
                limits::TOTAL_DEMAND
            )));
        }
        Ok(())
    }
}

pub(crate) fn total_units(demands: &[Demand]) -> u64 {
    demands.iter().fold(0, |sum, d| sum.saturating_add(d.units))
}

fn check_nodes(nodes: &[Node]) -> Result<(), NetworkError> {
    if nodes.len() > limits::NODES {
        return Err(NetworkError(format!(
            "there are more than {} nodes",
            limits::NODES
        )));
    }
    let mut names = HashSet::with_capacity(nodes.len());
    for Node { name, position } in nodes {
        if !names.insert(name) {
            return Err(NetworkError(format!("two nodes are named {name:?}")));
        }
        if !position.iter().flatten().all(|c| c.abs() <= limits::LENGTH) {
            return Err(NetworkError(format!(
                "node {name:?} has a position out of range"
            )));
        }
    }
    Ok(())
}

fn check_pairs(
    kind: &str,
    nodes: &[Node],
    ends: impl Iterator<Item = (usize, usize)>,
) -> Result<(), NetworkError> {
    let mut pairs: Vec<_> = ends.map(|(a, b)| (a.min(b), a.max(b))).collect();
    for &(a, b) in &pairs {
        if b >= nodes.len() {
            let count = nodes.len();
            return Err(NetworkError(format!(
                "a {kind} ends at node {b}, but there are {count}"
            )));
        }
        if a == b {
            return Err(NetworkError(format!(
                "a {kind} joins {:?} to itself",
                nodes[a].name
            )));
        }
    }
    pairs.sort_unstable();
    match pairs.windows(2).find(|pair| pair[0] == pair[1]) {
        Some(&[(a, b), _]) => Err(NetworkError(format!(
            "more than one {kind} joins {:?} and {:?}",
            nodes[a].name, nodes[b].name
        ))),
        _ => Ok(()),
    }
}
