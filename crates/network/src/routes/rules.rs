//! Which routes are eligible.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

use super::LengthLimit;

const AUTO_ROUTES: u32 = 5;

/// How many hops a route may have. Written `4`, `auto`, `auto:10` or `none`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
#[non_exhaustive]
pub enum HopLimit {
    /// At most this many. A demand whose ends are further apart gets the fewest possible.
    Hops(u32),
    /// For each pair, the smallest limit that gives at least this many routes, or all there are.
    Auto(u32),
    /// A route may have any number, and the budget does not apply.
    Unlimited,
}

impl Default for HopLimit {
    /// `auto`, which is `auto:5`.
    fn default() -> Self {
        Self::Auto(AUTO_ROUTES)
    }
}

impl fmt::Display for HopLimit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Hops(hops) => write!(f, "{hops}"),
            Self::Auto(AUTO_ROUTES) => f.write_str("auto"),
            Self::Auto(routes) => write!(f, "auto:{routes}"),
            Self::Unlimited => f.write_str("none"),
        }
    }
}

impl FromStr for HopLimit {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let count = |digits: &str| digits.trim().parse().ok().filter(|&n: &u32| n > 0);
        let lower = text.trim().to_ascii_lowercase();
        match lower.strip_prefix("auto").map(str::trim) {
            Some("") => Some(Self::default()),
            Some(rest) => rest.strip_prefix(':').and_then(count).map(Self::Auto),
            None if lower == "none" => Some(Self::Unlimited),
            None => count(&lower).map(Self::Hops),
        }
        .ok_or_else(|| {
            format!(
                "{text:?} is not a hop limit; give a whole number from 1, \"auto\", \"auto:N\" \
                 for at least N routes, or \"none\""
            )
        })
    }
}

impl Serialize for HopLimit {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de> Deserialize<'de> for HopLimit {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        if deserializer.is_human_readable() {
            deserializer.deserialize_any(NumberOrText)
        } else {
            deserializer.deserialize_str(NumberOrText)
        }
    }
}

struct NumberOrText;

impl de::Visitor<'_> for NumberOrText {
    type Value = HopLimit;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a whole number of hops, \"auto\", \"auto:N\" or \"none\"")
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<HopLimit, E> {
        text.parse().map_err(E::custom)
    }

    fn visit_i64<E: de::Error>(self, hops: i64) -> Result<HopLimit, E> {
        self.visit_str(&hops.to_string())
    }

    fn visit_u64<E: de::Error>(self, hops: u64) -> Result<HopLimit, E> {
        self.visit_str(&hops.to_string())
    }
}

/// The limits on a network's route lists.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
pub struct RouteRules {
    /// The limit on a demand's working routes.
    pub working: HopLimit,
    /// The limit on a span's restoration routes.
    pub restoration: HopLimit,
    /// The most routes in one list (at least one): those of fewest hops, then the shortest.
    pub budget: usize,
    /// Whether every route within the limits is eligible, whatever the budget.
    #[serde(default)]
    pub ignores_budget: bool,
    /// The limit on a working route's length. A demand's shortest path stays eligible.
    #[serde(default)]
    pub working_length: LengthLimit,
    /// The limit on a restoration route's length, between the ends of the failed span.
    #[serde(default)]
    pub restoration_length: LengthLimit,
}

impl RouteRules {
    /// One hop limit for both kinds of route, a budget of 500, and no length limit.
    pub fn new(limit: HopLimit) -> Self {
        Self {
            working: limit,
            restoration: limit,
            budget: 500,
            ignores_budget: false,
            working_length: LengthLimit::NONE,
            restoration_length: LengthLimit::NONE,
        }
    }
}

impl Default for RouteRules {
    fn default() -> Self {
        Self::new(HopLimit::default())
    }
}
