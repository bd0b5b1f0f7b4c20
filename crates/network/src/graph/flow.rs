//! Maximum flows, by the method of Edmonds and Karp.

use super::{Graph, Hop};
use crate::Route;

/// Less than this is no room and no flow. Whole numbers of units are exact in `f64`.
const TRACE: f64 = 1e-7;
/// What stands for the span by which a search came to a node that it started from, or never reached.
const START: u32 = u32::MAX - 1;
const UNSEEN: u32 = u32::MAX;

/// A flow between nodes.
pub struct Flow {
    /// The units sent.
    pub value: f64,
    /// On each span, from its first end to its second.
    pub net: Vec<f64>,
    /// If the flow fell short, the nodes on the sources' side of a minimum cut.
    pub side: Option<Vec<bool>>,
}

/// A breadth-first search, which keeps its memory from one run to the next.
struct Breadth<'a> {
    graph: &'a Graph,
    /// For each node, the hop back to the one that it was reached from.
    back: Vec<Hop>,
    queue: Vec<usize>,
}

impl<'a> Breadth<'a> {
    #[inline]
    fn new(graph: &'a Graph) -> Self {
        Self {
            graph,
            back: vec![
                Hop {
                    span: UNSEEN,
                    to: 0
                };
                graph.nodes()
            ],
            queue: Vec::with_capacity(graph.nodes()),
        }
    }

    /// The nearest of `targets`. `passes` is given a span, and the sign of the way along it.
    fn find(
        &mut self,
        sources: &[usize],
        targets: &[usize],
        passes: impl Fn(usize, f64) -> bool,
    ) -> Option<usize> {
        (self.queue.drain(..)).for_each(|node| self.back[node].span = UNSEEN);
        self.queue.extend(sources);
        sources
            .iter()
            .for_each(|&node| self.back[node].span = START);
        let mut next = 0;
        while let Some(&node) = self.queue.get(next) {
            for (span, other) in self.graph.star(node) {
                if self.back[other].span == UNSEEN && passes(span, self.sign(span, node)) {
                    self.back[other] = Hop {
                        span: span as u32,
                        to: node as u32,
                    };
                    self.queue.push(other);
                    if targets.contains(&other) {
                        return Some(other);
                    }
                }
            }
            next += 1;
        }
        None
    }

    #[inline]
    fn sign(&self, span: usize, from: usize) -> f64 {
        match self.graph.ends[span][0] == from {
            true => 1.0,
            false => -1.0,
        }
    }

    /// The path to `node` from its far end: each span, with the sign of the way along it.
    #[inline]
    fn backwards(&self, mut node: usize) -> impl Iterator<Item = (usize, f64)> {
        std::iter::from_fn(move || {
            let hop = Some(self.back[node]).filter(|hop| hop.span != START)?;
            node = hop.to as usize;
            Some((hop.span as usize, self.sign(hop.span as usize, node)))
        })
    }
}

impl Graph {
    /// Sends up to `need` from one node to another.
    pub fn flow(&self, [from, to]: [usize; 2], need: f64, room: impl Fn(usize) -> f64) -> Flow {
        self.flow_between(&[from], &[to], need, room)
    }

    /// The same between two sets that share no node. The flow grows along shortest paths, so it
    /// stays near them.
    pub fn flow_between(
        &self,
        sources: &[usize],
        targets: &[usize],
        need: f64,
        room: impl Fn(usize) -> f64,
    ) -> Flow {
        let mut flow = Flow {
            value: 0.0,
            net: vec![0.0; self.ends.len()],
            side: None,
        };
        let mut search = Breadth::new(self);
        while flow.value < need - TRACE {
            let left = |span: usize, sign: f64| room(span) - sign * flow.net[span];
            let Some(target) = search.find(sources, targets, |span, sign| left(span, sign) > TRACE)
            else {
                flow.side = Some(search.back.iter().map(|hop| hop.span != UNSEEN).collect());
                break;
            };
            let rooms = search
                .backwards(target)
                .map(|(span, sign)| left(span, sign));
            let sent = rooms.fold(need - flow.value, f64::min);
            (search.backwards(target)).for_each(|(span, sign)| flow.net[span] += sent * sign);
            flow.value += sent;
        }
        flow
    }

    /// Takes up to `units` between two nodes out of a flow in whole numbers, as simple paths, the
    /// shortest first.
    #[inline]
    pub fn peel(
        &self,
        net: &mut [f64],
        [from, to]: [usize; 2],
        mut units: u64,
    ) -> Vec<(Route, u64)> {
        let (mut paths, mut search) = (Vec::new(), Breadth::new(self));
        while units > 0
            && (search.find(&[from], &[to], |span, sign| sign * net[span] > 0.5)).is_some()
        {
            let carried = search
                .backwards(to)
                .map(|(span, _)| net[span].abs().round() as u64);
            let taken = carried.fold(units, u64::min);
            let mut route = Route::new();
            for (span, sign) in search.backwards(to) {
                net[span] -= taken as f64 * sign;
                route.push(span as u32);
            }
            route.reverse();
            paths.push((route, taken));
            units -= taken;
        }
        paths
    }
}

#[cfg(test)]
mod tests {
    use rand_chacha::rand_core::{Rng, SeedableRng};

    use super::*;

    #[test]
    fn a_maximum_flow_fills_a_minimum_cut_and_comes_apart_into_paths() {
        let random = &mut rand_chacha::ChaCha8Rng::seed_from_u64(1);
        for _ in 0..300 {
            let pairs = (0..6).flat_map(|a| (0..a).map(move |b| (a, b)));
            let graph = Graph::new(6, pairs.filter(|_| random.next_u32() % 5 < 3));
            let room = Vec::from_iter(graph.ends.iter().map(|_| random.next_u64() % 5));
            let width = |side: &[bool]| graph.across(side).map(|span| room[span]).sum::<u64>();
            let sides = (0..16).map(|set| [1, 0, set, set >> 1, set >> 2, set >> 3]);
            let least = sides.map(|side| width(&side.map(|bit| bit & 1 == 1))).min();

            let mut flow = graph.flow([0, 1], 99.0, |span| room[span] as f64);
            assert_eq!(Some(flow.value as u64), least);
            assert_eq!(flow.side.as_deref().map(width), least);
            let (paths, mut used) = (graph.peel(&mut flow.net, [0, 1], 99), vec![0; room.len()]);
            for (route, units) in &paths {
                route.iter().for_each(|&span| used[span as usize] += units);
            }
            assert_eq!(Some(paths.iter().map(|path| path.1).sum()), least);
            assert!(used.iter().zip(&room).all(|(used, room)| used <= room));
        }
    }
}
