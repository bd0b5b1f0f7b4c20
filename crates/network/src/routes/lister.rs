//! From the rules to the eligible routes of each demand or span. They are listed if they are few
//! enough, and otherwise only described.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Instant;

use super::reach::{Reach, Ruler};
use super::search::{List, Search};
use super::set::{Group, RouteSet};
use super::{HopLimit, LengthLimit, Route, RouteError};
use crate::graph::Lengths;
use crate::{Network, limits};

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Kind {
    Working,
    Restoration,
}

/// The limits on one kind of route.
#[derive(Clone, Copy)]
pub(super) struct Limits {
    pub hops: HopLimit,
    pub length: LengthLimit,
    pub budget: Option<usize>,
}

/// The figures of one kind of route.
#[derive(Default)]
pub(super) struct Tally {
    /// `None` if they were too many to count.
    pub routes: Option<u64>,
    pub mean_hop_limit: f64,
    pub lists_cut: u64,
    pub bars_none: bool,
}

/// What is done with the routes that are found.
#[derive(Clone, Copy, PartialEq)]
enum Mode {
    List,
    /// They are needed only to see where the budget cuts.
    Count,
    Describe,
}

pub(super) struct Lister<'a> {
    network: &'a Network,
    ruler: Arc<Ruler>,
    by_length: Vec<u128>,
    deadline: Option<Instant>,
    /// The routes that have been found, kept or not.
    found: usize,
    /// The routes that are kept, and their hops.
    kept: [usize; 2],
}

impl<'a> Lister<'a> {
    pub fn new(network: &'a Network, deadline: Option<Instant>) -> Self {
        Self {
            network,
            ruler: Arc::new(Ruler::new(network)),
            by_length: Lengths::new(network.spans()).length_first(),
            deadline,
            found: 0,
            kept: [0; 2],
        }
    }

    /// The eligible routes of one kind. Without limits, they are the demands' shortest paths.
    pub fn list(
        &mut self,
        kind: Kind,
        limits: Option<Limits>,
    ) -> Result<(RouteSet, Tally), RouteError> {
        let (ruler, kept_before) = (Arc::clone(&self.ruler), self.kept);
        let (mut groups, mut hop_limits) = (self.groups(kind), Vec::new());
        let limits = limits.map(|limits| Limits {
            budget: limits.budget.filter(|_| limits.hops != HopLimit::Unlimited),
            ..limits
        });
        let bars_none = limits.is_some_and(|limits| {
            limits.hops == HopLimit::Unlimited && limits.length == LengthLimit::NONE
        });
        let mut mode = Mode::List;
        if bars_none {
            self.check_size(RouteError::TooLarge)?;
            mode = Mode::Describe;
        }
        let (mut routes, mut lists_cut) = (0, 0);
        for (target, members) in self.by_target(&groups) {
            let tree = (kind == Kind::Working).then(|| ruler.graph.tree(&self.by_length, target));
            let mut search = None;
            for member in members {
                let group = &mut groups[member];
                let shortest = (tree.as_ref())
                    .map(|tree| Route::from_iter(tree.path(group.ends[0]).map(|hop| hop.span)));
                if shortest.as_ref().is_some_and(Vec::is_empty) {
                    continue;
                }
                let mut list = List::default();
                if bars_none {
                    group.reach = Reach::ANY;
                } else if let Some(limits) = limits {
                    let search =
                        search.get_or_insert_with(|| Search::new(&ruler, target, limits.length));
                    let most = match (limits.budget, mode) {
                        (Some(budget), _) => budget,
                        (None, Mode::List) => limits::ROUTES_WITHOUT_BUDGET + 1 - routes,
                        (None, _) => 0,
                    };
                    list = self.find(search, group, limits, most)?;
                }
                let budget = limits.map_or(Some(1), |limits| limits.budget);
                if let Some(shortest) = shortest {
                    list.put_first(shortest, budget.filter(|_| limits.is_some()));
                }
                if budget.is_some() && list.cut {
                    let others = &list.routes[usize::from(kind == Kind::Working)..];
                    group.reach.rank = others.last().map_or(0, |last| ruler.path(last).rank);
                    lists_cut += 1;
                }
                routes += list.routes.len();
                let has_route = !list.routes.is_empty() || list.cut;
                if has_route && !bars_none && list.limit != u32::MAX {
                    hop_limits.push(f64::from(list.limit));
                }
                // The search stopped short of the budget, so where that cuts the list is unknown.
                let is_endless = list.routes.len() > limits::ROUTES;
                group.named = list.routes;
                if mode != Mode::List {
                    self.forget(kind, group);
                }
                let is_full =
                    !self.keep(group) || budget.is_none() && routes > limits::ROUTES_WITHOUT_BUDGET;
                if mode == Mode::List && is_full {
                    self.check_size(RouteError::TooMany)?;
                    self.kept = kept_before;
                    let limits = limits.ok_or(RouteError::TooMany)?;
                    if matches!(limits.hops, HopLimit::Hops(hops) if hops as usize + 1 >= ruler.graph.nodes())
                    {
                        let hops = HopLimit::Unlimited;
                        return self.list(kind, Some(Limits { hops, ..limits }));
                    }
                    mode = if budget.is_some() {
                        Mode::Count
                    } else {
                        Mode::Describe
                    };
                    for group in &mut groups {
                        self.forget(kind, group);
                        self.keep(group);
                    }
                } else if mode == Mode::Count && is_full {
                    return Err(RouteError::TooMany);
                }
                if is_endless {
                    return Err(RouteError::TooMany);
                }
                if self
                    .deadline
                    .is_some_and(|deadline| Instant::now() > deadline)
                {
                    return Err(RouteError::OutOfTime);
                }
            }
        }
        let tally = Tally {
            routes: (mode != Mode::Describe).then_some(routes as u64),
            mean_hop_limit: hop_limits.iter().fold(0.0, |sum, hops| sum + hops)
                / hop_limits.len().max(1) as f64,
            lists_cut,
            bars_none,
        };
        let set = RouteSet {
            ruler,
            groups,
            is_listed: mode == Mode::List,
        };
        Ok((set, tally))
    }

    /// Groups that have no routes yet.
    fn groups(&self, kind: Kind) -> Vec<Group> {
        let group = |ends, avoids| Group {
            ends,
            avoids,
            reach: Reach::NOTHING,
            named: Vec::new(),
        };
        match kind {
            Kind::Working => (self.network.demands().iter())
                .map(|demand| group([demand.source, demand.target], None))
                .collect(),
            Kind::Restoration => (self.ruler.graph.ends().iter().zip(0..))
                .map(|(&ends, span)| group(ends, Some(span)))
                .collect(),
        }
    }

    /// The positions of the groups by their target, so that each target's tree is built once. A
    /// bridge has no route, and is left out.
    fn by_target(&self, groups: &[Group]) -> BTreeMap<usize, Vec<usize>> {
        let bridges = self.ruler.graph.weak_points().bridges;
        let is_bridge = |span: u32| bridges.binary_search(&(span as usize)).is_ok();
        let mut members = BTreeMap::<_, Vec<_>>::new();
        for (position, group) in groups.iter().enumerate() {
            if !group.avoids.is_some_and(is_bridge) {
                members.entry(group.ends[1]).or_default().push(position);
            }
        }
        members
    }

    /// Up to `most` routes of a group, whose reach it sets.
    fn find(
        &mut self,
        search: &mut Search,
        group: &mut Group,
        limits: Limits,
        most: usize,
    ) -> Result<List, RouteError> {
        let (source, failed, mut hops) = (group.ends[0], group.avoids, limits.hops);
        // `auto` finds its limit among all routes, before a length limit strikes any.
        if let HopLimit::Auto(enough) = hops
            && (limits.length != LengthLimit::NONE || limits.budget.is_none())
        {
            let enough = (enough as usize).clamp(1, limits::ROUTES);
            let first = search.list(source, failed, (hops, LengthLimit::NONE), enough);
            self.found += first.routes.len();
            hops = match first.routes.len() {
                limits::ROUTES => HopLimit::Unlimited,
                _ => HopLimit::Hops(first.limit),
            };
        }
        let list = search.list(source, failed, (hops, limits.length), most);
        group.reach = Reach::new(
            (hops != HopLimit::Unlimited).then_some(list.limit),
            limits.length,
        );
        self.found += list.routes.len();
        (self.found <= limits::ROUTES_COUNTED)
            .then_some(list)
            .ok_or(RouteError::TooMany)
    }

    /// Drops the routes that a group's reach stands for, except a demand's shortest path.
    fn forget(&self, kind: Kind, group: &mut Group) {
        let (reach, mut is_shortest) = (group.reach, kind == Kind::Working);
        (group.named).retain(|route| {
            std::mem::take(&mut is_shortest) || !reach.admits(self.ruler.path(route))
        });
        group.named.shrink_to_fit();
    }

    /// Counts a group's routes as kept, and says whether there is room for them.
    fn keep(&mut self, group: &Group) -> bool {
        self.kept[0] += group.named.len();
        self.kept[1] += group.named.iter().map(Vec::len).sum::<usize>();
        self.kept[0] <= limits::ROUTES && self.kept[1] <= limits::ROUTE_HOPS
    }

    /// Refuses a network that is too large to do without lists.
    fn check_size(&self, error: RouteError) -> Result<(), RouteError> {
        (self.network.spans().len() <= limits::SPANS_WITHOUT_LISTS)
            .then_some(())
            .ok_or(error)
    }
}
