//! The key under which route lists are kept.

use std::hash::{Hash, Hasher};
use std::time::Instant;

use spansweep_network::{Network, RouteError, RouteRules, Routes, Scope};

/// All that route lists are made from. [`list`](Self::list) sees nothing else, so equal requests
/// have equal lists.
#[derive(Debug, Clone, PartialEq)]
pub struct RouteRequest {
    network: Network,
    rules: RouteRules,
    scope: Scope,
}

// A network holds no NaN.
impl Eq for RouteRequest {}

impl Hash for RouteRequest {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (
            self.network.name(),
            self.network.total_demand(),
            &self.rules,
        )
            .hash(state);
    }
}

impl RouteRequest {
    pub(super) fn new(network: Network, rules: RouteRules, scope: Scope) -> Self {
        Self {
            network,
            rules,
            scope,
        }
    }

    /// The network that the routes are on.
    pub fn network(&self) -> &Network {
        &self.network
    }

    /// Lists the routes, unless the deadline comes first.
    pub fn list(&self, deadline: Option<Instant>) -> Result<Routes, RouteError> {
        Routes::list_until(&self.network, &self.rules, self.scope, deadline)
    }

    /// Whether this request's lists hold all that the other's would, in the same order.
    pub(crate) fn serves(&self, other: &Self) -> bool {
        let Self {
            network,
            rules,
            scope,
        } = self;
        (*scope == other.scope || *scope == Scope::All)
            && *rules == other.rules
            && *network == other.network
    }
}
