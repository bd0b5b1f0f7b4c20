//! The axes of a sweep other than its networks.

use std::fmt;
use std::str::FromStr;
use std::sync::Arc;

use serde::{Deserialize, Serialize};
use spansweep_design::{Method, RestorationLevel};
use spansweep_network::{LengthLimit, Network, RouteRules};

use crate::key::{Digest, Hasher};
use crate::options::Options;
use crate::scheme::Scheme;

/// The values that each network is crossed with. None of the lists is empty.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Axes {
    /// The factors on traffic, before it is rounded to wavelengths.
    #[serde(default = "unscaled")]
    pub traffic_scales: Vec<f64>,
    /// The factors on demands in wavelengths.
    pub scales: Vec<f64>,
    pub hop_limits: Vec<HopSetting>,
    #[serde(default = "any_length")]
    pub length_limits: Vec<LengthSetting>,
    pub levels: Vec<RestorationLevel>,
    /// A method comes once for each of its different `options`.
    pub methods: Vec<Method>,
    #[serde(default)]
    pub options: Vec<Arc<Options>>,
    pub schemes: Vec<Arc<Scheme>>,
}

pub(crate) fn unscaled() -> Vec<f64> {
    vec![1.0]
}

pub(crate) fn any_length() -> Vec<LengthSetting> {
    vec![LengthSetting::default()]
}

/// A cell's place on each axis.
#[derive(Clone, Copy)]
pub(crate) struct Place {
    /// The network, before it is scaled.
    pub base: usize,
    pub traffic: usize,
    pub scale: usize,
    pub hop_limit: usize,
    pub length_limit: usize,
    pub level: usize,
    pub method: usize,
    pub scheme: usize,
}

impl Axes {
    /// The number of pairs of a traffic scale and a demand scale. It saturates.
    pub fn scalings(&self) -> usize {
        self.traffic_scales.len().saturating_mul(self.scales.len())
    }

    /// The traffic scales other than 1, each with its place.
    pub fn rescalings(&self) -> impl Iterator<Item = (usize, f64)> {
        let scales = self.traffic_scales.iter().copied().enumerate();
        scales.filter(|&(_, scale)| scale != 1.0)
    }

    /// The number of cells of one network at one scale. It saturates.
    pub fn cells_per_network(&self) -> usize {
        [self.levels.len(), self.methods.len(), self.schemes.len()]
            .into_iter()
            .fold(self.limit_pairs(), usize::saturating_mul)
    }

    /// The number of pairs of a hop limit and a length limit. It saturates.
    pub fn limit_pairs(&self) -> usize {
        self.hop_limits
            .len()
            .saturating_mul(self.length_limits.len())
    }

    /// Those pairs, in the order of cells.
    pub fn limits(&self) -> impl Iterator<Item = (&HopSetting, LengthSetting)> {
        let lengths = self.length_limits.iter();
        (self.hop_limits.iter()).flat_map(move |hops| lengths.clone().map(move |&km| (hops, km)))
    }

    /// The position of a pair among the [`limits`](Self::limits).
    pub fn limit_pair(&self, hop_limit: usize, length_limit: usize) -> usize {
        hop_limit * self.length_limits.len() + length_limit
    }

    /// Warnings of settings that none of the methods heeds.
    pub fn unheeded(&self) -> impl Iterator<Item = String> {
        let is_idle = |is_set: fn(&Options) -> bool, is_heeded: fn(&Options, Method) -> bool| {
            let mut all = self.options.iter().zip(&self.methods);
            self.options.iter().any(|own| is_set(own))
                && !all.any(|(own, &method)| is_heeded(own, method))
        };
        let bounds = is_idle(
            |own| own.count(Method::Mjcp) != (0, None),
            |_, method| method.is_joint(),
        );
        let verdicts = is_idle(|own| own.settings.verdicts, Options::has_verdicts);
        [
            bounds.then_some("only mjcp heeds bounds on the count of eliminated spans"),
            verdicts.then_some("only mscp and mjcp give verdicts, and only with a built-in engine"),
        ]
        .into_iter()
        .flatten()
        .map(Into::into)
    }

    /// Schemes vary fastest, since their cells share the most: routes, cuts and a PMSCP solve.
    pub fn place(&self, cell: usize) -> Place {
        let mut rest = cell;
        let mut next = |count: usize| {
            let position = rest % count;
            rest /= count;
            position
        };
        Place {
            scheme: next(self.schemes.len()),
            method: next(self.methods.len()),
            level: next(self.levels.len()),
            length_limit: next(self.length_limits.len()),
            hop_limit: next(self.hop_limits.len()),
            scale: next(self.scales.len()),
            traffic: next(self.traffic_scales.len()),
            base: rest,
        }
    }
}

/// One value of the hop limit axis.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct HopSetting {
    pub label: String,
    /// With the route budget, and no length limit.
    pub rules: RouteRules,
}

impl HopSetting {
    /// Reads one limit for all routes, or `WORKING/RESTORATION`. `budget` is `None` for no budget.
    pub fn parse(text: &str, budget: Option<usize>) -> Result<Self, String> {
        let (working, restoration) = text.split_once('/').unwrap_or((text, text));
        let mut rules = RouteRules::new(working.parse()?);
        rules.restoration = restoration.parse()?;
        rules.budget = budget.unwrap_or(rules.budget);
        rules.ignores_budget = budget.is_none();
        let label = text.trim().into();
        Ok(Self { label, rules })
    }

    /// The rules of the cells that have this hop limit and that length limit.
    pub fn rules_within(&self, lengths: LengthSetting) -> RouteRules {
        let mut rules = self.rules.clone();
        rules.working_length = lengths.working;
        rules.restoration_length = lengths.restoration;
        rules
    }
}

/// One value of the length limit axis. It is written as one limit for all routes, or as
/// `WORKING/RESTORATION`.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct LengthSetting {
    working: LengthLimit,
    restoration: LengthLimit,
}

impl LengthSetting {
    pub fn is_none(self) -> bool {
        self == Self::default()
    }
}

impl FromStr for LengthSetting {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (working, restoration) = text.split_once('/').unwrap_or((text, text));
        Ok(Self {
            working: working.parse()?,
            restoration: restoration.parse()?,
        })
    }
}

impl fmt::Display for LengthSetting {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.working == self.restoration {
            true => write!(f, "{}", self.working),
            false => write!(f, "{}/{}", self.working, self.restoration),
        }
    }
}

pub(crate) fn rules_digest(rules: &RouteRules) -> Digest {
    let (working, restoration, budget) = rules.fields();
    let mut hasher = Hasher::new("route rules");
    hasher.shown(working).shown(restoration).count(budget);
    if let Some((ignores_budget, working, restoration)) = rules.further() {
        hasher.number(ignores_budget.into());
        hasher.shown(working).shown(restoration);
    }
    hasher.finish()
}

/// A warning if the level is a simple fraction whose last digit was rounded up, as a spreadsheet
/// does. Taken as written, it restores one unit more than that fraction whenever the product is
/// whole.
pub(crate) fn rounded_up(level: RestorationLevel) -> Option<String> {
    let (numerator, denominator) = level.fraction();
    let (numerator, denominator) = (u128::from(numerator), u128::from(denominator));
    let just_below = |parts: u128| {
        let (whole, over) = (
            numerator * parts / denominator,
            numerator * parts % denominator,
        );
        (whole > 0 && over > 0 && over * 1_000_000 < denominator * parts).then_some((whole, parts))
    };
    let (whole, parts) = (2..=100).find_map(just_below)?;
    Some(format!(
        "the restoration level {level} is just above {whole}/{parts}, so of {parts} working units \
         it restores {}; write \"{whole}/{parts}\" if that fraction is meant",
        whole + 1
    ))
}

/// A warning if rounding up moves the total at some demand scale by more than the scale itself
/// does, or undoes the scale.
pub(crate) fn coarse_scale(network: &Network, scales: &[f64]) -> Option<String> {
    let before = network.total_demand();
    let mut fractions = scales.iter().filter(|scale| scale.fract() != 0.0);
    fractions.find_map(|&scale| {
        let after = network.scaled(scale).ok()?.total_demand();
        let asked = before as f64 * scale;
        let is_coarse = after as f64 - asked > (asked - before as f64).abs() + asked * 1e-12;
        (is_coarse || after == before).then(|| {
            format!(
                "the demand scale {scale} makes {after} wavelengths of {before}, a factor of {:.2}, \
                 since each demand is rounded up again; to scale the traffic before it is rounded, \
                 use `--traffic-scale`, or `traffic_scales` in a sweep",
                after as f64 / before as f64
            )
        })
    })
}

/// `kind` is `demand` or `traffic`.
pub(crate) fn scale(kind: &str, factor: f64) -> Result<f64, String> {
    if factor > 0.0 && factor.is_finite() {
        Ok(factor)
    } else {
        Err(format!("a {kind} scale must be above 0, not {factor}"))
    }
}
