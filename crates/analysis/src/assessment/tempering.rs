//! What elimination costs besides money: longer working routes, and weakness to double failures.

use std::collections::HashMap;

use spansweep_design::Design;
use spansweep_network::Network;
use spansweep_network::graph::{Graph, Length};

use super::series::cut_pairs;

/// A network with all its spans, which designs are measured against.
pub(crate) struct Baseline {
    /// The length of each demand's shortest path.
    shortest: Vec<f64>,
    /// The working wavelengths on a mean span, if demands take those paths.
    pub load: f64,
    pub cut_pairs: u64,
}

/// One design's measures.
#[derive(Clone, Copy, Debug)]
pub struct Tempering {
    /// Working wavelength-distance over what shortest paths would need. `None` if those have no
    /// length.
    pub stretch: Option<f64>,
    /// The same ratio for the route that is stretched most.
    pub stretch_max: Option<f64>,
    /// The pairs of kept spans whose joint failure parts two nodes.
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
    pub(crate) fn of(network: &Network) -> Self {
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

    pub(crate) fn measure(&self, network: &Network, design: &Design) -> Tempering {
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

#[cfg(test)]
mod tests {
    use spansweep_design::{SpanDesign, WorkingFlow};
    use spansweep_network::{Demand, Node, Span};

    use super::*;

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
