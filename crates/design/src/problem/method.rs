//! The three design methods.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use crate::Error;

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

    /// Whether it chooses the working routes, and so can eliminate spans. If not, each demand takes
    /// its shortest path.
    #[doc(hidden)]
    pub fn is_joint(self) -> bool {
        match self {
            Self::Pmscp | Self::Mscp => false,
            Self::Mjcp => true,
        }
    }

    /// Whether it minimises the weighted spare total, and covers that with modules afterwards. If
    /// not, it minimises the cost.
    #[doc(hidden)]
    pub fn minimises_spare(self) -> bool {
        match self {
            Self::Pmscp => true,
            Self::Mscp | Self::Mjcp => false,
        }
    }

    /// Whether its search draws random numbers, so that the seed can change its result.
    #[doc(hidden)]
    pub fn is_seeded(self) -> bool {
        match self {
            Self::Pmscp => false,
            Self::Mscp | Self::Mjcp => true,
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
    /// The rule of the paper's text: largest modules until the rest fits in one, then the smallest
    /// that holds it.
    LargestFirst,
}
