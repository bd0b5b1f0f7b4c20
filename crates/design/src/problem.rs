//! What is to be designed.

use std::fmt;
use std::str::FromStr;
use std::time::Instant;

use serde::{Deserialize, Serialize};
use spansweep_network::{Network, RouteError, RouteRules, Routes, Scope};

use crate::error::{Error, require};
use crate::{Design, Prices};

/// Keeps loads exact in `f64`, and far from overflow when multiplied by a cut's weights.
const MAX_TOTAL_DEMAND: u64 = 1_000_000_000;
/// The largest cost that `f64` holds exactly.
const MAX_COST: u128 = 1 << 53;

/// A design method of Doucette and Grover.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Method {
    /// Shortest-path working routes and the least spare capacity, covered with modules afterwards.
    Pmscp,
    /// Shortest-path working routes, and the spare capacity that makes the modules cheapest.
    Mscp,
    /// Working routes and spare capacity chosen together, to make the modules cheapest.
    Mjcp,
}

impl Method {
    /// Every method, in the paper's order.
    pub const ALL: &'static [Self] = &[Self::Pmscp, Self::Mscp, Self::Mjcp];

    /// The name in sweep files and results.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Pmscp => "pmscp",
            Self::Mscp => "mscp",
            Self::Mjcp => "mjcp",
        }
    }
}

impl fmt::Display for Method {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.as_str())
    }
}

impl FromStr for Method {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let found = Self::ALL
            .iter()
            .find(|method| method.as_str().eq_ignore_ascii_case(text.trim()));
        found.copied().ok_or_else(|| {
            Error::Input(format!("{text:?} is not a method; use pmscp, mscp or mjcp"))
        })
    }
}

/// How PMSCP covers a span's load with modules. The other methods always take the cheapest cover.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
#[non_exhaustive]
pub enum Rounding {
    /// The cheapest cover, as in the paper's tables.
    #[default]
    Cheapest,
    /// The rule of the paper's text: largest modules until the rest fits in one, then the smallest that holds it.
    LargestFirst,
}

/// The share of a span's working units that must be restored when it is cut, held exactly in millionths.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Serialize, Deserialize)]
pub struct RestorationLevel(u32);

impl RestorationLevel {
    /// Every working unit is restored.
    pub const FULL: Self = Self(Self::WHOLE as u32);
    /// The span is not protected.
    pub const NONE: Self = Self(0);
    pub(crate) const WHOLE: u64 = 1_000_000;

    /// A share from 0 to 1, to six decimal places.
    pub fn new(share: f64) -> Result<Self, Error> {
        require((0.0..=1.0).contains(&share), || {
            format!("the restoration level {share} is not between 0 and 1")
        })?;
        Ok(Self((share * Self::WHOLE as f64).round() as u32))
    }

    /// The share, from 0 to 1.
    pub fn share(self) -> f64 {
        f64::from(self.0) / Self::WHOLE as f64
    }

    pub(crate) fn millionths(self) -> u64 {
        u64::from(self.0)
    }

    /// The least fraction that is not under this share and has a denominator of at most `most`. For up to `most`
    /// working units, it asks for the same whole number to be restored.
    pub(crate) fn fraction_up_to(self, most: u64) -> (u64, u64) {
        let mut least = (1, 1);
        for denominator in 1..=most.min(Self::WHOLE) {
            if least.0 * Self::WHOLE == self.millionths() * least.1 {
                break;
            }
            if self.of(denominator) * least.1 < least.0 * denominator {
                least = (self.of(denominator), denominator);
            }
        }
        least
    }

    /// The units to restore out of `working`: the right-hand side of equation 2.
    pub(crate) fn of(self, working: u64) -> u64 {
        if self == Self::FULL {
            working
        } else {
            (working * self.millionths()).div_ceil(Self::WHOLE)
        }
    }
}

/// One network, to be designed by one method at one set of prices.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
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
    /// The restoration level of each span. A span that the network marks as unprotected has none, whatever stands here.
    pub levels: Vec<RestorationLevel>,
    /// How PMSCP turns loads into modules.
    pub rounding: Rounding,
}

impl Problem {
    /// A problem with the default routes, full restoration and the cheapest covers.
    pub fn new(network: Network, method: Method, prices: Prices) -> Self {
        let levels = vec![RestorationLevel::FULL; network.spans().len()];
        Self {
            network,
            method,
            prices,
            routes: RouteRules::default(),
            levels,
            rounding: Rounding::default(),
        }
    }

    /// Checks that the parts fit together, and that demands and costs are within what can be computed exactly.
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
        require(
            self.levels
                .iter()
                .all(|&level| level <= RestorationLevel::FULL),
            || "a restoration level is above 1".into(),
        )?;
        self.prices.check()?;
        let total: u128 = self
            .network
            .demands()
            .iter()
            .map(|demand| u128::from(demand.units))
            .sum();
        require(total <= u128::from(MAX_TOTAL_DEMAND), || {
            format!(
                "the total demand of {total} wavelengths is above {MAX_TOTAL_DEMAND}; set a larger demand_unit"
            )
        })?;
        // No span ever needs more than twice the total demand.
        let dearest = self
            .prices
            .spans()
            .iter()
            .zip(self.prices.spare_weights())
            .map(|(span, weight)| {
                let covers = span.modules.iter().map(|module| {
                    (2 * total).div_ceil(module.size.into()) * u128::from(module.price)
                        + 2 * total * u128::from(module.channel_price)
                });
                let cover = if self.rounding == Rounding::Cheapest {
                    covers.min()
                } else {
                    covers.max()
                };
                (cover.unwrap_or(0) + u128::from(span.fixed)).max(total * u128::from(weight))
            });
        require(dearest.sum::<u128>() <= MAX_COST, || {
            "costs could pass 15 digits; use a larger unit of money, fewer decimals or a larger demand_unit".into()
        })
    }

    /// Lists the eligible routes that this problem's method needs.
    pub fn list_routes(&self) -> Result<Routes, Error> {
        self.list_routes_until(None)
            .map_err(|error| Error::Input(error.to_string()))
    }

    pub(crate) fn list_routes_until(
        &self,
        deadline: Option<Instant>,
    ) -> Result<Routes, RouteError> {
        let scope = if self.method == Method::Mjcp {
            Scope::All
        } else {
            Scope::Restoration
        };
        Routes::list_until(&self.network, &self.routes, scope, deadline)
    }

    /// What the method minimises, and so what its bound refers to: the weighted spare total for PMSCP, else the cost.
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

    /// The units of all demands. Exact once the problem has passed its check.
    pub(crate) fn total_demand(&self) -> u64 {
        self.network
            .demands()
            .iter()
            .map(|demand| demand.units)
            .fold(0, u64::saturating_add)
    }

    /// The restoration level in force on each span.
    pub(crate) fn levels_in_force(&self) -> Vec<RestorationLevel> {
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

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_small_fraction_asks_for_the_same_units() {
        for share in [0.0, 0.000_001, 1.0 / 3.0, 0.5, 2.0 / 3.0, 0.9, 1.0] {
            let level = RestorationLevel::new(share).unwrap();
            let (numerator, denominator) = level.fraction_up_to(50);
            assert!(denominator <= 50);
            assert!((0..=50).all(|working| (working * numerator).div_ceil(denominator) == level.of(working)), "{share}");
        }
    }
}
