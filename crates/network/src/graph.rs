//! Adjacency lists, and the searches that routes, gravity and the generator share.
//!
//! No search recurses, so a chain of any length is safe, and each breaks ties by position, so
//! that its answer is the same in every release.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::Span;

/// The cost of a node that cannot be reached.
pub(crate) const UNREACHED: u128 = u128::MAX;

/// One direction of a span.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Hop {
    pub span: u32,
    pub to: u32,
}

/// The hops that leave each node, in the order of their spans.
pub(crate) struct Graph {
    hops: Vec<Vec<Hop>>,
}

/// Where one failure would cut a graph.
pub(crate) struct WeakPoints {
    pub bridges: Vec<usize>,
    pub has_cut_node: bool,
    pub components: usize,
}

/// The cheapest ways from every node to one target.
pub(crate) struct Tree {
    pub cost: Vec<u128>,
    /// The first hop: of the equally cheap ones, that on the span of lowest position.
    pub next: Vec<Hop>,
}

impl Graph {
    pub fn new(nodes: usize, ends: impl Iterator<Item = (usize, usize)>) -> Self {
        let mut hops = vec![Vec::new(); nodes];
        for (span, (a, b)) in (0..).zip(ends) {
            hops[a].push(Hop { span, to: b as u32 });
            hops[b].push(Hop { span, to: a as u32 });
        }
        Self { hops }
    }

    pub fn of_spans(nodes: usize, spans: &[Span]) -> Self {
        Self::new(nodes, spans.iter().map(|s| (s.source, s.target)))
    }

    pub fn nodes(&self) -> usize {
        self.hops.len()
    }

    pub fn hops(&self, node: usize) -> &[Hop] {
        &self.hops[node]
    }

    /// Each node's component, numbered in order of their first nodes.
    pub fn components(&self) -> Vec<usize> {
        let mut component = vec![usize::MAX; self.nodes()];
        let mut count = 0;
        let mut stack = Vec::new();
        for first in 0..self.nodes() {
            if component[first] != usize::MAX {
                continue;
            }
            stack.push(first);
            while let Some(node) = stack.pop() {
                if std::mem::replace(&mut component[node], count) == usize::MAX {
                    stack.extend(self.hops[node].iter().map(|hop| hop.to as usize));
                }
            }
            count += 1;
        }
        component
    }

    pub fn weak_points(&self) -> WeakPoints {
        self.weak_points_among(|_| true)
    }

    /// Tarjan's low-link search, over the spans that are `present`.
    pub fn weak_points_among(&self, present: impl Fn(usize) -> bool) -> WeakPoints {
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

    /// Dijkstra's search. Every weight must be above zero.
    pub fn tree(&self, weights: &[u128], target: usize) -> Tree {
        let mut cost = vec![UNREACHED; self.nodes()];
        let mut next = vec![Hop::default(); self.nodes()];
        let mut queue = BinaryHeap::from([Reverse((0, target as u32))]);
        cost[target] = 0;
        while let Some(Reverse((reached, node))) = queue.pop() {
            if reached > cost[node as usize] {
                continue;
            }
            for &Hop { span, to } in &self.hops[node as usize] {
                let (through, from) = (reached + weights[span as usize], to as usize);
                if (through, span) < (cost[from], next[from].span) {
                    if through < cost[from] {
                        queue.push(Reverse((through, to)));
                    }
                    (cost[from], next[from]) = (through, Hop { span, to: node });
                }
            }
        }
        Tree { cost, next }
    }
}

impl Tree {
    /// The hops from `node` to the target; none if it cannot be reached.
    pub fn path(&self, mut node: usize) -> impl Iterator<Item = Hop> {
        std::iter::from_fn(move || {
            let hop = (!matches!(self.cost[node], 0 | UNREACHED)).then(|| self.next[node])?;
            node = hop.to as usize;
            Some(hop)
        })
    }
}

/// Span lengths as whole numbers, so that 0.1 + 0.2 ties with 0.3 whatever the order of adding.
pub(crate) struct Lengths {
    whole: Vec<u64>,
    scale: f64,
}

impl Lengths {
    /// Keeps 13 digits of the longest span.
    pub fn new(spans: &[Span]) -> Self {
        let longest = spans.iter().fold(0.0, |longest, s| s.length.max(longest));
        let mut scale = 1e-3;
        for power in [
            1.0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e18,
        ] {
            if longest * power < 1e13 {
                scale = power;
            }
        }
        Self {
            whole: spans
                .iter()
                .map(|s| (s.length * scale).round() as u64)
                .collect(),
            scale,
        }
    }

    /// Weights that order paths by length, then by hops.
    pub fn length_first(&self) -> Vec<u128> {
        self.whole
            .iter()
            .map(|&length| u128::from(length) << 64 | 1)
            .collect()
    }

    /// Weights that order paths by hops, then by length.
    pub fn hops_first(&self) -> Vec<u128> {
        self.whole
            .iter()
            .map(|&length| 1 << 64 | u128::from(length))
            .collect()
    }

    /// The length and hops of a path that costs `cost` under [`Self::length_first`].
    pub fn split(&self, cost: u128) -> (f64, u64) {
        ((cost >> 64) as u64 as f64 / self.scale, cost as u64)
    }
}
