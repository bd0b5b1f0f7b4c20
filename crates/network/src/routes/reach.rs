//! How far a route may go, and the cheapest route that goes no further.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Add;
use std::sync::OnceLock;

use super::LengthLimit;
use crate::Network;
use crate::graph::{Graph, Hop, Length, Lengths, Tree};

const NONE: u32 = u32::MAX;

/// How long a path is.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Extent {
    /// Its hops in the upper half, and its length in the lower. Lists are in this order.
    pub(super) rank: u128,
    pub(super) metres: u64,
}

impl Add for Extent {
    type Output = Self;

    #[inline]
    fn add(self, other: Self) -> Self {
        Self {
            rank: self.rank.plus(other.rank),
            metres: self.metres.plus(other.metres),
        }
    }
}

/// The paths that a hop limit, a length limit and a budget leave. A budget cuts a list at some
/// rank, so it is a limit too.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Reach {
    /// The least rank that is left out.
    pub(super) rank: u128,
    /// The most metres.
    pub(super) metres: u64,
}

impl Reach {
    /// It admits every path.
    pub const ANY: Self = Self {
        rank: u128::MAX,
        metres: u64::MAX,
    };
    pub(super) const NOTHING: Self = Self { rank: 0, metres: 0 };

    pub(super) fn new(hops: Option<u32>, length: LengthLimit) -> Self {
        Self {
            rank: hops.map_or(u128::MAX, |hops| (u128::from(hops) + 1) << 64),
            metres: length.metres().unwrap_or(u64::MAX),
        }
    }

    /// Whether a path of this extent is within it.
    #[inline]
    pub fn admits(self, extent: Extent) -> bool {
        extent.rank < self.rank && extent.metres <= self.metres
    }

    /// The most hops of a path within it, if it limits them.
    #[inline]
    pub fn hops(self) -> Option<usize> {
        (self.rank != u128::MAX).then_some((self.rank.saturating_sub(1) >> 64) as usize)
    }

    /// The most hops up to which it leaves out no path but for its length limit, if it limits them.
    pub fn sure_hops(self) -> Option<usize> {
        (self.rank != u128::MAX).then_some(((self.rank >> 64) as usize).saturating_sub(1))
    }

    /// What it leaves for the rest of a path.
    #[inline]
    pub fn after(self, spent: Extent) -> Self {
        if !self.admits(spent) {
            return Self::NOTHING;
        }
        Self {
            rank: self.rank - spent.rank * u128::from(self.rank != u128::MAX),
            metres: self.metres - spent.metres * u64::from(self.metres != u64::MAX),
        }
    }

    /// Whether a path that starts with `own` can go wherever one that starts with `other` can.
    #[inline]
    fn prefers(self, own: Extent, other: Extent) -> bool {
        // Under a plain hop limit, lengths do not matter.
        let shift = if self.rank as u64 == 0 { 64 } else { 0 };
        (self.rank == u128::MAX || own.rank >> shift <= other.rank >> shift)
            && (self.metres == u64::MAX || own.metres <= other.metres)
    }
}

/// A network's graph, with the extents of its spans.
#[derive(Debug)]
pub struct Ruler {
    pub(super) graph: Graph,
    pub(super) ranks: Vec<u128>,
    metres: Vec<u64>,
    floors: Vec<OnceLock<Vec<Extent>>>,
}

impl PartialEq for Ruler {
    fn eq(&self, other: &Self) -> bool {
        (&self.graph, &self.ranks, &self.metres) == (&other.graph, &other.ranks, &other.metres)
    }
}

/// A path in the search for the cheapest one within a reach.
struct Label {
    last: Hop,
    extent: Extent,
    /// The label that it extends, and the one that was settled at its node before it.
    parent: u32,
    earlier: u32,
}

impl Ruler {
    pub(super) fn new(network: &Network) -> Self {
        let spans = network.spans();
        Self {
            graph: network.graph(),
            ranks: Lengths::new(spans).hops_first(),
            metres: Vec::from_iter(spans.iter().map(|span| LengthLimit::metres_in(span.length))),
            floors: vec![OnceLock::new(); network.nodes().len()],
        }
    }

    /// The extent of one span.
    #[inline]
    pub fn span(&self, span: u32) -> Extent {
        Extent {
            rank: self.ranks[span as usize],
            metres: self.metres[span as usize],
        }
    }

    /// The extent of a path.
    #[inline]
    pub fn path(&self, spans: &[u32]) -> Extent {
        (spans.iter()).fold(Extent::default(), |sum, &span| sum + self.span(span))
    }

    /// For each node, what any path between it and `node` comes to at least.
    pub fn floors(&self, node: usize) -> &[Extent] {
        self.floors[node].get_or_init(|| self.find_floors(node))
    }

    pub(super) fn find_floors(&self, node: usize) -> Vec<Extent> {
        self.floors_over(node, Reach::NOTHING, |_| true)
    }

    /// The same over some of the spans. It leaves at zero what `reach` does not limit.
    pub(super) fn floors_over(
        &self,
        node: usize,
        reach: Reach,
        is_usable: impl Fn(u32) -> bool,
    ) -> Vec<Extent> {
        let mut floors = vec![Extent::default(); self.graph.nodes()];
        if reach.rank != u128::MAX {
            let rank = |hop: Hop| {
                if is_usable(hop.span) {
                    self.ranks[hop.span as usize]
                } else {
                    u128::BARRED
                }
            };
            let ranks = self.graph.tree_until(node, None, rank).cost;
            (floors.iter_mut().zip(ranks)).for_each(|(floor, rank)| floor.rank = rank);
        }
        if reach.metres != u64::MAX {
            let metres = |hop: Hop| {
                if is_usable(hop.span) {
                    self.metres[hop.span as usize]
                } else {
                    u64::BARRED
                }
            };
            let metres = self.graph.tree_until(node, None, metres).cost;
            (floors.iter_mut().zip(metres)).for_each(|(floor, metres)| floor.metres = metres);
        }
        floors
    }

    /// Whether the floors of two nodes leave room within `reach` for a path between them over this span.
    #[inline]
    pub(super) fn joins(&self, span: u32, [from, to]: [&[Extent]; 2], reach: Reach) -> bool {
        let ([a, b], own) = (self.graph.ends()[span as usize], self.span(span));
        reach.admits(from[a] + own + to[b]) || reach.admits(from[b] + own + to[a])
    }

    /// The cheapest path within `reach` from `start` to the tree's root, with its cost. `floors` are
    /// the root's, and the tree has lengths that are no greater than these.
    ///
    /// This is an A* search on labels. One that is settled later costs no less, so it is of use only
    /// if it leaves more reach. That also keeps the paths simple.
    pub(super) fn cheapest_within<L: Length>(
        &self,
        start: usize,
        reach: Reach,
        (tree, floors): (&Tree<L>, &[Extent]),
        length: impl Fn(Hop) -> L,
    ) -> Option<(L, Vec<Hop>)> {
        let mut labels = vec![Label {
            last: Hop {
                span: NONE,
                to: start as u32,
            },
            extent: Extent::default(),
            parent: NONE,
            earlier: NONE,
        }];
        let mut settled = vec![NONE; self.graph.nodes()];
        let is_beaten = |labels: &[Label], latest: u32, extent: Extent| {
            let earlier = |label: &&Label| labels.get(label.earlier as usize);
            std::iter::successors(labels.get(latest as usize), earlier)
                .any(|label| reach.prefers(label.extent, extent))
        };
        let mut queue = BinaryHeap::new();
        queue.extend((reach.admits(floors[start])).then_some(Reverse((
            tree.floor(start),
            L::default(),
            0,
        ))));
        while let Some(Reverse((_, cost, number))) = queue.pop() {
            let Label { last, extent, .. } = labels[number as usize];
            let node = last.to as usize;
            if node == tree.root {
                let parent = |label: &&Label| labels.get(label.parent as usize);
                let back = std::iter::successors(labels.get(number as usize), parent);
                let mut hops = Vec::from_iter(back.map(|label| label.last));
                hops.pop();
                hops.reverse();
                return Some((cost, hops));
            }
            if is_beaten(&labels, settled[node], extent) {
                continue;
            }
            labels[number as usize].earlier = std::mem::replace(&mut settled[node], number);
            for &hop in self.graph.hops(node) {
                let (to, extent) = (hop.to as usize, extent + self.span(hop.span));
                if !reach.admits(extent + floors[to]) || is_beaten(&labels, settled[to], extent) {
                    continue;
                }
                let cost = cost.plus(length(hop));
                let estimate = cost.plus(tree.floor(to));
                if estimate != L::BARRED {
                    queue.push(Reverse((estimate, cost, labels.len() as u32)));
                    labels.push(Label {
                        last: hop,
                        extent,
                        parent: number,
                        earlier: NONE,
                    });
                }
            }
        }
        None
    }
}
