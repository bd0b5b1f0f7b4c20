//! Synthetic networks.
//!
//! The same parameters must give the same network in every release and on every platform, since
//! stored results are found by them. So the geometry is in whole numbers, the random bits are
//! ChaCha's own, every tie is broken by position, and tests pin the outcome.

mod layout;

use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::SeedableRng;
use serde::{Deserialize, Serialize};

use crate::graph::{Graph, Lengths};
use crate::gravity::{self, Pair};
use crate::{Demand, Network, Node, Span, limits};
use layout::Layout;

/// The most that a pair's mean demand or a span's mean load may be.
const MOST_UNITS: f64 = 1e6;

/// How much demand a generated network gets. Either way it is shared out by gravity.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Traffic {
    /// This many units for each node pair, on average. Spans fill up as the network grows.
    DemandPerPair(f64),
    /// This many working units on each span, on average, when demands take their shortest paths.
    LoadPerSpan(f64),
}

impl Default for Traffic {
    /// Five units for each pair.
    fn default() -> Self {
        Self::DemandPerPair(gravity::UNITS_PER_PAIR)
    }
}

/// Why no network has these parameters.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct GenerateError(String);

/// The parameters of a synthetic network: nodes at random in a square, spans between near
/// neighbours such that no single span or node cuts it, and gravity demands.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Generator {
    /// The number of nodes, from 3.
    pub nodes: usize,
    /// The mean number of spans at a node, from 2.
    pub degree: f64,
    /// Picks one of the networks of that size.
    pub seed: u64,
    /// The amount of demand. It does not affect the nodes or spans.
    pub traffic: Traffic,
}

impl Generator {
    /// Parameters with the default traffic.
    pub fn new(nodes: usize, degree: f64, seed: u64) -> Self {
        Self {
            nodes,
            degree,
            seed,
            traffic: Traffic::default(),
        }
    }

    /// The same parameters with other traffic.
    #[must_use]
    pub fn with_traffic(mut self, traffic: Traffic) -> Self {
        self.traffic = traffic;
        self
    }

    /// The number of spans: `nodes * degree / 2`, with a half rounded up.
    pub fn spans(&self) -> usize {
        // The nudge keeps 15 × 3.8 / 2 at the half that it is in decimals.
        (self.nodes as f64 * self.degree / 2.0 + 1e-9).round() as usize
    }

    /// A name such as `9n17s-seed1`, with a suffix unless the traffic is the default.
    pub fn name(&self) -> String {
        let stem = format!("{}n{}s-seed{}", self.nodes, self.spans(), self.seed);
        match self.traffic {
            traffic if traffic == Traffic::default() => stem,
            Traffic::DemandPerPair(units) => format!("{stem}-demand{units}"),
            Traffic::LoadPerSpan(units) => format!("{stem}-load{units}"),
        }
    }

    /// Says at once whether [`Self::generate`] will succeed, which does not depend on the seed.
    pub fn check(&self) -> Result<(), GenerateError> {
        let Self { nodes, degree, .. } = *self;
        let (Traffic::DemandPerPair(units) | Traffic::LoadPerSpan(units)) = self.traffic;
        let fault = if !(3..=limits::GRAVITY_NODES).contains(&nodes) {
            format!(
                "a generated network has 3 to {} nodes, not {nodes}",
                limits::GRAVITY_NODES
            )
        } else if !(nodes..=nodes * (nodes - 1) / 2).contains(&self.spans()) {
            format!(
                "{nodes} nodes need a degree from 2 (a ring) to {} (a full mesh), not {degree}",
                nodes - 1
            )
        } else if !(units > 0.0 && units <= MOST_UNITS) {
            format!("the demand or load must be above 0 and at most {MOST_UNITS}, not {units}")
        } else {
            return Ok(());
        };
        Err(GenerateError(fault))
    }

    /// Makes the network.
    pub fn generate(&self) -> Result<Network, GenerateError> {
        self.check()?;
        let mut key = [0; 32];
        for (bytes, word) in
            key.chunks_mut(8)
                .zip([self.seed, self.nodes as u64, self.spans() as u64])
        {
            bytes.copy_from_slice(&word.to_le_bytes());
        }
        let layout = Layout::draw(self.nodes, self.spans(), &mut ChaCha8Rng::from_seed(key));
        let digits = self.nodes.to_string().len().max(2);
        let nodes = (1..)
            .zip(&layout.points)
            .map(|(n, point): (usize, _)| {
                Node::new(format!("N{n:0digits$}")).at(point.map(|c| c as f64))
            })
            .collect();
        let spans: Vec<_> = (layout.spans.iter())
            .map(|&(a, b)| Span::new(a, b, (layout.distance(a, b) * 100.0).round() / 100.0))
            .collect();
        let demands = self.demands(&layout, &spans);
        Network::new(self.name(), nodes, spans, demands).map_err(|e| GenerateError(e.to_string()))
    }

    fn demands(&self, layout: &Layout, spans: &[Span]) -> Vec<Demand> {
        let graph = Graph::of_spans(self.nodes, spans);
        let lengths = Lengths::new(spans);
        let weights = lengths.length_first();
        let mut pairs = Vec::with_capacity(self.nodes * (self.nodes - 1) / 2);
        for source in 0..self.nodes {
            let tree = matches!(self.traffic, Traffic::LoadPerSpan(_))
                .then(|| graph.tree(&weights, source));
            for target in source + 1..self.nodes {
                let masses = graph.hops(source).len() * graph.hops(target).len();
                let pull = masses as f64 / layout.distance(source, target);
                let weight = tree
                    .as_ref()
                    .map_or(1, |tree| lengths.split(tree.cost[target]).1);
                pairs.push(Pair {
                    source,
                    target,
                    pull,
                    weight,
                });
            }
        }
        let total = match self.traffic {
            Traffic::DemandPerPair(units) => units * pairs.len() as f64,
            Traffic::LoadPerSpan(units) => units * spans.len() as f64,
        };
        gravity::demands(
            &pairs,
            gravity::constant_for(&pairs, (total.round() as u64).max(1)),
        )
    }
}
