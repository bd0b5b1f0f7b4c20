//! The settings of a solve, and of the model apart from its axes.

use std::time::Duration;

use serde::{Deserialize, Serialize};
use spansweep_design::{DecisiveSettings, Method, RestorationLevel, Rounding, Settings};

use crate::error::advice;
use crate::key::{Digest, Hasher};
use crate::scheme::Weights;

pub(crate) const MAX_THREADS: u64 = 1024;
pub(crate) const MAX_SECONDS: f64 = 1e9;
/// The largest whole number of TOML, and of a table's column.
pub(crate) const MAX_SEED: u64 = i64::MAX as u64;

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
    /// The name and the content of the user's engine, if that is the engine.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub own_engine: Option<(String, Digest)>,
    /// The seconds for each node. The settings' time limit is then the most that a cell gets.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub time_per_node: Option<f64>,
    /// Whether the sweep lists several times, so that each has cells of its own.
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub time_is_axis: bool,
    /// The share to restore when any two spans are cut.
    #[serde(skip_serializing_if = "is_zero")]
    pub dual_level: RestorationLevel,
    /// The bounds on the count of eliminated spans, as given. [`count`](Self::count) has those in force.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub min_eliminated: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub max_eliminated: Option<usize>,
}

fn is_zero(level: &RestorationLevel) -> bool {
    *level == RestorationLevel::NONE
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
            own_engine: None,
            time_per_node: None,
            time_is_axis: false,
            dual_level: RestorationLevel::NONE,
            min_eliminated: None,
            max_eliminated: None,
        }
    }
}

impl Options {
    /// The engine's name in results.
    pub fn engine(&self) -> &str {
        (self.own_engine.as_ref()).map_or(self.settings.engine.as_str(), |(name, _)| name)
    }

    /// The seed of a method's search. Our engines have none for PMSCP.
    pub fn seed(&self, method: Method) -> Option<u64> {
        (method.is_seeded() || self.own_engine.is_some()).then_some(self.settings.seed)
    }

    /// Whether pairs of spans are failures.
    pub fn has_pairs(&self) -> bool {
        !is_zero(&self.dual_level)
    }

    /// The fewest and the most spans that a method may eliminate.
    pub fn count(&self, method: Method) -> (usize, Option<usize>) {
        match method.is_joint() {
            true => (self.min_eliminated.unwrap_or(0), self.max_eliminated),
            false => (0, None),
        }
    }

    /// Whether a method's cells get verdicts.
    pub fn has_verdicts(&self, method: Method) -> bool {
        self.settings.verdicts && !method.minimises_spare() && self.own_engine.is_none()
    }

    /// Whether these differ from `tighter` at most in allowing a method more designs.
    pub fn relax(&self, tighter: &Self, method: Method) -> bool {
        let [(a, b), (c, d)] = [self, tighter].map(|own| own.dual_level.fraction());
        let [loose, tight] = [self, tighter].map(|own| own.count(method));
        let tightened = Self {
            dual_level: tighter.dual_level,
            min_eliminated: tighter.min_eliminated,
            max_eliminated: tighter.max_eliminated,
            ..self.clone()
        };
        u128::from(a) * u128::from(d) <= u128::from(c) * u128::from(b)
            && loose.0 <= tight.0
            && loose.1.unwrap_or(usize::MAX) >= tight.1.unwrap_or(usize::MAX)
            && tightened == *tighter
    }

    /// The wall time for a network of this size.
    pub fn time_limit(&self, nodes: usize) -> Duration {
        // To the microsecond, so that 0.1 s for each of 30 nodes is 3 s.
        let by_size =
            |each: f64| Duration::from_micros((1e6 * each * nodes as f64).round().max(1.0) as u64);
        let most = self.settings.time_limit;
        self.time_per_node
            .map_or(most, |each| by_size(each).min(most))
    }

    /// The hash of how a method's cells are solved, with this seed: the engine and the time.
    pub fn manner(&self, seed: Option<u64>) -> Digest {
        let mut hasher = Hasher::new("manner");
        hasher.text(self.engine());
        self.hash_time(&mut hasher);
        seed.into_iter().for_each(|seed| _ = hasher.number(seed));
        hasher.finish()
    }

    /// The hash of a method and of the settings that can change what it reports. Threads, memory
    /// and attempts change only whether it gets there, and so does time unless it is an axis.
    pub fn digest(&self, method: Method) -> Digest {
        let Self {
            settings,
            memory_limit: _,
            attempts: _,
            // `hash_model` has these five, and `hash_time` the last two.
            dual_level: _,
            min_eliminated: _,
            max_eliminated: _,
            rounding: _,
            weights: _,
            max_modules,
            own_engine,
            time_per_node: _,
            time_is_axis: _,
        } = self;
        let DecisiveSettings {
            engine,
            gap,
            share,
            elimination_range,
            keep_all,
            seed,
            verdicts,
        } = settings.decisive();
        let mut hasher = Hasher::new("method");
        hasher.text(method.as_str()).text(engine.as_str());
        hasher.real(gap).number(share.into());
        if let &Some(cap) = max_modules {
            hasher.text("max_modules").number(cap.into());
        }
        if seed != 0 && self.seed(method).is_some() {
            hasher.text("seed").number(seed);
        }
        if let Some((_name, content)) = own_engine {
            hasher.text("engine").digest(*content);
        }
        if verdicts && self.has_verdicts(method) {
            hasher.text("verdicts");
        }
        self.hash_time(&mut hasher);
        if method.is_joint() {
            hasher.number(elimination_range.into());
            hasher.number(keep_all.into());
        }
        self.hash_model(method, &mut hasher);
        hasher.finish()
    }

    /// The hash of a method and of the settings that say which designs are best.
    pub fn problem_digest(&self, method: Method) -> Digest {
        let mut hasher = Hasher::new("problem");
        hasher.text(method.as_str());
        hasher.number(self.max_modules.map_or(u64::MAX, u64::from));
        self.hash_model(method, &mut hasher);
        hasher.finish()
    }

    fn hash_time(&self, hasher: &mut Hasher) {
        if self.time_is_axis {
            hasher
                .text("time")
                .real(self.settings.time_limit.as_secs_f64());
            hasher.real(self.time_per_node.unwrap_or(0.0));
        }
    }

    fn hash_model(&self, method: Method, hasher: &mut Hasher) {
        if self.has_pairs() {
            hasher.text("dual_level").level(self.dual_level);
        }
        let (least, most) = self.count(method);
        if least > 0 {
            hasher.text("min_eliminated").count(least);
        }
        if let Some(most) = most {
            hasher.text("max_eliminated").count(most);
        }
        if !method.minimises_spare() {
            return;
        }
        hasher.number((self.rounding == Rounding::LargestFirst).into());
        match &self.weights {
            Weights::Unit => {}
            Weights::Length => _ = hasher.text("length"),
            Weights::BySpan(table) => {
                for (span, weight) in &table.0 {
                    hasher.text("span").text(span).shown(weight);
                }
            }
        }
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
