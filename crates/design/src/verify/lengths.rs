//! The length limits, checked on the network's own span lengths.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, HashMap};
use std::fmt;

use spansweep_network::{LengthLimit, Network, Route};

/// A route's length, which passes its limit.
pub(super) struct Excess {
    metres: u128,
    limit: LengthLimit,
}

impl fmt::Display for Excess {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let (km, limit) = (self.metres as f64 / 1000.0, self.limit);
        write!(f, "is {km} km long, but the length limit is {limit} km")
    }
}

/// Measures routes on one network.
pub(super) struct Lengths<'a> {
    network: &'a Network,
    metres: Vec<u128>,
    /// The metres from some nodes to every node.
    distances: HashMap<usize, Vec<u128>>,
}

impl<'a> Lengths<'a> {
    pub fn new(network: &'a Network) -> Self {
        let spans = network.spans().iter();
        Self {
            network,
            metres: Vec::from_iter(spans.map(|span| (span.length * 1000.0).round() as u128)),
            distances: HashMap::new(),
        }
    }

    /// The length of a path, if it passes `limit`.
    pub fn excess(&self, route: &Route, limit: LengthLimit) -> Option<Excess> {
        let most = u128::from(limit.metres()?);
        let metres = route.iter().map(|&span| self.metres[span as usize]).sum();
        (metres > most).then_some(Excess { metres, limit })
    }

    /// Whether a path that passes its limit is as short as any between its ends.
    ///
    /// Shortest paths go by lengths that are not rounded to the metre, and have 11 digits or more.
    /// So rounding may have cost such a path that much on each span, and no more.
    pub fn is_shortest(&mut self, path: &Excess, source: usize, target: usize) -> bool {
        let (network, metres) = (self.network, &self.metres);
        let least = (self.distances.entry(source))
            .or_insert_with(|| distances(network, metres, source))[target];
        path.metres <= least || {
            let rounding = 1 + metres.iter().max().unwrap_or(&0) / 10_000_000_000;
            path.metres - least <= rounding * network.nodes().len() as u128
        }
    }
}

/// Dijkstra's method.
fn distances(network: &Network, metres: &[u128], source: usize) -> Vec<u128> {
    let mut neighbours = vec![Vec::new(); network.nodes().len()];
    for (span, &length) in network.spans().iter().zip(metres) {
        neighbours[span.source].push((span.target, length));
        neighbours[span.target].push((span.source, length));
    }
    let mut distances = vec![u128::MAX; neighbours.len()];
    let mut queue = BinaryHeap::from([Reverse((0, source))]);
    while let Some(Reverse((distance, node))) = queue.pop() {
        if distances[node] == u128::MAX {
            distances[node] = distance;
            let onward = neighbours[node].iter();
            queue.extend(onward.map(|&(next, length)| Reverse((distance + length, next))));
        }
    }
    distances
}
