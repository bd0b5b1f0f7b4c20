//! The open nodes of the Lagrangian tree. The least of their bounds is the tree's.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use super::snapshot::Snapshot;

/// The most memory for the nodes' own multipliers, and for the nodes themselves.
const MOST_BYTES: [usize; 2] = [200 << 20, 100 << 20];

/// The designs whose levels all lie in some ranges.
#[derive(Clone)]
pub(super) struct Node {
    /// None of them costs less.
    pub bound: u64,
    /// What the multipliers of `start` prove, which may be less.
    pub estimate: f64,
    pub ranges: Vec<Range<u32>>,
    /// Without its own, a node starts from the root's.
    pub start: Option<Arc<Snapshot>>,
    /// How far the multipliers go towards each step's prices.
    pub pace: f32,
    /// How often it has been taken up.
    pub visits: u32,
}

impl Node {
    fn bytes(&self) -> [usize; 2] {
        let own = 2 * size_of::<Self>() + size_of_val(self.ranges.as_slice());
        [self.start.as_ref().map_or(0, |start| start.bytes()), own]
    }
}

pub(super) struct Frontier {
    /// By bound, and then in the order of arrival.
    open: BTreeMap<(u64, u64), Node>,
    arrivals: u64,
    bytes: [usize; 2],
    most_bytes: [usize; 2],
    /// The bound of the node that each thread is working on.
    taken: Vec<Option<u64>>,
    /// The least bound of the nodes that were given up for lack of memory.
    forgotten: u64,
}

impl Frontier {
    pub fn new(root: Node, threads: usize) -> Self {
        let mut frontier = Self {
            open: BTreeMap::new(),
            arrivals: 0,
            bytes: [0; 2],
            most_bytes: MOST_BYTES,
            taken: vec![None; threads],
            forgotten: u64::MAX,
        };
        frontier.give_back(0, vec![root]);
        frontier
    }

    /// The open node of least bound.
    pub fn take(&mut self, thread: usize) -> Option<Node> {
        let (_, node) = self.open.pop_first()?;
        self.release(&node);
        self.taken[thread] = Some(node.bound);
        Some(node)
    }

    fn release(&mut self, node: &Node) {
        self.bytes
            .iter_mut()
            .zip(node.bytes())
            .for_each(|(total, own)| *total -= own);
    }

    /// Replaces the node that a thread took by what is left of it.
    pub fn give_back(&mut self, thread: usize, nodes: Vec<Node>) {
        for node in nodes {
            self.bytes
                .iter_mut()
                .zip(node.bytes())
                .for_each(|(total, own)| *total += own);
            self.arrivals += 1;
            self.open.insert((node.bound, self.arrivals), node);
        }
        self.taken[thread] = None;
        self.make_room();
    }

    /// The nodes of highest bound are the least likely to be taken up, so they make way.
    fn make_room(&mut self) {
        if self.bytes[0] > self.most_bytes[0] {
            // The first node keeps its multipliers, however large.
            let others = self.open.values_mut().skip(1).rev();
            for start in others.filter_map(|node| node.start.take()) {
                self.bytes[0] -= start.bytes();
                if self.bytes[0] < self.most_bytes[0] / 10 * 9 {
                    break;
                }
            }
        }
        while self.bytes[1] > self.most_bytes[1]
            && let Some((_, node)) = self.open.pop_last()
        {
            self.release(&node);
            self.forgotten = self.forgotten.min(node.bound);
        }
    }

    /// No design that is still to be looked at costs less. It is `u64::MAX` when none is left.
    pub fn bound(&self) -> u64 {
        let first = self.open.keys().next().map(|&(bound, _)| bound);
        self.taken
            .iter()
            .flatten()
            .copied()
            .chain(first)
            .fold(self.forgotten, u64::min)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn node(bound: u64) -> Node {
        Node {
            bound,
            estimate: 0.0,
            ranges: Vec::new(),
            start: None,
            pace: 0.0,
            visits: 0,
        }
    }

    #[test]
    fn the_bound_passes_neither_a_node_in_hand_nor_one_that_was_given_up() {
        let mut frontier = Frontier::new(node(5), 2);
        frontier.most_bytes[1] = 2 * node(0).bytes()[1];
        assert_eq!(frontier.take(1).map(|node| node.bound), Some(5));
        assert_eq!(frontier.bound(), 5);
        frontier.give_back(1, [9, 6, 7].map(node).into());
        for (bound, after) in [(6, 7), (7, 9)] {
            assert_eq!(frontier.take(0).map(|node| node.bound), Some(bound));
            frontier.give_back(0, Vec::new());
            assert_eq!(frontier.bound(), after);
        }
        assert!(frontier.take(0).is_none());
    }
}
