//! What a solver keeps from one problem for the next, and when it still holds.

use std::sync::Arc;

use spansweep_network::{Network, RouteError, Routes};

use crate::deadline::Deadline;
use crate::engine::covers::gcd;
use crate::engine::flows::Flows;
use crate::engine::instance::Instance;
use crate::engine::search::Pool;
use crate::{DecisiveSettings, Engine, Problem, RouteRequest, Settings, SpanPrices};

/// Enough for the methods and hop limits of one network in a large sweep.
const REMEMBERED: usize = 16;

struct Listing {
    request: RouteRequest,
    routes: Arc<Routes>,
}

/// All that PMSCP's flows depend on, beside the instance.
#[derive(PartialEq)]
pub(crate) struct SpareKey {
    /// Without their common factor.
    weights: Vec<u64>,
    limits: Vec<Option<u64>>,
    /// PMSCP's optima tie, and the way to them picks one.
    engine: Engine,
    gap: f64,
}

impl SpareKey {
    pub fn new(problem: &Problem, settings: &Settings) -> Self {
        // The instance has the network, the routes, the failures and which spans can carry anything.
        // Modules are priced and rounded afresh for each problem.
        let Problem {
            network: _,
            method: _,
            prices,
            routes: _,
            levels: _,
            rounding: _,
            dual_level: _,
            min_eliminated: _,
            max_eliminated: _,
        } = problem;
        // The rest are for the capacity search, which PMSCP does not use.
        let DecisiveSettings {
            engine,
            gap,
            share: _,
            elimination_range: _,
            keep_all: _,
            seed: _,
            verdicts: _,
        } = settings.decisive();
        let common = prices.spare_weights().fold(0, gcd).max(1);
        let weights = prices
            .spare_weights()
            .map(|weight| weight / common)
            .collect();
        Self {
            weights,
            limits: Vec::from_iter(prices.spans().iter().map(SpanPrices::most_capacity)),
            engine,
            gap,
        }
    }
}

/// An instance, and what has been learnt about it that does not depend on module prices.
pub(crate) struct Knowledge {
    pub instance: Arc<Instance>,
    /// Cuts hold for exactly the routes, demands and restoration levels that they were derived
    /// from.
    pub pool: Arc<Pool>,
    /// Proved PMSCP flows, with what they were found for.
    least_spare: Option<(SpareKey, Flows)>,
}

/// Everything here is about one network, and is forgotten when another comes.
#[derive(Default)]
pub(crate) struct NetworkCache {
    network: Option<Network>,
    listings: Vec<Listing>,
    instances: Vec<Knowledge>,
}

impl NetworkCache {
    pub fn routes(
        &mut self,
        problem: &Problem,
        deadline: Deadline,
    ) -> Result<Arc<Routes>, RouteError> {
        if self.network.as_ref() != Some(&problem.network) {
            *self = Self {
                network: Some(problem.network.clone()),
                ..Self::default()
            };
        }
        let request = problem.route_request();
        let serves = |listing: &Listing| listing.request.serves(&request);
        let position = match self.listings.iter().rposition(serves) {
            Some(position) => position,
            None => {
                let routes = Arc::new(list_routes(&request, deadline)?);
                remember(&mut self.listings, Listing { request, routes })
            }
        };
        Ok(Arc::clone(&self.listings[position].routes))
    }

    pub fn about(&mut self, instance: Instance) -> &Knowledge {
        let position = match self
            .instances
            .iter()
            .position(|known| *known.instance == instance)
        {
            Some(position) => position,
            None => remember(
                &mut self.instances,
                Knowledge {
                    instance: Arc::new(instance),
                    pool: Arc::default(),
                    least_spare: None,
                },
            ),
        };
        &self.instances[position]
    }

    pub fn learn_least_spare(&mut self, instance: &Arc<Instance>, key: SpareKey, flows: Flows) {
        if let Some(known) = self
            .instances
            .iter_mut()
            .find(|known| Arc::ptr_eq(&known.instance, instance))
        {
            known.least_spare = Some((key, flows));
        }
    }
}

impl Knowledge {
    pub fn least_spare(&self, key: &SpareKey) -> Option<&Flows> {
        self.least_spare
            .as_ref()
            .filter(|(known, _)| known == key)
            .map(|(_, flows)| flows)
    }
}

/// The lister goes by the system's clock, so it starts again if a suspension took its time.
fn list_routes(request: &RouteRequest, deadline: Deadline) -> Result<Routes, RouteError> {
    loop {
        match request.list(Some(deadline.instant())) {
            Err(RouteError::OutOfTime) if !deadline.passed() => {}
            listed => return listed,
        }
    }
}

/// Adds an item in place of the oldest if need be, and returns its position.
fn remember<T>(items: &mut Vec<T>, item: T) -> usize {
    if items.len() == REMEMBERED {
        items.remove(0);
    }
    items.push(item);
    items.len() - 1
}
