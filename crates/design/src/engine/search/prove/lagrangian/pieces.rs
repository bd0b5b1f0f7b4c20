//! What the removal of a few spans cuts off from a network, found without going through the rest of it.

use spansweep_network::graph::Graph;

/// The label of every node that is in no piece.
const REST: u32 = u32::MAX;

/// All but the largest of the parts that the removed spans' ends lie in.
pub(super) struct Pieces {
    labels: Vec<u32>,
    /// The nodes that are in a piece.
    pub nodes: Vec<usize>,
}

impl Pieces {
    /// A search grows from each end in turn, and searches that meet become one. Those that run out
    /// of nodes have found a piece, and the last is given up.
    pub fn new(graph: &Graph, removed: &[u32], is_open: impl Fn(usize) -> bool) -> Self {
        let (mut labels, mut searches) = (vec![REST; graph.nodes()], Vec::new());
        for node in removed.iter().flat_map(|&span| graph.ends()[span as usize]) {
            if labels[node] == REST {
                labels[node] = searches.len() as u32;
                // The nodes that it has left behind, and those that it has yet to go on from.
                searches.push((Vec::new(), std::collections::VecDeque::from([node])));
            }
        }
        let mut growing = Vec::from_iter(0..searches.len());
        while growing.len() > 1 {
            for &own in &growing {
                let Some(node) = searches[own].1.pop_front() else {
                    continue;
                };
                searches[own].0.push(node);
                for (span, next) in graph.star(node) {
                    let other = labels[next];
                    if other == own as u32 || !is_open(span) || removed.contains(&(span as u32)) {
                        continue;
                    }
                    let (passed, ahead) = match searches.get_mut(other as usize) {
                        Some(search) => std::mem::take(search),
                        None => (Vec::new(), [next].into()),
                    };
                    (passed.iter().chain(&ahead)).for_each(|&node| labels[node] = own as u32);
                    searches[own].0.extend(passed);
                    searches[own].1.extend(ahead);
                }
            }
            growing.retain(|&own| !searches[own].1.is_empty());
        }
        for (passed, ahead) in growing
            .iter()
            .map(|&own| std::mem::take(&mut searches[own]))
        {
            (passed.iter().chain(&ahead)).for_each(|&node| labels[node] = REST);
        }
        let nodes = searches.into_iter().flat_map(|search| search.0).collect();
        Self { labels, nodes }
    }

    /// Whether two nodes have no path between them now. That is exact if they had one before.
    pub fn part(&self, a: usize, b: usize) -> bool {
        self.labels[a] != self.labels[b]
    }

    pub fn has(&self, node: usize) -> bool {
        self.labels[node] != REST
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::engine::search::Random;

    #[test]
    fn pieces_part_the_nodes_that_components_do() {
        let (random, mut parted) = (&mut Random::seed_from_u64(1), 0);
        for _ in 0..500 {
            let pairs = (0..9).flat_map(|a| (0..a).map(move |b| (a, b)));
            let graph = Graph::new(9, pairs.filter(|_| random.random_bool(0.3)));
            let spans = 0..graph.ends().len();
            let is_open = Vec::from_iter(spans.clone().map(|_| random.random_bool(0.9)));
            let removed = spans.filter(|_| random.random_bool(0.3));
            let removed = Vec::from_iter(removed.map(|span| span as u32));
            let pieces = Pieces::new(&graph, &removed, |span| is_open[span]);
            let before =
                graph.components_among(|span| is_open[span] || removed.contains(&(span as u32)));
            let after =
                graph.components_among(|span| is_open[span] && !removed.contains(&(span as u32)));
            for (a, b) in (0..9).flat_map(|a| (0..a).map(move |b| (a, b))) {
                if before[a] == before[b] {
                    assert_eq!(pieces.part(a, b), after[a] != after[b]);
                    parted += usize::from(pieces.part(a, b));
                }
                assert_eq!(pieces.has(a), pieces.nodes.contains(&a));
            }
        }
        assert!(parted > 0);
    }
}
