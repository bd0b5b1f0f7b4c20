//! The eligible routes of one kind, whether or not they are listed.

use std::sync::Arc;

use super::Route;
use super::reach::{Reach, Ruler};
use crate::graph::{Hop, Length, Tree};

/// The eligible routes of one demand, or of one failed span: those within its reach, and a few more.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Group {
    pub ends: [usize; 2],
    /// The failed span.
    pub avoids: Option<u32>,
    pub reach: Reach,
    /// All of them, if they are listed. Otherwise a demand's shortest path, and those that tie with
    /// the last route that the budget left.
    pub named: Vec<Route>,
}

/// The working routes of each demand, or the restoration routes of each span.
#[derive(Clone, Debug, PartialEq)]
pub struct RouteSet {
    pub(super) ruler: Arc<Ruler>,
    pub(super) groups: Vec<Group>,
    pub(super) is_listed: bool,
}

impl RouteSet {
    /// Whether [`named`](Self::named) gives every eligible route.
    pub fn is_listed(&self) -> bool {
        self.is_listed
    }

    /// The extents of the network's spans.
    pub fn ruler(&self) -> &Ruler {
        &self.ruler
    }

    /// Every simple path within this is eligible.
    pub fn reach(&self, group: usize) -> Reach {
        self.groups[group].reach
    }

    /// Some eligible routes, among them all that are beyond the reach.
    pub fn named(&self, group: usize) -> &[Route] {
        &self.groups[group].named
    }

    /// The eligible routes that are beyond the reach. They come first or last.
    pub fn beyond_reach(&self, group: usize) -> impl Iterator<Item = &Route> {
        let Group { reach, named, .. } = &self.groups[group];
        let is_beyond = move |route: &&Route| !reach.admits(self.ruler.path(route));
        let last = named.iter().skip(1).rev().take_while(is_beyond);
        named.first().filter(is_beyond).into_iter().chain(last)
    }

    /// Whether a simple path between the group's ends, which avoids its failed span, is eligible.
    pub fn allows(&self, group: usize, route: &[u32]) -> bool {
        let reach = self.reach(group);
        reach == Reach::ANY
            || reach.admits(self.ruler.path(route))
            || self.beyond_reach(group).any(|named| named == route)
    }

    /// Says of a span whether it may lie on one of the group's routes within the reach.
    pub fn corridor(&self, group: usize) -> impl Fn(u32) -> bool {
        let Group {
            ends,
            avoids,
            reach,
            ..
        } = self.groups[group];
        let floors = (reach != Reach::ANY).then(|| ends.map(|end| self.ruler.floors(end)));
        move |span| {
            let is_within = floors.is_none_or(|floors| self.ruler.joins(span, floors, reach));
            is_within && Some(span) != avoids
        }
    }

    /// Says of a span whether an eligible route might lead over it and open spans alone.
    pub fn corridor_over(
        &self,
        group: usize,
        is_open: impl Fn(usize) -> bool,
    ) -> impl Fn(u32) -> bool {
        let (Group { ends, reach, .. }, corridor) = (&self.groups[group], self.corridor(group));
        let is_usable = |span: u32| is_open(span as usize) && corridor(span);
        let [from, to] = ends.map(|end| self.ruler.floors_over(end, *reach, is_usable));
        let is_alone = |route: &Route, span: u32| {
            route.contains(&span)
                && route
                    .iter()
                    .all(|&other| other == span || is_open(other as usize))
        };
        let named = self.beyond_reach(group).flat_map(|route| {
            route
                .iter()
                .copied()
                .filter(move |&span| is_alone(route, span))
        });
        let named = Vec::from_iter(named);
        move |span| {
            (corridor(span) && self.ruler.joins(span, [&from, &to], *reach))
                || named.contains(&span)
        }
    }

    /// The cheapest eligible route under these lengths of the spans, with its length.
    pub fn cheapest<L: Length>(
        &self,
        group: usize,
        length: impl Fn(usize) -> L,
    ) -> Option<(L, Route)> {
        let ([source, target], corridor) = (self.groups[group].ends, self.corridor(group));
        let within = |hop: Hop| match corridor(hop.span) {
            true => length(hop.span as usize),
            false => L::BARRED,
        };
        let tree = self.ruler.graph.tree_until(source, Some(target), within);
        self.cheapest_given(group, &tree, &length)
    }

    /// The same, given a tree of the group's source under these lengths. It must have settled the
    /// target, and must not use a failed span.
    pub fn cheapest_given<L: Length>(
        &self,
        group: usize,
        tree: &Tree<L>,
        length: impl Fn(usize) -> L,
    ) -> Option<(L, Route)> {
        let Group {
            ends: [source, target],
            avoids,
            reach,
            ..
        } = self.groups[group];
        let mut spans = Route::from_iter(tree.path(target).map(|hop| hop.span));
        let mut least = tree.cost[target];
        if least != L::BARRED && reach != Reach::ANY && !reach.admits(self.ruler.path(&spans)) {
            let length = |hop: Hop| match Some(hop.span) == avoids {
                true => L::BARRED,
                false => length(hop.span as usize),
            };
            let guide = (tree, self.ruler.floors(source));
            let found = self.ruler.cheapest_within(target, reach, guide, length);
            let (cost, hops) = found.unwrap_or((L::BARRED, Vec::new()));
            (least, spans) = (cost, hops.into_iter().map(|hop| hop.span).collect());
        }
        spans.reverse();
        for route in self.beyond_reach(group) {
            let own =
                (route.iter()).fold(L::default(), |sum, &span| sum.plus(length(span as usize)));
            if own < least {
                (least, spans) = (own, route.clone());
            }
        }
        (least != L::BARRED).then_some((least, spans))
    }
}
