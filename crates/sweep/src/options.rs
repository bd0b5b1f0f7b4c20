//! The settings that all cells of a sweep have in common.

use std::time::Duration;

use serde::{Deserialize, Serialize};
use spansweep_design::{DecisiveSettings, Engine, Method, Rounding, Settings};
use spansweep_network::{DemandRounding, Generator, GraphKind, HopLimit};

use crate::axes::Axes;
use crate::error::advice;
use crate::key::{Digest, Hasher};
use crate::scheme::Weights;

pub(crate) const MAX_THREADS: u64 = 1024;
const MAX_SECONDS: f64 = 1e9;
/// The largest whole number of TOML, and of a table's column.
pub(crate) const MAX_SEED: u64 = i64::MAX as u64;

/// The settings that jobs have gained since [`FORMAT`](crate::FORMAT) last rose. A worker declares
/// them, since one of an earlier release would pass over them without a word.
#[doc(hidden)]
pub const ADDED_SETTINGS: [&str; 10] = [
    "seed",
    "trace",
    "hop_limits=none",
    "graph",
    "nested",
    "installed+max_modules+keep_spans",
    "demand_rounding",
    "engine=heuristic",
    "length_limits",
    "route_budget=none",
];

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(default)]
pub(crate) struct Options {
    pub settings: Settings,
    /// In bytes.
    pub memory_limit: Option<u64>,
    pub attempts: u32,
    pub rounding: Rounding,
    pub weights: Weights,
    /// The cap on the new modules of every span that has none of its own.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_modules: Option<u32>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            settings: Settings::default(),
            memory_limit: None,
            attempts: 3,
            rounding: Rounding::default(),
            weights: Weights::default(),
            max_modules: None,
        }
    }
}

impl Options {
    /// Those of the [`ADDED_SETTINGS`] that do not have their defaults.
    pub fn added_settings(
        &self,
        axes: &Axes,
        generators: &[Generator],
        has_existing: bool,
    ) -> Vec<&'static str> {
        let rules = || axes.hop_limits.iter().map(|limit| &limit.rules);
        let is_set = [
            self.settings.seed != 0,
            self.settings.trace,
            rules().any(|rules| [rules.working, rules.restoration].contains(&HopLimit::Unlimited)),
            generators
                .iter()
                .any(|one| one.graph != GraphKind::default()),
            generators.iter().any(|one| one.nested),
            has_existing || self.max_modules.is_some(),
            (generators.iter()).any(|one| one.demand_rounding != DemandRounding::default()),
            self.settings.engine == Engine::Heuristic,
            axes.length_limits.iter().any(|limit| !limit.is_none()),
            rules().any(|rules| rules.ignores_budget),
        ];
        let settings = ADDED_SETTINGS.into_iter().zip(is_set);
        Vec::from_iter(settings.filter_map(|(name, is_set)| is_set.then_some(name)))
    }

    /// The hash of a method and of the settings that can change what it reports. Time, threads,
    /// memory and attempts change only whether it gets there.
    pub fn digest(&self, method: Method) -> Digest {
        let Self {
            settings,
            memory_limit: _,
            attempts: _,
            rounding,
            weights,
            max_modules,
        } = self;
        let DecisiveSettings {
            engine,
            gap,
            share,
            elimination_range,
            keep_all,
            seed,
        } = settings.decisive();
        let mut hasher = Hasher::new("method");
        hasher.text(method.as_str()).text(engine.as_str());
        hasher.real(gap).number(share.into());
        if let &Some(cap) = max_modules {
            hasher.text("max_modules").number(cap.into());
        }
        if seed != 0 && method.is_seeded() {
            hasher.text("seed").number(seed);
        }
        if method.is_joint() {
            hasher.number(elimination_range.into());
            hasher.number(keep_all.into());
        } else if method.minimises_spare() {
            hasher.number((*rounding == Rounding::LargestFirst).into());
            match weights {
                Weights::Unit => {}
                Weights::Length => _ = hasher.text("length"),
                Weights::BySpan(table) => {
                    for (span, weight) in &table.0 {
                        hasher.text("span").text(span).shown(weight);
                    }
                }
            }
        }
        hasher.finish()
    }
}

pub(crate) fn time_limit(seconds: f64) -> Result<Duration, String> {
    if seconds > 0.0 && seconds <= MAX_SECONDS {
        Ok(Duration::from_secs_f64(seconds))
    } else {
        Err(format!(
            "the time limit must be above 0 and at most {MAX_SECONDS} seconds, not {seconds}"
        ))
    }
}

pub(crate) fn gap(share: f64) -> Result<f64, String> {
    if (0.0..1.0).contains(&share) {
        Ok(share)
    } else {
        Err(format!(
            "the gap must be from 0 to under 1, not {share}; write 5% as 0.05"
        ))
    }
}

pub(crate) fn rounding(word: &str) -> Result<Rounding, String> {
    match word.trim().to_lowercase().replace('-', "_").as_str() {
        "cheapest" => Ok(Rounding::Cheapest),
        "largest_first" => Ok(Rounding::LargestFirst),
        _ => Err(format!(
            "`{word}` is not a rounding rule; {}",
            advice(word, &["cheapest", "largest_first"])
        )),
    }
}

pub(crate) fn weights(word: &str) -> Result<Weights, String> {
    match word.trim().to_lowercase().as_str() {
        "unit" => Ok(Weights::Unit),
        "length" => Ok(Weights::Length),
        _ => Err(format!(
            "`{word}` is not a kind of weight; give `unit`, `length` or a weight for each span"
        )),
    }
}
