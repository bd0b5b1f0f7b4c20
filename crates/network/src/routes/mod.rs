//! The eligible working and restoration routes of a network.

mod length_limit;
mod lister;
mod reach;
mod rules;
mod search;
mod set;

use std::sync::Arc;
use std::time::Instant;

use serde::{Deserialize, Serialize};

use crate::{Network, limits};
pub use length_limit::LengthLimit;
use lister::{Kind, Limits, Lister};
pub use reach::{Extent, Reach, Ruler};
pub use rules::{HopLimit, RouteRules};
pub use set::RouteSet;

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
    /// The routes are too many to list, and too many to see where the budget cuts them.
    #[error(
        "the route lists pass the limit of {} routes or {} hops in all; lower the hop limit or \
         the route budget, use fewer demand pairs, or set the route budget to `none`, which needs \
         no lists on networks of up to {} spans",
        limits::ROUTES,
        limits::ROUTE_HOPS,
        limits::SPANS_WITHOUT_LISTS
    )]
    TooMany,
    /// The deadline came first.
    #[error("the time limit came while routes were being listed")]
    OutOfTime,
    /// The network is too large to be designed with no hop limit.
    #[error(
        "the hop limit `none` takes networks of up to {} spans; give a number or `auto`",
        limits::SPANS_WITHOUT_LISTS
    )]
    TooLarge,
}

/// The sizes of a network's route lists.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RouteCounts {
    /// Working routes of all demands together; zero if they were not counted.
    pub working_routes: u64,
    /// Restoration routes of all spans together; zero if they were not counted.
    pub restoration_routes: u64,
    /// The mean hop limit of the demands that have a route; zero if none has, or with no limit.
    pub mean_working_hop_limit: f64,
    /// The mean hop limit of the spans that have a restoration route; zero likewise.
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
    /// Whether the working routes have limits, but no budget, and were too many to count.
    #[serde(default)]
    pub uncounted_working: bool,
    /// The same for restoration routes.
    #[serde(default)]
    pub uncounted_restoration: bool,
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

    /// The number of working routes, if they were counted.
    pub fn working_count(&self) -> Option<u64> {
        (!self.any_working && !self.uncounted_working).then_some(self.working_routes)
    }

    /// The number of restoration routes, if they were counted.
    pub fn restoration_count(&self) -> Option<u64> {
        (!self.any_restoration && !self.uncounted_restoration).then_some(self.restoration_routes)
    }
}

/// The routes that a design may use.
#[derive(Clone, Debug, PartialEq)]
pub struct Routes {
    working: Arc<RouteSet>,
    restoration: Arc<RouteSet>,
    counts: RouteCounts,
}

impl Routes {
    /// Finds the eligible routes. They are listed unless they are too many.
    pub fn list(network: &Network, rules: &RouteRules) -> Result<Self, RouteError> {
        Self::list_until(network, rules, Scope::All, None)
    }

    /// Finds the routes in `scope`, and gives up at `deadline`.
    pub fn list_until(
        network: &Network,
        rules: &RouteRules,
        scope: Scope,
        deadline: Option<Instant>,
    ) -> Result<Self, RouteError> {
        let budget = (!rules.ignores_budget).then_some(rules.budget.clamp(1, limits::ROUTES + 1));
        let limits = |hops, length| {
            Some(Limits {
                hops,
                length,
                budget,
            })
        };
        let mut lister = Lister::new(network, deadline);
        let around = limits(rules.restoration, rules.restoration_length);
        let (restoration, of_spans) = lister.list(Kind::Restoration, around)?;
        let between = limits(rules.working, rules.working_length).filter(|_| scope == Scope::All);
        let (working, of_demands) = lister.list(Kind::Working, between)?;
        Ok(Self {
            working: Arc::new(working),
            restoration: Arc::new(restoration),
            counts: RouteCounts {
                working_routes: of_demands.routes.unwrap_or(0),
                restoration_routes: of_spans.routes.unwrap_or(0),
                mean_working_hop_limit: of_demands.mean_hop_limit,
                mean_restoration_hop_limit: of_spans.mean_hop_limit,
                working_lists_cut: of_demands.lists_cut,
                restoration_lists_cut: of_spans.lists_cut,
                any_working: of_demands.bars_none,
                any_restoration: of_spans.bars_none,
                uncounted_working: of_demands.routes.is_none() && !of_demands.bars_none,
                uncounted_restoration: of_spans.routes.is_none() && !of_spans.bars_none,
            },
        })
    }

    /// The routes of the demand at this position: its shortest path, then the others by hops and
    /// length. Empty if its ends are not connected. Unless [`lists_working`](Self::lists_working),
    /// only the first is sure to be there.
    pub fn working(&self, demand: usize) -> &[Route] {
        self.working.named(demand)
    }

    /// The routes around the span at this position, by hops and length. Empty for a bridge. Unless
    /// [`lists_restoration`](Self::lists_restoration), it has few of them or none.
    pub fn restoration(&self, span: usize) -> &[Route] {
        self.restoration.named(span)
    }

    /// Whether every eligible working route is listed. They are not if they are too many, or if
    /// nothing limits them.
    pub fn lists_working(&self) -> bool {
        self.working.is_listed()
    }

    /// The same for restoration routes.
    pub fn lists_restoration(&self) -> bool {
        self.restoration.is_listed()
    }

    /// Whether a simple path between the ends of this demand may carry it.
    pub fn allows_working(&self, demand: usize, route: &Route) -> bool {
        Self::allows(&self.working, demand, route)
    }

    /// Whether a simple path around this span may restore it.
    pub fn allows_restoration(&self, span: usize, route: &Route) -> bool {
        Self::allows(&self.restoration, span, route)
    }

    /// `route` may come from anywhere, and name spans that do not exist.
    fn allows(set: &RouteSet, group: usize, route: &Route) -> bool {
        let exists = |&span: &u32| (span as usize) < set.ruler.ranks.len();
        match set.is_listed() {
            true => set.named(group).contains(route),
            false => route.iter().all(exists) && set.allows(group, route),
        }
    }

    /// The sizes of the lists.
    pub fn counts(&self) -> RouteCounts {
        self.counts.clone()
    }

    /// The working routes and the restoration routes, for searching among them.
    #[doc(hidden)]
    pub fn sets(&self) -> [&Arc<RouteSet>; 2] {
        [&self.working, &self.restoration]
    }

    /// The same routes, as they would be kept if they were too many to list.
    #[doc(hidden)]
    pub fn without_lists(&self) -> Self {
        let described = |set: &RouteSet| {
            Arc::new(RouteSet {
                is_listed: false,
                ..set.clone()
            })
        };
        Self {
            working: described(&self.working),
            restoration: described(&self.restoration),
            counts: self.counts(),
        }
    }
}
