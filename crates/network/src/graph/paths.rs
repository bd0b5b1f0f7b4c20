//! Shortest paths, by Dijkstra's method.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::{Graph, Hop};

/// The length of a span or a path, in whole numbers.
pub trait Length: Copy + Ord + Default {
    /// That of a span which must not be used, and so of a path that does not exist.
    const BARRED: Self;

    /// The sum, which is `BARRED` if either is.
    fn plus(self, other: Self) -> Self;
}

macro_rules! lengths {
    ($($whole:ty),+) => {$(
        impl Length for $whole {
            const BARRED: Self = Self::MAX;

            #[inline]
            fn plus(self, other: Self) -> Self {
                self.saturating_add(other)
            }
        }
    )+};
}
lengths!(u64, u128);

/// The cheapest ways from the nodes to one root.
pub struct Tree<L = u128> {
    /// The node that the ways lead to.
    pub root: usize,
    /// What each node's way costs, or `BARRED` if it has none.
    pub cost: Vec<L>,
    /// The first hop: of the equally cheap ones, that on the span of lowest position.
    pub next: Vec<Hop>,
    /// Costs up to this are final. The search ended before it settled dearer ones.
    horizon: L,
}

impl Graph {
    /// The whole tree of one target.
    pub fn tree(&self, weights: &[u128], target: usize) -> Tree {
        self.tree_until(target, None, |hop| weights[hop.span as usize])
    }

    /// Grows a tree from `root`, and ends once `goal` is settled.
    pub fn tree_until<L: Length>(
        &self,
        root: usize,
        goal: Option<usize>,
        length: impl Fn(Hop) -> L,
    ) -> Tree<L> {
        let mut cost = vec![L::BARRED; self.nodes()];
        let mut next = vec![Hop::default(); self.nodes()];
        let mut queue = BinaryHeap::from([Reverse((L::default(), root as u32))]);
        let mut horizon = L::BARRED;
        cost[root] = L::default();
        while let Some(Reverse((reached, node))) = queue.pop() {
            if Some(node as usize) == goal {
                horizon = reached;
                break;
            }
            if reached > cost[node as usize] {
                continue;
            }
            for &hop in self.hops(node as usize) {
                let (from, span) = (hop.to as usize, hop.span);
                // A span of no length breaks no tie, or two nodes could point at each other.
                if cost[from] <= reached {
                    continue;
                }
                let through = reached.plus(length(hop));
                if through < cost[from] {
                    queue.push(Reverse((through, hop.to)));
                } else if (through, span) >= (cost[from], next[from].span) {
                    continue;
                }
                (cost[from], next[from]) = (through, Hop { span, to: node });
            }
        }
        Tree {
            root,
            cost,
            next,
            horizon,
        }
    }
}

impl<L: Length> Tree<L> {
    /// The hops from `node` to the root; none if it cannot be reached.
    pub fn path(&self, mut node: usize) -> impl Iterator<Item = Hop> {
        std::iter::from_fn(move || {
            let hop =
                (node != self.root && self.cost[node] != L::BARRED).then(|| self.next[node])?;
            node = hop.to as usize;
            Some(hop)
        })
    }

    /// No way from `node` to the root costs less, even if the search ended early.
    pub fn floor(&self, node: usize) -> L {
        self.cost[node].min(self.horizon)
    }
}
