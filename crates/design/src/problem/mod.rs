//! What is to be designed.

pub(crate) mod failures;
pub(crate) mod method;
pub(crate) mod prices;
pub(crate) mod restoration_level;
pub(crate) mod route_request;

use spansweep_network::{Network, RouteRules, Routes, Scope};

use self::route_request::RouteRequest;
use crate::error::{Error, require};
use crate::{Design, Method, Prices, RestorationLevel, Rounding};

/// Keeps loads exact in `f64`, and far from overflow when multiplied by a cut's weights.
const MAX_TOTAL_DEMAND: u64 = 1_000_000_000;
/// The largest cost that `f64` holds exactly.
const MAX_COST: u128 = 1 << 53;

/// One network, to be designed by one method at one set of prices.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Problem {
    /// The spans and demands.
    pub network: Network,
    /// The design method.
    pub method: Method,
    /// The prices on each span.
    pub prices: Prices,
    /// Which routes are eligible.
    pub routes: RouteRules,
    /// The restoration level of each span. A span that the network marks as unprotected has none,
    /// whatever stands here.
    pub levels: Vec<RestorationLevel>,
    /// How PMSCP turns loads into modules.
    pub rounding: Rounding,
    /// The share that is restored when any two spans are cut, times each span's own level. At zero,
    /// pairs of spans are not failures.
    pub dual_level: RestorationLevel,
    /// The fewest spans that a design may eliminate. Only MJCP heeds it.
    pub min_eliminated: usize,
    /// The most. Only MJCP heeds it.
    pub max_eliminated: Option<usize>,
}

impl Problem {
    /// A problem with the default routes, full restoration and the cheapest covers. Where the
    /// network gives a span installed units, a cap on modules, or a duty to stay or to go, they go into its
    /// prices.
    pub fn new(network: Network, method: Method, mut prices: Prices) -> Self {
        prices.take_in(&network);
        let levels = vec![RestorationLevel::FULL; network.spans().len()];
        Self {
            network,
            method,
            prices,
            routes: RouteRules::default(),
            levels,
            rounding: Rounding::default(),
            dual_level: RestorationLevel::NONE,
            min_eliminated: 0,
            max_eliminated: None,
        }
    }

    /// Checks that the parts fit together, and that demands and costs are within what can be
    /// computed exactly.
    pub fn check(&self) -> Result<(), Error> {
        let spans = self.network.spans().len();
        require(
            self.prices.spans().len() == spans && self.levels.len() == spans,
            || {
                format!(
                    "the network has {spans} spans, and needs prices and a restoration level for each"
                )
            },
        )?;
        self.prices.check()?;
        self.check_failures()?;
        let total = u128::from(self.network.total_demand());
        require(total <= u128::from(MAX_TOTAL_DEMAND), || {
            format!(
                "the total demand of {total} wavelengths is above {MAX_TOTAL_DEMAND}; set a larger demand_unit"
            )
        })?;
        let most = u128::from(self.most_load());
        require(most <= 2 * u128::from(MAX_TOTAL_DEMAND), || {
            format!(
                "with these failures a span could need {most} wavelengths, which is too many; set a larger demand_unit"
            )
        })?;
        let dearest = self
            .prices
            .spans()
            .iter()
            .zip(self.prices.spare_weights())
            .map(|(span, weight)| {
                let covers = span.modules.iter().map(|module| {
                    most.div_ceil(module.size.into()) * u128::from(module.price)
                        + most * u128::from(module.channel_price)
                });
                let cover = if self.rounding == Rounding::Cheapest && span.max_modules.is_none() {
                    covers.min()
                } else {
                    covers.max()
                };
                let lit = most.min(span.installed.into());
                let installed = lit * u128::from(span.installed_channel_price());
                (cover.unwrap_or(0) + installed + u128::from(span.fixed))
                    .max((most - total) * u128::from(weight))
            });
        require(dearest.sum::<u128>() <= MAX_COST, || {
            "costs could pass 15 digits; use a larger unit of money, fewer decimals or a larger demand_unit".into()
        })
    }

    /// Lists the eligible routes that this problem's method needs.
    pub fn list_routes(&self) -> Result<Routes, Error> {
        (self.route_request().list(None)).map_err(|error| Error::Input(error.to_string()))
    }

    /// All that the problem's route lists are made from.
    #[doc(hidden)]
    pub fn route_request(&self) -> RouteRequest {
        let scope = if self.method.is_joint() {
            Scope::All
        } else {
            Scope::Restoration
        };
        RouteRequest::new(self.network.clone(), self.routes.clone(), scope)
    }

    /// What the method minimises, and so what its bound refers to: the weighted spare total for
    /// PMSCP, else the cost.
    pub fn objective(&self, design: &Design) -> u64 {
        match self.method {
            Method::Pmscp => {
                let weighted = design.spans.iter().zip(self.prices.spare_weights());
                weighted
                    .map(|(span, weight)| span.spare.saturating_mul(weight))
                    .fold(0, u64::saturating_add)
            }
            Method::Mscp | Method::Mjcp => design.cost,
        }
    }

    /// No span ever needs more: the total demand, and as much again for each span of a failure.
    pub(crate) fn most_load(&self) -> u64 {
        let groups = self.network.risk_groups().iter();
        let pairs = 1 + usize::from(self.has_pairs());
        let widest = groups
            .map(|group| group.spans.len())
            .fold(pairs, usize::max);
        (self.network.total_demand()).saturating_mul(1 + widest as u64)
    }

    /// The fewest and the most spans that a design may eliminate.
    pub(crate) fn count_in_force(&self) -> (usize, Option<usize>) {
        match self.method.is_joint() {
            true => (self.min_eliminated, self.max_eliminated),
            false => (0, None),
        }
    }

    /// The restoration level in force on each span.
    #[doc(hidden)]
    pub fn levels_in_force(&self) -> Vec<RestorationLevel> {
        let spans = self.network.spans().iter().zip(&self.levels);
        spans
            .map(|(span, &level)| {
                if span.protected {
                    level
                } else {
                    RestorationLevel::NONE
                }
            })
            .collect()
    }
}
