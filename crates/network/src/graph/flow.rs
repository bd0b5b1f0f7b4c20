//! Maximum flows, by shortest augmenting paths.

use super::{Graph, Hop};
use crate::Route;

/// Less than this is no room and no flow. Whole numbers of units are exact in `f64`.
const TRACE: f64 = 1e-7;
/// What stands for the span by which a search came to a node that it started from.
const START: u32 = u32::MAX;

/// A flow between nodes.
pub struct Flow {
    /// The units sent.
    pub value: f64,
    /// On each span, from its first end to its second.
    pub net: Vec<f64>,
    /// If the flow fell short, the nodes on the sources' side of a minimum cut.
    pub side: Option<Vec<bool>>,
    /// The nodes that the searches for it went through.
    pub steps: u64,
}

/// A breadth-first search from the sources and the targets, which keeps its memory from one run to the next.
struct Breadth<'a> {
    graph: &'a Graph,
    /// Whether it grows from the targets too, when they have less to go through.
    both_ways: bool,
    /// For each node that was reached, from which of the two, and the hop back.
    marks: Vec<Option<(bool, Hop)>>,
    queues: [Vec<usize>; 2],
    steps: u64,
}

impl<'a> Breadth<'a> {
    #[inline]
    fn new(graph: &'a Graph, both_ways: bool) -> Self {
        Self {
            graph,
            both_ways,
            marks: vec![None; graph.nodes()],
            queues: Default::default(),
            steps: 0,
        }
    }

    /// A short path, as spans with the sign of the way along each, which is also what `passes` is given.
    /// If there is none, it says whether the search from the targets ended first.
    fn find(
        &mut self,
        ends: [&[usize]; 2],
        passes: impl Fn(usize, f64) -> bool,
    ) -> Result<Vec<(usize, f64)>, bool> {
        (self.queues.iter_mut().flat_map(|queue| queue.drain(..)))
            .for_each(|node| self.marks[node] = None);
        for (is_back, nodes) in [false, true].into_iter().zip(ends) {
            self.queues[usize::from(is_back)].extend(nodes);
            (nodes.iter())
                .for_each(|&node| self.marks[node] = Some((is_back, Hop { span: START, to: 0 })));
        }
        let mut next = [0; 2];
        loop {
            let is_back =
                self.both_ways && self.queues[1].len() - next[1] < self.queues[0].len() - next[0];
            let (own, way) = (usize::from(is_back), if is_back { -1.0 } else { 1.0 });
            let layer = next[own]..self.queues[own].len();
            if layer.is_empty() {
                return Err(is_back);
            }
            next[own] = layer.end;
            for place in layer {
                let node = self.queues[own][place];
                self.steps += 1;
                for (span, other) in self.graph.star(node) {
                    let mark = self.marks[other];
                    if mark.is_some_and(|mark| mark.0 == is_back)
                        || !passes(span, way * self.sign(span, node))
                    {
                        continue;
                    }
                    if mark.is_some() {
                        return Ok(self.path(
                            span,
                            if is_back {
                                [other, node]
                            } else {
                                [node, other]
                            },
                        ));
                    }
                    self.marks[other] = Some((
                        is_back,
                        Hop {
                            span: span as u32,
                            to: node as u32,
                        },
                    ));
                    self.queues[own].push(other);
                }
            }
        }
    }

    #[inline]
    fn sign(&self, span: usize, from: usize) -> f64 {
        match self.graph.ends[span][0] == from {
            true => 1.0,
            false => -1.0,
        }
    }

    /// The path over a span whose ends were reached from the sources and from the targets.
    #[inline]
    fn path(&self, span: usize, [near, far]: [usize; 2]) -> Vec<(usize, f64)> {
        let back = |mut node: usize, way: f64| {
            std::iter::from_fn(move || {
                let (_, hop) = self.marks[node].filter(|mark| mark.1.span != START)?;
                node = hop.to as usize;
                Some((hop.span as usize, way * self.sign(hop.span as usize, node)))
            })
        };
        let mut path = Vec::with_capacity(32);
        path.extend(back(near, 1.0));
        path.reverse();
        path.push((span, self.sign(span, near)));
        path.extend(back(far, -1.0));
        path
    }

    fn augment(
        mut self,
        mut flow: Flow,
        ends: [&[usize]; 2],
        need: f64,
        room: impl Fn(usize) -> f64,
    ) -> Flow {
        while flow.value < need - TRACE && flow.side.is_none() {
            let left = |span: usize, sign: f64| room(span) - sign * flow.net[span];
            match self.find(ends, |span, sign| left(span, sign) > TRACE) {
                Ok(path) => {
                    let rooms = path.iter().map(|&(span, sign)| left(span, sign));
                    let sent = rooms.fold(need - flow.value, f64::min);
                    (path.iter()).for_each(|&(span, sign)| flow.net[span] += sent * sign);
                    flow.value += sent;
                }
                Err(is_back) => {
                    let mut side = vec![is_back; self.marks.len()];
                    (self.queues[usize::from(is_back)].iter())
                        .for_each(|&node| side[node] = !is_back);
                    flow.side = Some(side);
                }
            }
        }
        flow.steps += self.steps;
        flow
    }
}

impl Graph {
    /// Sends up to `need` from one node to another. Any cut is the nearest to the first.
    pub fn flow(&self, [from, to]: [usize; 2], need: f64, room: impl Fn(usize) -> f64) -> Flow {
        self.flow_between(&[from], &[to], need, room)
    }

    /// The same between two sets that share no node.
    pub fn flow_between(
        &self,
        sources: &[usize],
        targets: &[usize],
        need: f64,
        room: impl Fn(usize) -> f64,
    ) -> Flow {
        Breadth::new(self, false).augment(self.flow_on(0, &[]), [sources, targets], need, room)
    }

    /// The same, going on from paths that fit. Any cut is near one of the ends, and the search seldom
    /// goes much further.
    pub fn flow_from(
        &self,
        paths: &[(Route, u64)],
        [from, to]: [usize; 2],
        need: f64,
        room: impl Fn(usize) -> f64,
    ) -> Flow {
        Breadth::new(self, true).augment(self.flow_on(from, paths), [&[from], &[to]], need, room)
    }

    #[inline]
    fn flow_on(&self, from: usize, paths: &[(Route, u64)]) -> Flow {
        let (mut value, mut net) = (0.0, vec![0.0; self.ends.len()]);
        for (route, units) in paths.iter().filter(|path| path.1 > 0) {
            let (mut node, units) = (from, *units as f64);
            for &span in route {
                let [a, b] = self.ends[span as usize];
                net[span as usize] += if a == node { units } else { -units };
                node = a + b - node;
            }
            value += units;
        }
        Flow {
            value,
            net,
            side: None,
            steps: 0,
        }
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
        let (mut paths, mut search) = (Vec::new(), Breadth::new(self, false));
        while units > 0
            && let Ok(path) = search.find([&[from], &[to]], |span, sign| sign * net[span] > 0.5)
        {
            let carried = path.iter().map(|&(span, _)| net[span].abs().round() as u64);
            let taken = carried.fold(units, u64::min);
            (path.iter()).for_each(|&(span, sign)| net[span] -= taken as f64 * sign);
            paths.push((path.iter().map(|&(span, _)| span as u32).collect(), taken));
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

            let again = graph.flow_from(&paths[..paths.len() / 2], [0, 1], 99.0, |span| {
                room[span] as f64
            });
            assert_eq!(Some(again.value as u64), least);
            assert_eq!(again.side.as_deref().map(width), least);
            assert!(again.side.is_some_and(|side| side[0] && !side[1]));
        }
    }
}
