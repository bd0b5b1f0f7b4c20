//! What elimination costs besides money: longer working routes, and weakness to double failures.

use std::collections::HashMap;

use petgraph::unionfind::UnionFind;
use spansweep_design::Design;
use spansweep_network::Network;
use spansweep_network::graph::{Graph, Length};

/// A network with all its spans, which designs are measured against.
pub(super) struct Baseline {
    /// The length of each demand's shortest path.
    shortest: Vec<f64>,
    /// The working wavelengths on a mean span, if demands take those paths.
    pub load: f64,
    pub cut_pairs: u64,
}

/// One design's measures.
pub(super) struct Tempering {
    /// Working wavelength-distance over what shortest paths would need. `None` if those have no
    /// length.
    pub stretch: Option<f64>,
    /// The same ratio for the route that is stretched most.
    pub stretch_max: Option<f64>,
    pub cut_pairs: u64,
}

/// Of two paths of one length, that with fewer hops is the shorter.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
struct Distance {
    /// The bits of its length. Floats that are not negative have the order of their bits.
    bits: u64,
    hops: u32,
}

impl Distance {
    fn km(self) -> f64 {
        f64::from_bits(self.bits)
    }
}

impl Length for Distance {
    const BARRED: Self = Self {
        bits: f64::INFINITY.to_bits(),
        hops: u32::MAX,
    };

    fn plus(self, other: Self) -> Self {
        Self {
            bits: (self.km() + other.km()).to_bits(),
            hops: self.hops.saturating_add(other.hops),
        }
    }
}

impl Baseline {
    pub(super) fn of(network: &Network) -> Self {
        let graph = Graph::of_spans(network.nodes().len(), network.spans());
        let mut distances = HashMap::new();
        let shortest = network.demands().iter().map(|demand| {
            let from = distances.entry(demand.source).or_insert_with(|| {
                let tree = graph.tree_until(demand.source, None, |hop| Distance {
                    bits: network.spans()[hop.span as usize].length.to_bits(),
                    hops: 1,
                });
                tree.cost
            });
            (Some(from[demand.target]).filter(|&path| path != Distance::BARRED)).unwrap_or_default()
        });
        let shortest: Vec<Distance> = shortest.collect();
        let paths = network.demands().iter().zip(&shortest);
        let working: f64 = paths
            .map(|(demand, path)| demand.units as f64 * f64::from(path.hops))
            .sum();
        Self {
            shortest: shortest.iter().map(|path| path.km()).collect(),
            load: working / network.spans().len().max(1) as f64,
            cut_pairs: cut_pairs(graph.nodes(), graph.ends()),
        }
    }

    pub(super) fn measure(&self, network: &Network, design: &Design) -> Tempering {
        let (mut used, mut needed, mut stretch_max) = (0.0, 0.0, None::<f64>);
        for route in &design.working {
            let spans = route
                .spans
                .iter()
                .filter_map(|&span| network.spans().get(span as usize));
            let length: f64 = spans.map(|span| span.length).sum();
            let shortest = self.shortest.get(route.demand).copied().unwrap_or(0.0);
            used += route.flow as f64 * length;
            needed += route.flow as f64 * shortest;
            stretch_max = ratio(length, shortest)
                .into_iter()
                .chain(stretch_max)
                .reduce(f64::max);
        }
        let kept = network
            .spans()
            .iter()
            .zip(&design.spans)
            .filter(|(_, span)| !span.is_eliminated());
        let kept: Vec<_> = kept.map(|(span, _)| [span.source, span.target]).collect();
        let cut_pairs = if kept.len() == network.spans().len() {
            self.cut_pairs
        } else {
            cut_pairs(network.nodes().len(), &kept)
        };
        Tempering {
            stretch: ratio(used, needed),
            stretch_max,
            cut_pairs,
        }
    }
}

/// Rounded, so that adding the same lengths in another order still gives exactly 1.
fn ratio(length: f64, shortest: f64) -> Option<f64> {
    (shortest > 0.0).then(|| (length / shortest * 1e9).round() / 1e9)
}

/// The number of pairs of spans whose joint failure parts two nodes that were connected.
///
/// Each span outside a spanning forest closes one cycle. A span on none of these cycles is a
/// bridge, and two other spans form a cut exactly when they lie on the same ones.
fn cut_pairs(nodes: usize, spans: &[[usize; 2]]) -> u64 {
    let mut forest = UnionFind::new(nodes);
    let (tree, closers): (Vec<[usize; 2]>, Vec<[usize; 2]>) =
        spans.iter().partition(|&&[a, b]| forest.union(a, b));
    let words = closers.len().div_ceil(64);
    // For each node, the cycles that leave the subtree gathered into it so far.
    let mut leaving = vec![vec![0_u64; words]; nodes];
    let mut cycles_of_spans = Vec::with_capacity(spans.len());
    for (cycle, ends) in closers.iter().enumerate() {
        let (word, bit) = (cycle / 64, 1 << (cycle % 64));
        ends.iter().for_each(|&node| leaving[node][word] ^= bit);
        cycles_of_spans.push(
            (0..words)
                .map(|k| if k == word { bit } else { 0 })
                .collect::<Vec<u64>>(),
        );
    }
    // Peel leaves off the forest. The XOR of a leaf's neighbours is its only neighbour.
    let (mut degree, mut neighbours) = (vec![0_usize; nodes], vec![0; nodes]);
    for [node, other] in tree.iter().flat_map(|&[a, b]| [[a, b], [b, a]]) {
        degree[node] += 1;
        neighbours[node] ^= other;
    }
    for mut leaf in 0..nodes {
        while degree[leaf] == 1 {
            let (parent, cycles) = (neighbours[leaf], std::mem::take(&mut leaving[leaf]));
            leaving[parent]
                .iter_mut()
                .zip(&cycles)
                .for_each(|(word, other)| *word ^= other);
            cycles_of_spans.push(cycles);
            (degree[leaf], degree[parent]) = (0, degree[parent] - 1);
            neighbours[parent] ^= leaf;
            leaf = parent;
        }
    }
    cycles_of_spans.retain(|cycles| cycles.iter().any(|&word| word != 0));
    cycles_of_spans.sort_unstable();
    let pairs = |count: usize| (count * count.saturating_sub(1) / 2) as u64;
    let with_a_bridge = pairs(spans.len()) - pairs(cycles_of_spans.len());
    with_a_bridge
        + cycles_of_spans
            .chunk_by(|a, b| a == b)
            .map(|same| pairs(same.len()))
            .sum::<u64>()
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};
    use spansweep_design::{SpanDesign, WorkingFlow};
    use spansweep_network::{Demand, Node, Span};

    use super::*;

    #[test]
    fn cut_pairs_equal_trying_every_pair() {
        let mut random = rand::rngs::Xoshiro256PlusPlus::seed_from_u64(1);
        for case in 0..300 {
            // Every 30th graph has more than 64 cycles, and so more than one word of them.
            let (nodes, density) = if case % 30 == 0 {
                (60, 0.075)
            } else {
                (random.random_range(2..10), 0.4)
            };
            let pairs = (0..nodes).flat_map(|a| (0..a).map(move |b| [a, b]));
            let spans: Vec<_> = pairs.filter(|_| random.random_bool(density)).collect();
            let joins_without = |failed: &[usize]| {
                let mut parts = UnionFind::new(nodes);
                (0..spans.len())
                    .filter(|j| !failed.contains(j) && parts.union(spans[*j][0], spans[*j][1]))
                    .count()
            };
            let whole = joins_without(&[]);
            let failures = (0..spans.len()).flat_map(|i| (0..i).map(move |j| [i, j]));
            let expected = failures
                .filter(|failed| joins_without(failed) < whole)
                .count();
            assert_eq!(cut_pairs(nodes, &spans), expected as u64, "{spans:?}");
        }
    }

    /// A square of unit sides with a diagonal of 1.6, which is eliminated. Three units take two
    /// sides in its place, and one unit keeps its own side: (3 * 2 + 1) / (3 * 1.6 + 1).
    #[test]
    fn eliminating_a_diagonal_stretches_routes_and_leaves_a_ring() {
        let spans = [
            (0, 1, 1.0),
            (1, 2, 1.0),
            (2, 3, 1.0),
            (3, 0, 1.0),
            (0, 2, 1.6),
        ];
        let network = Network::new(
            "square",
            ["A", "B", "C", "D"].map(Node::new).into(),
            spans.map(|(a, b, length)| Span::new(a, b, length)).into(),
            vec![Demand::new(0, 2, 3), Demand::new(2, 3, 1)],
        )
        .unwrap();
        let mut design = Design::default();
        design.spans = vec![SpanDesign::default(); 5];
        design.spans[..4]
            .iter_mut()
            .for_each(|span| span.modules = [(12, 1)].into());
        for (demand, spans, flow) in [(0, vec![0, 1], 3), (1, vec![2], 1)] {
            let mut route = WorkingFlow::default();
            (route.demand, route.spans, route.flow) = (demand, spans, flow);
            design.working.push(route);
        }
        let baseline = Baseline::of(&network);
        let measured = baseline.measure(&network, &design);
        assert!((measured.stretch.unwrap() - 7.0 / 5.8).abs() < 1e-8);
        assert_eq!(baseline.load, 4.0 / 5.0);
        assert_eq!(measured.stretch_max, Some(1.25));
        assert_eq!((baseline.cut_pairs, measured.cut_pairs), (2, 6));
    }
}
