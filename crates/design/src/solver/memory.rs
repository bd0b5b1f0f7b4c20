//! What a solver keeps from one problem for the next, and when it still holds.

use std::sync::Arc;

use spansweep_network::{Network, RouteError, RouteRules, Routes};

use crate::deadline::Deadline;
use crate::engine::covers::gcd;
use crate::engine::flows::Flows;
use crate::engine::instance::Instance;
use crate::engine::search::Pool;
use crate::{Method, Prices, Problem};

/// Enough for the methods and hop limits of one network in a large sweep.
const REMEMBERED: usize = 16;

struct Listing {
    rules: RouteRules,
    /// Whether the working lists hold more than the shortest path.
    complete: bool,
    routes: Arc<Routes>,
}

/// An instance, and what has been learnt about it that does not depend on module prices.
pub(crate) struct Knowledge {
    pub instance: Arc<Instance>,
    /// Cuts hold for exactly the routes, demands and restoration levels that they were derived
    /// from.
    pub pool: Arc<Pool>,
    /// Proved PMSCP flows, with the weights that they are optimal for.
    least_spare: Option<(Vec<u64>, Flows)>,
}

/// Everything here is about one network, and is forgotten when another comes.
#[derive(Default)]
pub(crate) struct Memory {
    network: Option<Network>,
    listings: Vec<Listing>,
    instances: Vec<Knowledge>,
}

impl Memory {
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
        let complete = problem.method == Method::Mjcp;
        let serves =
            |listing: &Listing| listing.rules == problem.routes && (listing.complete || !complete);
        let position = match self.listings.iter().rposition(serves) {
            Some(position) => position,
            None => remember(
                &mut self.listings,
                Listing {
                    rules: problem.routes.clone(),
                    complete,
                    routes: Arc::new(problem.list_routes_until(Some(deadline.instant()))?),
                },
            ),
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

    pub fn learn_least_spare(&mut self, instance: &Arc<Instance>, prices: &Prices, flows: Flows) {
        if let Some(known) = self
            .instances
            .iter_mut()
            .find(|known| Arc::ptr_eq(&known.instance, instance))
        {
            known.least_spare = Some((relative_weights(prices), flows));
        }
    }
}

impl Knowledge {
    pub fn least_spare(&self, prices: &Prices) -> Option<&Flows> {
        self.least_spare
            .as_ref()
            .filter(|(weights, _)| *weights == relative_weights(prices))
            .map(|(_, flows)| flows)
    }
}

fn relative_weights(prices: &Prices) -> Vec<u64> {
    let common = prices.spare_weights().fold(0, gcd).max(1);
    prices
        .spare_weights()
        .map(|weight| weight / common)
        .collect()
}

/// Adds an item in place of the oldest if need be, and returns its position.
fn remember<T>(items: &mut Vec<T>, item: T) -> usize {
    if items.len() == REMEMBERED {
        items.remove(0);
    }
    items.push(item);
    items.len() - 1
}
