//! The eligible working and restoration routes of a network.

mod rules;
mod search;

use std::time::Instant;

use serde::{Deserialize, Serialize};

use crate::graph::{Graph, Lengths};
use crate::{Network, limits};
pub use rules::{HopLimit, RouteRules};
use search::{List, Search};

/// A simple path: span positions, in order from the source of its demand or span.
pub type Route = Vec<u32>;

/// Which lists to make.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Scope {
    /// Every eligible route.
    All,
    /// Every eligible restoration route, but only the shortest path of each demand.
    Restoration,
}

/// Why routes were not listed.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum RouteError {
    /// The lists would pass [`limits::ROUTES`], or the limit on their hops.
    #[error(
        "the route lists pass the limit of {} routes or {} hops in all; lower the hop limit or \
         the route budget, use fewer demand pairs, or take the hop limit `none`, which lists no routes",
        limits::ROUTES,
        limits::ROUTE_HOPS
    )]
    TooMany,
    /// The deadline came first.
    #[error("the time limit came while routes were being listed")]
    OutOfTime,
    /// The network is too large to be designed with no hop limit.
    #[error(
        "the hop limit `none` takes networks of up to {} spans; give a number or `auto`",
        limits::SPANS_WITH_ANY_ROUTE
    )]
    TooLarge,
}

/// The sizes of a network's route lists.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RouteCounts {
    /// Working routes of all demands together.
    pub working_routes: u64,
    /// Restoration routes of all spans together.
    pub restoration_routes: u64,
    /// The mean hop limit of the demands that have a route; zero if none has.
    pub mean_working_hop_limit: f64,
    /// The mean hop limit of the spans that have a restoration route; zero if none has.
    pub mean_restoration_hop_limit: f64,
    /// Demands whose list the budget cut short.
    pub working_lists_cut: u64,
    /// Spans whose list the budget cut short.
    pub restoration_lists_cut: u64,
    /// Whether every working route is eligible. They are then neither listed nor counted.
    #[serde(default)]
    pub any_working: bool,
    /// The same for restoration routes.
    #[serde(default)]
    pub any_restoration: bool,
}

impl RouteCounts {
    /// These counts, if their figures for working routes mean anything.
    pub fn of_working(&self) -> Option<&Self> {
        (!self.any_working).then_some(self)
    }

    /// These counts, if their figures for restoration routes mean anything.
    pub fn of_restoration(&self) -> Option<&Self> {
        (!self.any_restoration).then_some(self)
    }
}

/// The routes that a design may use.
#[derive(Clone, Debug, PartialEq)]
pub struct Routes {
    working: Vec<Vec<Route>>,
    restoration: Vec<Vec<Route>>,
    counts: RouteCounts,
}

impl Routes {
    /// Lists every eligible route that has a hop limit.
    pub fn list(network: &Network, rules: &RouteRules) -> Result<Self, RouteError> {
        Self::list_until(network, rules, Scope::All, None)
    }

    /// Lists the routes in `scope`, and gives up at `deadline`.
    pub fn list_until(
        network: &Network,
        rules: &RouteRules,
        scope: Scope,
        deadline: Option<Instant>,
    ) -> Result<Self, RouteError> {
        let lengths = Lengths::new(network.spans());
        let mut lister = Lister {
            network,
            graph: network.graph(),
            by_hops: lengths.hops_first(),
            by_length: lengths.length_first(),
            budget: rules.budget.clamp(1, limits::ROUTES + 1),
            spent: Spent {
                routes: 0,
                hops: 0,
                deadline,
            },
        };
        let (restoration, any_restoration) =
            lister.within(rules.restoration, Lister::restoration)?;
        let (working, any_working) = match scope {
            Scope::All => lister.within(rules.working, Lister::working)?,
            Scope::Restoration => (lister.working(None)?, false),
        };
        let (working_routes, mean_working_hop_limit, working_lists_cut) = tally(&working);
        let (restoration_routes, mean_restoration_hop_limit, restoration_lists_cut) =
            tally(&restoration);
        Ok(Self {
            working: working.into_iter().map(|list| list.routes).collect(),
            restoration: restoration.into_iter().map(|list| list.routes).collect(),
            counts: RouteCounts {
                working_routes,
                restoration_routes,
                mean_working_hop_limit,
                mean_restoration_hop_limit,
                working_lists_cut,
                restoration_lists_cut,
                any_working,
                any_restoration,
            },
        })
    }

    /// The routes of the demand at this position: its shortest path, then the others by hops and
    /// length. Empty if its ends are not connected. With no hop limit, only the first is listed.
    pub fn working(&self, demand: usize) -> &[Route] {
        &self.working[demand]
    }

    /// The routes around the span at this position, by hops and length. Empty for a bridge, and
    /// with no hop limit.
    pub fn restoration(&self, span: usize) -> &[Route] {
        &self.restoration[span]
    }

    /// Whether a simple path between the ends of this demand may carry it.
    pub fn allows_working(&self, demand: usize, route: &Route) -> bool {
        self.counts.any_working || self.working[demand].contains(route)
    }

    /// Whether a simple path around this span may restore it.
    pub fn allows_restoration(&self, span: usize, route: &Route) -> bool {
        self.counts.any_restoration || self.restoration[span].contains(route)
    }

    /// The sizes of the lists.
    pub fn counts(&self) -> RouteCounts {
        self.counts.clone()
    }
}

struct Lister<'a> {
    network: &'a Network,
    graph: Graph,
    by_hops: Vec<u128>,
    by_length: Vec<u128>,
    budget: usize,
    spent: Spent,
}

impl Lister<'_> {
    /// The lists that `list` makes under a limit, and whether every route is eligible instead. So it
    /// is under a limit that no simple path can pass, if its lists would be refused.
    fn within(
        &mut self,
        limit: HopLimit,
        list: fn(&mut Self, Option<HopLimit>) -> Result<Vec<List>, RouteError>,
    ) -> Result<(Vec<List>, bool), RouteError> {
        let (network, spent) = (self.network, self.spent);
        let is_small = network.spans().len() <= limits::SPANS_WITH_ANY_ROUTE;
        if limit != HopLimit::Unlimited {
            let bars_none =
                matches!(limit, HopLimit::Hops(hops) if hops as usize + 1 >= network.nodes().len());
            match list(self, Some(limit)) {
                Err(RouteError::TooMany) if bars_none && is_small => self.spent = spent,
                lists => return Ok((lists?, false)),
            }
        }
        if !is_small {
            return Err(RouteError::TooLarge);
        }
        Ok((list(self, None)?, true))
    }

    /// Without a limit, each list is empty.
    fn restoration(&mut self, limit: Option<HopLimit>) -> Result<Vec<List>, RouteError> {
        let spans = self.network.spans();
        let mut lists: Vec<_> = spans.iter().map(|_| List::default()).collect();
        let Some(limit) = limit else {
            return Ok(lists);
        };
        let bridges = self.graph.weak_points().bridges;
        let restorable = (0..spans.len()).filter(|span| bridges.binary_search(span).is_err());
        for (target, group) in by_target(restorable.map(|span| (spans[span].target, span))) {
            let mut search = Search::new(&self.graph, &self.by_hops, target);
            for span in group {
                lists[span] =
                    search.list(spans[span].source, Some(span as u32), limit, self.budget);
                self.spent.add(&lists[span])?;
            }
        }
        Ok(lists)
    }

    /// Without a limit, each list is the shortest path alone.
    fn working(&mut self, limit: Option<HopLimit>) -> Result<Vec<List>, RouteError> {
        let demands = self.network.demands();
        let mut lists: Vec<_> = demands.iter().map(|_| List::default()).collect();
        for (target, group) in by_target(demands.iter().map(|d| d.target).zip(0..)) {
            let tree = self.graph.tree(&self.by_length, target);
            let mut search = limit.map(|l| (Search::new(&self.graph, &self.by_hops, target), l));
            for demand in group {
                let (source, list) = (demands[demand].source, &mut lists[demand]);
                let shortest: Route = tree.path(source).map(|hop| hop.span).collect();
                if shortest.is_empty() {
                    continue;
                }
                list.limit = shortest.len() as u32;
                if let Some((search, limit)) = &mut search {
                    *list = search.list(source, None, *limit, self.budget);
                }
                list.routes.retain(|route| *route != shortest);
                list.cut |= list.routes.len() == self.budget;
                list.routes.truncate(self.budget - 1);
                list.routes.reserve_exact(1);
                list.routes.insert(0, shortest);
                self.spent.add(list)?;
            }
        }
        Ok(lists)
    }
}

/// What the lists have used of the limits.
#[derive(Clone, Copy)]
struct Spent {
    routes: usize,
    hops: usize,
    deadline: Option<Instant>,
}

impl Spent {
    fn add(&mut self, list: &List) -> Result<(), RouteError> {
        self.routes += list.routes.len();
        self.hops += list.routes.iter().map(Vec::len).sum::<usize>();
        if self.routes > limits::ROUTES || self.hops > limits::ROUTE_HOPS {
            Err(RouteError::TooMany)
        } else if self
            .deadline
            .is_some_and(|deadline| Instant::now() > deadline)
        {
            Err(RouteError::OutOfTime)
        } else {
            Ok(())
        }
    }
}

/// Groups positions by their target, so that each target's tree is built once.
fn by_target(
    pairs: impl Iterator<Item = (usize, usize)>,
) -> std::collections::BTreeMap<usize, Vec<usize>> {
    let mut groups = std::collections::BTreeMap::<_, Vec<_>>::new();
    for (target, position) in pairs {
        groups.entry(target).or_default().push(position);
    }
    groups
}

/// The routes in all, the mean hop limit, and the lists cut.
fn tally(lists: &[List]) -> (u64, f64, u64) {
    let filled = || lists.iter().filter(|list| !list.routes.is_empty());
    let limits: f64 = filled()
        .map(|list| f64::from(list.limit))
        .fold(0.0, |sum, l| sum + l);
    (
        filled().map(|list| list.routes.len() as u64).sum(),
        limits / filled().count().max(1) as f64,
        filled().filter(|list| list.cut).count() as u64,
    )
}
