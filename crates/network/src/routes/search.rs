//! Lists the simple paths to one target in order of hops, then length.
//!
//! The paths not yet listed are split into classes, each a prefix of a listed path plus one other
//! hop. The tree of cheapest ways to the target bounds each class from below, and nearly always
//! gives its best path too. Only where the tree runs back into the prefix is the graph searched.
//! So a path costs a few heap operations, and at worst one search for each hop that leaves it:
//! the work never depends on how many paths or dead ends the graph holds. A class whose best path
//! passes the length limit is searched once more, for its best path within the limit.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::reach::{Extent, Reach, Ruler};
use super::{HopLimit, LengthLimit, Route};
use crate::graph::{Graph, Hop, Tree, UNREACHED};

const NONE: u32 = u32::MAX;

/// The routes of one pair.
#[derive(Default)]
pub(super) struct List {
    pub routes: Vec<Route>,
    /// The hop limit that applied, or `u32::MAX` for none.
    pub limit: u32,
    /// Whether the budget left an eligible route out.
    pub cut: bool,
}

impl List {
    /// Makes a demand's shortest path its first route, in place of the last if the budget has no room.
    pub fn put_first(&mut self, shortest: Route, budget: Option<usize>) {
        self.routes.retain(|route| *route != shortest);
        if let Some(budget) = budget {
            self.cut |= self.routes.len() == budget;
            self.routes.truncate(budget - 1);
        }
        if self.limit == 0 {
            self.limit = shortest.len() as u32;
        }
        self.routes.reserve_exact(1);
        self.routes.insert(0, shortest);
    }
}

/// A prefix of a listed path, as a node of a trie.
#[derive(Clone, Copy)]
struct Prefix {
    parent: u32,
    last: Hop,
    cost: u128,
    metres: u64,
    /// The span by which the listed path goes on, which no class of this prefix may take.
    taken: u32,
}

/// How a class goes on from its prefix.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Onward {
    /// By the detour of this number; the class's cost is exact.
    Detour(u32),
    /// By the hop of this rank at the prefix's end; the class's cost is a bound.
    Rank(u32),
}

pub(super) struct Search<'a> {
    ruler: &'a Ruler,
    graph: &'a Graph,
    /// One hop in their upper half, and the length in their lower.
    weights: &'a [u128],
    tree: Tree,
    /// The target's, if there is a length limit.
    floors: Vec<Extent>,
    /// Each node's hops by the cost of reaching the target through them; sorted when first needed.
    ranked: Vec<Vec<Hop>>,
    prefixes: Vec<Prefix>,
    /// The latest prefix goes first among equals, to finish one path before starting others.
    classes: BinaryHeap<Reverse<(u128, Reverse<u32>, Onward)>>,
    detours: Vec<Vec<Hop>>,
    /// `visit` on the nodes of the prefix at hand, and on those that a detour has settled.
    marks: Vec<u64>,
    visit: u64,
    came_by: Vec<Hop>,
    most_hops: u32,
    most_length: LengthLimit,
}

fn hops_of(cost: u128) -> u32 {
    (cost >> 64) as u32
}

impl<'a> Search<'a> {
    /// Its lists may have this length limit, or none.
    pub fn new(ruler: &'a Ruler, target: usize, length: LengthLimit) -> Self {
        let (graph, weights) = (&ruler.graph, &ruler.ranks);
        Self {
            ruler,
            floors: (length.metres()).map_or(Vec::new(), |_| ruler.find_floors(target)),
            most_length: length,
            graph,
            weights,
            tree: graph.tree(weights, target),
            ranked: vec![Vec::new(); graph.nodes()],
            prefixes: Vec::new(),
            classes: BinaryHeap::new(),
            detours: Vec::new(),
            marks: vec![0; graph.nodes()],
            visit: 0,
            came_by: vec![Hop::default(); graph.nodes()],
            most_hops: 0,
        }
    }

    /// The eligible routes from `source` that avoid `failed`, a span from there to the target.
    pub fn list(
        &mut self,
        source: usize,
        failed: Option<u32>,
        (limit, length): (HopLimit, LengthLimit),
        budget: usize,
    ) -> List {
        let mut list = List::default();
        if self.tree.cost[source] == UNREACHED {
            return list;
        }
        self.most_length = length;
        let enough;
        (self.most_hops, enough) = match limit {
            HopLimit::Hops(hops) => (hops.max(hops_of(self.tree.cost[source])), None),
            HopLimit::Unlimited => (u32::MAX, None),
            HopLimit::Auto(routes) => (u32::MAX, Some((routes as usize).max(1))),
        };
        self.classes.clear();
        self.detours.clear();
        self.prefixes.clear();
        let last = Hop {
            span: NONE,
            to: source as u32,
        };
        self.prefixes.push(Prefix {
            parent: NONE,
            last,
            cost: 0,
            metres: 0,
            taken: failed.unwrap_or(NONE),
        });
        self.mark(0);
        self.open_class(0, 0);
        while let Some(route) = self.next_route() {
            if list.routes.len() == budget {
                list.cut = true;
                break;
            }
            if Some(list.routes.len() + 1) == enough {
                self.most_hops = route.len() as u32;
            }
            list.routes.push(route);
        }
        list.limit = match enough {
            None => self.most_hops,
            Some(_) => list.routes.last().map_or(0, |route| route.len() as u32),
        };
        list
    }

    fn next_route(&mut self) -> Option<Route> {
        loop {
            let Reverse((cost, Reverse(prefix), onward)) = self.classes.pop()?;
            if hops_of(cost) > self.most_hops {
                return None;
            }
            let end = self.prefixes[prefix as usize].last.to as usize;
            self.mark(prefix);
            let rest = match onward {
                Onward::Detour(number) => std::mem::take(&mut self.detours[number as usize]),
                Onward::Rank(rank) => {
                    self.open_class(prefix, rank + 1);
                    let first = self.ranked[end][rank as usize];
                    if self
                        .tree
                        .path(first.to as usize)
                        .any(|hop| self.is_marked(hop.to))
                    {
                        self.find_detour(prefix, first);
                        continue;
                    }
                    std::iter::once(first)
                        .chain(self.tree.path(first.to as usize))
                        .collect()
                }
            };
            if self.is_short_enough(prefix, &rest) {
                return Some(self.take(prefix, &rest, hops_of(cost)));
            }
            self.find_shorter(prefix, rest[0]);
        }
    }

    fn is_short_enough(&self, prefix: u32, rest: &[Hop]) -> bool {
        self.most_length.metres().is_none_or(|most| {
            let spans = rest.iter().map(|hop| self.ruler.span(hop.span).metres);
            self.prefixes[prefix as usize].metres + spans.sum::<u64>() <= most
        })
    }

    /// Queues the best path within the limits that follows the marked prefix and `first`, if there is one.
    fn find_shorter(&mut self, prefix: u32, first: Hop) {
        let Prefix { cost, metres, .. } = self.prefixes[prefix as usize];
        let spent = Extent { rank: cost, metres } + self.ruler.span(first.span);
        let most_hops = Some(self.most_hops).filter(|&hops| hops < u32::MAX);
        let reach = Reach::new(most_hops, self.most_length).after(spent);
        let weight = |hop: Hop| match self.is_marked(hop.to) {
            true => UNREACHED,
            false => self.weights[hop.span as usize],
        };
        let guide = (&self.tree, &self.floors[..]);
        if let Some((rest, mut hops)) =
            (self.ruler).cheapest_within(first.to as usize, reach, guide, weight)
        {
            hops.insert(0, first);
            self.queue_detour(prefix, spent.rank + rest, hops);
        }
    }

    fn queue_detour(&mut self, prefix: u32, cost: u128, detour: Vec<Hop>) {
        let onward = Onward::Detour(self.detours.len() as u32);
        self.detours.push(detour);
        self.classes.push(Reverse((cost, Reverse(prefix), onward)));
    }

    /// Lists a path, and splits what is left of its class by where each path parts from it.
    fn take(&mut self, mut prefix: u32, rest: &[Hop], hops: u32) -> Route {
        let mut route = Vec::with_capacity(hops as usize);
        let mut back = self.prefixes[prefix as usize];
        while back.parent != NONE {
            route.push(back.last.span);
            back = self.prefixes[back.parent as usize];
        }
        route.reverse();
        route.extend(rest.iter().map(|hop| hop.span));
        for pair in rest.windows(2) {
            let (last, taken) = (pair[0], pair[1].span);
            let (before, own) = (self.prefixes[prefix as usize], self.ruler.span(last.span));
            self.prefixes.push(Prefix {
                parent: prefix,
                last,
                cost: before.cost + own.rank,
                metres: before.metres + own.metres,
                taken,
            });
            prefix = self.prefixes.len() as u32 - 1;
            self.marks[last.to as usize] = self.visit;
            self.open_class(prefix, 0);
        }
        route
    }

    /// Queues the first class of the marked prefix from `rank` on.
    fn open_class(&mut self, prefix: u32, rank: u32) {
        let Prefix {
            last, cost, taken, ..
        } = self.prefixes[prefix as usize];
        let end = last.to as usize;
        let onward = |hop: &Hop| self.weights[hop.span as usize] + self.tree.cost[hop.to as usize];
        if self.ranked[end].is_empty() {
            self.ranked[end] = self.graph.hops(end).to_vec();
            self.ranked[end].sort_by_key(onward);
        }
        let free = (rank..)
            .zip(&self.ranked[end][rank as usize..])
            .find(|(_, hop)| hop.span != taken && !self.is_marked(hop.to));
        if let Some((rank, hop)) = free {
            let bound = cost + onward(hop);
            if hops_of(bound) <= self.most_hops {
                self.classes
                    .push(Reverse((bound, Reverse(prefix), Onward::Rank(rank))));
            }
        }
    }

    /// Queues the best path that follows the marked prefix and `first`, if there is one: an A*
    /// search with the tree's costs as its estimate.
    fn find_detour(&mut self, prefix: u32, first: Hop) {
        let Prefix { last, cost, .. } = self.prefixes[prefix as usize];
        let estimate = |reached: u128, hop: Hop| {
            reached + self.weights[hop.span as usize] + self.tree.cost[hop.to as usize]
        };
        let mut queue = BinaryHeap::from([Reverse((
            estimate(cost, first),
            first.to,
            first.span,
            last.to,
        ))]);
        while let Some(Reverse((total, mut node, span, from))) = queue.pop() {
            if std::mem::replace(&mut self.marks[node as usize], self.visit) == self.visit {
                continue;
            }
            self.came_by[node as usize] = Hop { span, to: from };
            let left = self.tree.cost[node as usize];
            if left == 0 {
                let mut detour = Vec::new();
                while node != last.to {
                    let back = self.came_by[node as usize];
                    detour.push(Hop {
                        span: back.span,
                        to: node,
                    });
                    node = back.to;
                }
                detour.reverse();
                return self.queue_detour(prefix, total, detour);
            }
            for &hop in self.graph.hops(node as usize) {
                let through = estimate(total - left, hop);
                if !self.is_marked(hop.to) && hops_of(through) <= self.most_hops {
                    queue.push(Reverse((through, hop.to, hop.span, node)));
                }
            }
        }
    }

    fn mark(&mut self, mut prefix: u32) {
        self.visit += 1;
        while prefix != NONE {
            let Prefix { parent, last, .. } = self.prefixes[prefix as usize];
            self.marks[last.to as usize] = self.visit;
            prefix = parent;
        }
    }

    fn is_marked(&self, node: u32) -> bool {
        self.marks[node as usize] == self.visit
    }
}
