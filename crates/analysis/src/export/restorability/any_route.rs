//! Restoration with no hop limit, by maximum flows.
//!
//! Two flows fit in an undirected network unless some cut is too small for them (Hu, 1963). So the
//! most that two spans get is the least of what each gets alone, added up, and of the two ways of
//! cutting one end of each from the other ends.

use spansweep_network::Network;

use super::{Alone, Cut, Restorer};

pub(super) struct AnyRoute {
    ends: Vec<[usize; 2]>,
    /// The spans at each node.
    spans: Vec<Vec<usize>>,
    /// Along each span, from its first end.
    flows: Vec<f64>,
}

impl AnyRoute {
    pub(super) fn new(network: &Network) -> Self {
        let ends: Vec<_> = network
            .spans()
            .iter()
            .map(|span| [span.source, span.target])
            .collect();
        let mut spans = vec![Vec::new(); network.nodes().len()];
        for (span, ends) in ends.iter().enumerate() {
            ends.iter().for_each(|&node| spans[node].push(span));
        }
        Self {
            flows: vec![0.0; ends.len()],
            ends,
            spans,
        }
    }

    /// The node across `span` from `node`, and the sign of a flow that goes there.
    fn across(&self, span: usize, node: usize) -> (usize, f64) {
        match self.ends[span] {
            [first, second] if first == node => (second, 1.0),
            [first, _] => (first, -1.0),
        }
    }

    /// The greatest flow from some nodes to others, up to `most`. It grows along shortest paths, so
    /// that it stays near them. All amounts are whole numbers, and exact.
    fn flow(&mut self, from: &[usize], to: &[usize], most: f64, spare: &[f64]) -> f64 {
        const START: usize = usize::MAX;
        if from.iter().any(|node| to.contains(node)) {
            return most;
        }
        self.flows.fill(0.0);
        let (mut came_by, mut queue) = (vec![None; self.spans.len()], Vec::new());
        let mut sent = 0.0;
        while sent < most {
            queue
                .drain(..)
                .for_each(|(node, _): (usize, f64)| came_by[node] = None);
            for &node in from {
                came_by[node] = Some(START);
                queue.push((node, most - sent));
            }
            let mut next = 0;
            let (mut node, units) = loop {
                let Some(&(node, units)) = queue.get(next) else {
                    return sent;
                };
                if to.contains(&node) {
                    break (node, units);
                }
                next += 1;
                for &span in &self.spans[node] {
                    let (other, sign) = self.across(span, node);
                    let room = spare[span] - sign * self.flows[span];
                    if room > 0.0 && came_by[other].is_none() {
                        came_by[other] = Some(span);
                        queue.push((other, units.min(room)));
                    }
                }
            };
            while let Some(span) = came_by[node].filter(|&span| span != START) {
                let (before, sign) = self.across(span, node);
                self.flows[span] -= sign * units;
                node = before;
            }
            sent += units;
        }
        sent
    }
}

impl Restorer for AnyRoute {
    fn alone(&mut self, cut: Cut, spare: &[f64]) -> Alone {
        let [from, to] = self.ends[cut.span];
        let restored = self.flow(&[from], &[to], cut.units, spare);
        let borrowed = self.flows.iter().map(|flow| flow.abs()).enumerate();
        Alone {
            restored,
            borrowed: borrowed.filter(|&(_, units)| units > 0.0).collect(),
        }
    }

    fn together(&mut self, cuts: [Cut; 2], spare: &[f64]) -> f64 {
        let [[a, b], [c, d]] = cuts.map(|cut| self.ends[cut.span]);
        let apart = self.flow(&[a], &[b], cuts[0].units, spare)
            + self.flow(&[c], &[d], cuts[1].units, spare);
        let one_way = self.flow(&[a, c], &[b, d], apart, spare);
        self.flow(&[a, d], &[b, c], one_way, spare)
    }
}
