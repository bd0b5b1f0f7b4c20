//! Restoration with no hop limit, by maximum flows.
//!
//! Two flows fit in an undirected network unless some cut is too small for them (Hu, 1963). So the
//! most that two spans get is the least of what each gets alone, added up, and of the two ways of
//! cutting one end of each from the other ends.

use spansweep_network::Network;
use spansweep_network::graph::Graph;

use super::{Alone, Cut};

pub(super) struct AnyRoute(Graph);

impl AnyRoute {
    pub(super) fn new(network: &Network) -> Self {
        Self(Graph::of_spans(network.nodes().len(), network.spans()))
    }

    /// The greatest flow from some nodes to others, up to `most`. All amounts are whole numbers, and
    /// exact.
    fn flow(&self, from: &[usize], to: &[usize], most: f64, spare: &[f64]) -> f64 {
        match from.iter().any(|node| to.contains(node)) {
            true => most,
            false => (self.0.flow_between(from, to, most, |span| spare[span])).value,
        }
    }

    pub(super) fn alone(&self, cut: Cut, spare: &[f64]) -> Alone {
        let flow = (self.0).flow(self.0.ends()[cut.span], cut.units, |span| spare[span]);
        let borrowed = flow.net.iter().map(|units| units.abs()).enumerate();
        Alone {
            restored: flow.value,
            borrowed: borrowed.filter(|&(_, units)| units > 0.0).collect(),
        }
    }

    pub(super) fn together(&self, cuts: [Cut; 2], spare: &[f64]) -> f64 {
        let [[a, b], [c, d]] = cuts.map(|cut| self.0.ends()[cut.span]);
        let apart = self.flow(&[a], &[b], cuts[0].units, spare)
            + self.flow(&[c], &[d], cuts[1].units, spare);
        let one_way = self.flow(&[a, c], &[b, d], apart, spare);
        self.flow(&[a, d], &[b, c], one_way, spare)
    }
}
