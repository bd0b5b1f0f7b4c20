//! How many kilometres a route may have.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

/// The highest limit, in km. Longer spans all count as a little longer than this.
const LONGEST: f64 = 1e9;

/// The most length on a route. It is written in km, as in `1200` or `80.5`, or as `none`.
///
/// The limit and each span's length are rounded to the metre.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct LengthLimit(Option<u64>);

impl LengthLimit {
    /// No limit.
    pub const NONE: Self = Self(None);

    /// A limit of so many km, if that is between a metre and a billion km.
    pub fn from_km(km: f64) -> Option<Self> {
        (0.001..=LONGEST)
            .contains(&km)
            .then(|| Self(Some(Self::metres_in(km))))
    }

    /// The limit in metres, if there is one.
    pub fn metres(self) -> Option<u64> {
        self.0
    }

    pub(super) fn metres_in(km: f64) -> u64 {
        (km.min(LONGEST + 1.0) * 1000.0).round() as u64
    }
}

impl fmt::Display for LengthLimit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.0 {
            Some(metres) => write!(f, "{}", metres as f64 / 1000.0),
            None => f.write_str("none"),
        }
    }
}

impl FromStr for LengthLimit {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        match text.trim() {
            word if word.eq_ignore_ascii_case("none") => Some(Self::NONE),
            number => number.parse().ok().and_then(Self::from_km),
        }
        .ok_or_else(|| {
            format!(
                "{text:?} is not a length limit; give a number of km from 0.001 to a billion, \
                 such as 2000, or \"none\""
            )
        })
    }
}

impl TryFrom<String> for LengthLimit {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}

impl From<LengthLimit> for String {
    fn from(limit: LengthLimit) -> Self {
        limit.to_string()
    }
}
