//! Adjacency lists, and the searches that every crate shares.
//!
//! No search recurses, so a chain of any length is safe, and each breaks ties by position, so
//! that its answer is the same in every release.

mod flow;
mod lengths;
mod paths;

pub use self::flow::Flow;
pub(crate) use self::lengths::Lengths;
pub use self::paths::{Length, Tree};
use crate::Span;

/// The cost of a node that cannot be reached.
pub(crate) const UNREACHED: u128 = u128::BARRED;

/// One direction of a span.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Hop {
    /// The span's position.
    pub span: u32,
    /// The node that it leads to.
    pub to: u32,
}

/// The hops that leave each node, in the order of their spans.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Graph {
    ends: Vec<[usize; 2]>,
    hops: Vec<Vec<Hop>>,
}

/// Where one failure would cut a graph.
pub(crate) struct WeakPoints {
    pub bridges: Vec<usize>,
    pub has_cut_node: bool,
    pub components: usize,
}

impl Graph {
    /// So many nodes, with a span between each pair of ends.
    pub fn new(nodes: usize, ends: impl Iterator<Item = (usize, usize)>) -> Self {
        let ends = Vec::from_iter(ends.map(<[usize; 2]>::from));
        let mut hops = vec![Vec::new(); nodes];
        for (span, &[a, b]) in (0..).zip(&ends) {
            hops[a].push(Hop { span, to: b as u32 });
            hops[b].push(Hop { span, to: a as u32 });
        }
        Self { ends, hops }
    }

    /// The graph of these spans.
    pub fn of_spans(nodes: usize, spans: &[Span]) -> Self {
        Self::new(nodes, spans.iter().map(|s| (s.source, s.target)))
    }

    /// The number of nodes.
    #[inline]
    pub fn nodes(&self) -> usize {
        self.hops.len()
    }

    /// The two nodes of each span.
    #[inline]
    pub fn ends(&self) -> &[[usize; 2]] {
        &self.ends
    }

    /// The hops that leave a node.
    #[inline]
    pub fn hops(&self, node: usize) -> &[Hop] {
        &self.hops[node]
    }

    /// The same, each as a span and its other end.
    #[inline]
    pub fn star(&self, node: usize) -> impl Iterator<Item = (usize, usize)> {
        (self.hops[node].iter()).map(|hop| (hop.span as usize, hop.to as usize))
    }

    /// The spans with one end on each side.
    #[inline]
    pub fn across(&self, side: &[bool]) -> impl Iterator<Item = usize> {
        (0..self.ends.len()).filter(|&span| side[self.ends[span][0]] != side[self.ends[span][1]])
    }

    /// Each node's component, numbered in order of their first nodes.
    pub fn components(&self) -> Vec<usize> {
        self.components_among(|_| true)
    }

    /// The same, over the spans that are `present`.
    pub fn components_among(&self, present: impl Fn(usize) -> bool) -> Vec<usize> {
        let mut component = vec![usize::MAX; self.nodes()];
        let (mut count, mut stack) = (0, Vec::new());
        for first in 0..self.nodes() {
            if component[first] != usize::MAX {
                continue;
            }
            component[first] = count;
            stack.push(first);
            while let Some(node) = stack.pop() {
                for (span, other) in self.star(node) {
                    if component[other] == usize::MAX && present(span) {
                        component[other] = count;
                        stack.push(other);
                    }
                }
            }
            count += 1;
        }
        component
    }

    pub(crate) fn weak_points(&self) -> WeakPoints {
        self.weak_points_among(|_| true)
    }

    /// Tarjan's low-link search, over the spans that are `present`.
    pub(crate) fn weak_points_among(&self, present: impl Fn(usize) -> bool) -> WeakPoints {
        let mut found = WeakPoints {
            bridges: Vec::new(),
            has_cut_node: false,
            components: 0,
        };
        let mut order = vec![0; self.nodes()];
        let mut low = vec![0; self.nodes()];
        let mut visited = 0;
        let mut stack = Vec::with_capacity(self.nodes());
        for root in 0..self.nodes() {
            if order[root] != 0 {
                continue;
            }
            found.components += 1;
            visited += 1;
            (order[root], low[root]) = (visited, visited);
            let mut branches = 0;
            stack.push((root, u32::MAX, self.hops[root].iter()));
            while let Some((node, came_by, hops)) = stack.last_mut() {
                let (node, came_by) = (*node, *came_by);
                if let Some(hop) = hops.next() {
                    let to = hop.to as usize;
                    if hop.span == came_by || !present(hop.span as usize) {
                    } else if order[to] == 0 {
                        visited += 1;
                        (order[to], low[to]) = (visited, visited);
                        stack.push((to, hop.span, self.hops[to].iter()));
                    } else {
                        low[node] = low[node].min(order[to]);
                    }
                    continue;
                }
                stack.pop();
                let Some(&(parent, ..)) = stack.last() else {
                    break;
                };
                low[parent] = low[parent].min(low[node]);
                if low[node] > order[parent] {
                    found.bridges.push(came_by as usize);
                }
                branches += usize::from(parent == root);
                found.has_cut_node |= if parent == root {
                    branches > 1
                } else {
                    low[node] >= order[parent]
                };
            }
        }
        found.bridges.sort_unstable();
        found
    }
}
