//! Shortest paths and maximum flows over the spans, which stand in for lists of routes where every
//! route is eligible.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Add;

use spansweep_network::Route;

/// Less than this is no room and no flow. Whole numbers of units are exact in `f64`.
const TRACE: f64 = 1e-7;
const NO_SPAN: u32 = u32::MAX;

#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Graph {
    ends: Vec<[usize; 2]>,
    /// For each node, its spans with their other ends.
    stars: Vec<Vec<(u32, u32)>>,
}

/// Paths from one node.
pub(crate) struct Tree<L> {
    /// `None` for a node that was not reached.
    pub distances: Vec<Option<L>>,
    came_by: Vec<u32>,
}

/// A flow between two nodes.
pub(crate) struct Flow {
    pub value: f64,
    /// On each span, from its first end to its second.
    pub net: Vec<f64>,
    /// If the flow fell short, the nodes on the source's side of a minimum cut.
    pub side: Option<Vec<bool>>,
}

impl Graph {
    pub fn new(nodes: usize, ends: &[[usize; 2]]) -> Self {
        let mut stars = vec![Vec::new(); nodes];
        for (span, &[a, b]) in (0..).zip(ends) {
            stars[a].push((span, b as u32));
            stars[b].push((span, a as u32));
        }
        Self {
            ends: ends.to_vec(),
            stars,
        }
    }

    /// The spans at a node, with their other ends.
    pub fn star(&self, node: usize) -> impl Iterator<Item = (usize, usize)> {
        (self.stars[node].iter()).map(|&(span, other)| (span as usize, other as usize))
    }

    pub fn degree(&self, node: usize) -> usize {
        self.stars[node].len()
    }

    /// The spans with one end on each side.
    pub fn across(&self, side: &[bool]) -> impl Iterator<Item = usize> {
        (0..self.ends.len()).filter(|&span| side[self.ends[span][0]] != side[self.ends[span][1]])
    }

    /// For each node, the first node of those that it reaches over these spans.
    pub fn components(&self, is_open: impl Fn(usize) -> bool) -> Vec<usize> {
        let (mut labels, mut stack) = (vec![usize::MAX; self.stars.len()], Vec::new());
        for first in 0..labels.len() {
            if labels[first] == usize::MAX {
                labels[first] = first;
                stack.push(first);
            }
            while let Some(node) = stack.pop() {
                for (span, other) in self.star(node) {
                    if labels[other] == usize::MAX && is_open(span) {
                        labels[other] = first;
                        stack.push(other);
                    }
                }
            }
        }
        labels
    }

    /// Whether a span's ends are joined by other spans among these.
    pub fn has_detour(&self, span: usize, is_open: impl Fn(usize) -> bool) -> bool {
        let [source, target] = self.ends[span];
        let reached = self.reach(source, target, |other, _| other != span && is_open(other));
        reached.distances[target].is_some()
    }

    /// Dijkstra's method. A span without a length is not used. It ends once `target` is settled.
    pub fn tree<L: Copy + Ord + Default + Add<Output = L>>(
        &self,
        source: usize,
        target: Option<usize>,
        length: impl Fn(usize) -> Option<L>,
    ) -> Tree<L> {
        self.search(source, target, |span, _| length(span))
    }

    /// The same, where a span's length may depend on the end that it is entered from.
    pub fn search<L: Copy + Ord + Default + Add<Output = L>>(
        &self,
        source: usize,
        target: Option<usize>,
        length: impl Fn(usize, [usize; 2]) -> Option<L>,
    ) -> Tree<L> {
        let mut tree = Tree::new(self.stars.len(), source);
        let mut queue = BinaryHeap::from([Reverse((L::default(), source as u32))]);
        while let Some(Reverse((distance, node))) = queue.pop() {
            let node = node as usize;
            if Some(node) == target {
                break;
            }
            if tree.distances[node] != Some(distance) {
                continue;
            }
            for (span, other) in self.star(node) {
                if let Some(further) = length(span, [node, other]).map(|length| distance + length)
                    && tree.distances[other].is_none_or(|known| further < known)
                {
                    (tree.distances[other], tree.came_by[other]) = (Some(further), span as u32);
                    queue.push(Reverse((further, other as u32)));
                }
            }
        }
        tree
    }

    /// Breadth-first search until `target`. `passes` is given a span, and the sign of the way along it.
    fn reach(&self, source: usize, target: usize, passes: impl Fn(usize, f64) -> bool) -> Tree<()> {
        let (mut tree, mut queue, mut next) =
            (Tree::new(self.stars.len(), source), vec![source], 0);
        while let Some(&node) = queue.get(next).filter(|_| tree.distances[target].is_none()) {
            for (span, other) in self.star(node) {
                if tree.distances[other].is_none() && passes(span, self.sign(span, node)) {
                    (tree.distances[other], tree.came_by[other]) = (Some(()), span as u32);
                    queue.push(other);
                }
            }
            next += 1;
        }
        tree
    }

    fn sign(&self, span: usize, from: usize) -> f64 {
        if self.ends[span][0] == from {
            1.0
        } else {
            -1.0
        }
    }

    /// The tree's path to `node` from its far end: each span with the node that it is entered from.
    fn backwards<L>(
        &self,
        tree: &Tree<L>,
        mut node: usize,
    ) -> impl Iterator<Item = (usize, usize)> {
        std::iter::from_fn(move || {
            let span = tree.came_by[node] as usize;
            let [a, b] = *self.ends.get(span)?;
            node = a + b - node;
            Some((span, node))
        })
    }

    /// The tree's path to `target`, if it has one.
    pub fn route<L>(&self, tree: &Tree<L>, target: usize) -> Option<Route> {
        tree.distances[target].as_ref()?;
        let mut route = Route::from_iter(self.backwards(tree, target).map(|hop| hop.0 as u32));
        route.reverse();
        Some(route)
    }

    /// Sends up to `need` between two nodes, by the method of Edmonds and Karp.
    pub fn flow(
        &self,
        [source, target]: [usize; 2],
        need: f64,
        room: impl Fn(usize) -> f64,
    ) -> Flow {
        let mut flow = Flow {
            value: 0.0,
            net: vec![0.0; self.ends.len()],
            side: None,
        };
        while flow.value < need - TRACE {
            let left = |span: usize, sign: f64| room(span) - sign * flow.net[span];
            let tree = self.reach(source, target, |span, sign| left(span, sign) > TRACE);
            if tree.distances[target].is_none() {
                flow.side = Some(tree.distances.iter().map(Option::is_some).collect());
                break;
            }
            let hops = self.backwards(&tree, target);
            let sent = hops
                .map(|(span, from)| left(span, self.sign(span, from)))
                .fold(need - flow.value, f64::min);
            for (span, from) in self.backwards(&tree, target) {
                flow.net[span] += sent * self.sign(span, from);
            }
            flow.value += sent;
        }
        flow
    }

    /// Takes up to `units` between two nodes out of a flow in whole numbers, as simple paths, the
    /// shortest first.
    pub fn peel(
        &self,
        net: &mut [f64],
        [source, target]: [usize; 2],
        mut units: u64,
    ) -> Vec<(Route, u64)> {
        let mut paths = Vec::new();
        while units > 0 {
            let tree = self.reach(source, target, |span, sign| sign * net[span] > 0.5);
            let Some(route) = self.route(&tree, target) else {
                break;
            };
            let carried = route
                .iter()
                .map(|&span| net[span as usize].abs().round() as u64);
            let taken = carried.fold(units, u64::min);
            for (span, from) in self.backwards(&tree, target) {
                net[span] -= taken as f64 * self.sign(span, from);
            }
            paths.push((route, taken));
            units -= taken;
        }
        paths
    }
}

impl<L: Copy + Default> Tree<L> {
    fn new(nodes: usize, source: usize) -> Self {
        let mut distances = vec![None; nodes];
        distances[source] = Some(L::default());
        Self {
            distances,
            came_by: vec![NO_SPAN; nodes],
        }
    }
}

#[cfg(test)]
mod tests {
    use rand::{RngExt, SeedableRng};

    use super::*;

    #[test]
    fn a_maximum_flow_fills_a_minimum_cut_and_comes_apart_into_paths() {
        let random = &mut rand::rngs::Xoshiro256PlusPlus::seed_from_u64(1);
        for _ in 0..300 {
            let pairs = (0..6).flat_map(|a| (0..a).map(move |b| [a, b]));
            let ends = Vec::from_iter(pairs.filter(|_| random.random_bool(0.6)));
            let room = Vec::from_iter(ends.iter().map(|_| random.random_range(0..5_u64)));
            let graph = Graph::new(6, &ends);
            let width = |side: &[bool]| graph.across(side).map(|span| room[span]).sum::<u64>();
            let sides = (0..16).map(|set| [1, 0, set, set >> 1, set >> 2, set >> 3]);
            let least = sides.map(|side| width(&side.map(|bit| bit & 1 == 1))).min();

            let mut flow = graph.flow([0, 1], 99.0, |span| room[span] as f64);
            assert_eq!(Some(flow.value as u64), least);
            assert_eq!(flow.side.as_deref().map(width), least);
            let (paths, mut used) = (graph.peel(&mut flow.net, [0, 1], 99), vec![0; ends.len()]);
            for (route, units) in &paths {
                route.iter().for_each(|&span| used[span as usize] += units);
            }
            assert_eq!(Some(paths.iter().map(|path| path.1).sum()), least);
            assert!(used.iter().zip(&room).all(|(used, room)| used <= room));
        }
    }
}
