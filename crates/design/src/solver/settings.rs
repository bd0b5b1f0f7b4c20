//! How hard, and by what means, a problem is solved.

use std::fmt;
use std::str::FromStr;
use std::time::Duration;

use serde::{Deserialize, Serialize};

use crate::Error;

/// The means by which a design is found.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Engine {
    /// The fastest way available: for most cells, the capacity search.
    #[default]
    Auto,
    /// The paper's equations as printed, on HiGHS.
    Milp,
    /// The capacity search's heuristics alone. They use all the time, and the bound is weak.
    Heuristic,
    /// A user's own program, which a sweep names. A [`Solver`](crate::Solver) refuses it.
    External,
}

impl Engine {
    /// Every engine that is built in.
    pub const ALL: &'static [Self] = &[Self::Auto, Self::Milp, Self::Heuristic];

    /// The name in sweep files and results.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::Auto => "auto",
            Self::Milp => "milp",
            Self::Heuristic => "heuristic",
            Self::External => "external",
        }
    }
}

impl fmt::Display for Engine {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.pad(self.as_str())
    }
}

impl FromStr for Engine {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let found = (Self::ALL.iter().copied())
            .find(|engine| engine.as_str().eq_ignore_ascii_case(text.trim()));
        let unknown = || format!("{text:?} is not an engine; use auto, milp or heuristic");
        found.ok_or_else(|| Error::Input(unknown()))
    }
}

/// The limits and extras of one solve.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Settings {
    /// The engine.
    pub engine: Engine,
    /// Wall time for everything, from listing routes to the checked answer.
    pub time_limit: Duration,
    /// Stop at this relative gap. Unless the gap closes, the status is then `feasible`.
    pub gap: f64,
    /// Threads for this one solve.
    pub threads: usize,
    /// Whether a [`Solver`](crate::Solver) may reuse routes, cuts and PMSCP solutions from its
    /// earlier problems.
    pub share: bool,
    /// For MJCP, seek the fewest and most eliminated spans over all optimal designs.
    pub elimination_range: bool,
    /// For MJCP, also seek the cheapest design that has a module on every span.
    pub keep_all: bool,
    /// Picks the capacity search's random numbers. A proved cost is the same for every seed.
    #[serde(default)]
    pub seed: u64,
    /// Whether to fill in [`Outcome::trace`](crate::Outcome::trace).
    #[serde(default)]
    pub trace: bool,
    /// For MSCP and MJCP, also seek the best design with each span kept and with it dropped.
    #[serde(default)]
    pub verdicts: bool,
}

/// The settings that can change what a finished solve reports. Every key of a result takes this
/// apart in full, so that a new field does not compile until each has weighed it.
#[derive(Debug, Clone, Copy, PartialEq)]
#[allow(missing_docs, reason = "the fields are those of `Settings`")]
pub struct DecisiveSettings {
    pub engine: Engine,
    pub gap: f64,
    pub share: bool,
    pub elimination_range: bool,
    pub keep_all: bool,
    pub seed: u64,
    pub verdicts: bool,
}

impl Settings {
    /// Time and threads change only whether a solve gets there, and a trace only watches it.
    #[doc(hidden)]
    pub fn decisive(&self) -> DecisiveSettings {
        let Self {
            engine,
            time_limit: _,
            gap,
            threads: _,
            share,
            elimination_range,
            keep_all,
            seed,
            trace: _,
            verdicts,
        } = *self;
        DecisiveSettings {
            engine,
            gap,
            share,
            elimination_range,
            keep_all,
            seed,
            verdicts,
        }
    }
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            engine: Engine::Auto,
            time_limit: Duration::from_secs(60),
            gap: 0.0,
            threads: 1,
            share: true,
            elimination_range: true,
            keep_all: false,
            seed: 0,
            trace: false,
            verdicts: false,
        }
    }
}
