//! What the model says of the paper's two remarks, and when it says nothing.

use polars::prelude::*;

use super::Doubts;
use super::terms::{Term, designs};
use crate::error::Result;
use crate::report::factor::Factor;
use crate::report::results::{LOG_LOAD, Results};
use crate::stats::correlation;
use crate::stats::fit::Slope;
use crate::text::{self, fixed};

/// From this correlation of their logarithms on, load and size are too alike to tell apart.
const ENTANGLED: f64 = 0.8;

/// The networks that have designs, each at each traffic scale and demand scale.
pub(super) struct Sizes {
    nodes: Vec<f64>,
    /// The binary logarithms of their loads, if all are known.
    loads: Option<Vec<f64>>,
}

fn range(values: &[f64]) -> [f64; 2] {
    [f64::min, f64::max].map(|end| values.iter().copied().reduce(end).unwrap_or(0.0))
}

impl Sizes {
    pub(super) fn of(results: &Results) -> Result<Self> {
        let values = [col("nodes").mean(), col(LOG_LOAD).mean()];
        let by = [Factor::Network, Factor::TrafficScale, Factor::Scale];
        let networks = results.aggregates(designs(results), &by, &values)?;
        Ok(Self {
            nodes: networks
                .iter()
                .map(|network| network.values[0].unwrap_or(0.0))
                .collect(),
            loads: networks.iter().map(|network| network.values[1]).collect(),
        })
    }

    pub(super) fn load_follows(&self) -> bool {
        let sizes: Vec<f64> = self.nodes.iter().map(|nodes| nodes.ln()).collect();
        let found = self
            .loads
            .as_ref()
            .and_then(|loads| correlation(&sizes, loads));
        found.is_some_and(|found| found.abs() >= ENTANGLED)
    }

    /// The least size of the larger half, if that half has at least three.
    pub(super) fn upper_half(&self) -> Option<f64> {
        let mut sizes = self.nodes.clone();
        sizes.sort_by(f64::total_cmp);
        sizes.dedup();
        (sizes.len() >= 5).then(|| sizes[sizes.len() / 2])
    }
}

pub(super) struct Evidence<'a> {
    pub results: &'a Results,
    pub doubts: &'a Doubts,
    pub main: &'a [(Term, Slope)],
    pub left_out: &'a [Factor],
}

fn slope_of(fit: Option<&[(Term, Slope)]>, factor: Factor) -> Option<Slope> {
    fit?.iter()
        .find(|(term, _)| term.factor == factor)
        .map(|(_, slope)| *slope)
}

impl Evidence<'_> {
    /// `narrow` is the fit to the sizes with narrow gaps, and `with_load` the one in which size
    /// also stands for the load that goes with it.
    pub(super) fn on_size(
        &self,
        sizes: &Sizes,
        narrow: Option<&[(Term, Slope)]>,
        with_load: Option<&[(Term, Slope)]>,
    ) -> Option<String> {
        const REMARK: &str = "the paper's remark that elimination is greater in larger networks";
        let slope = slope_of(with_load.or(Some(self.main)), Factor::Size)?;
        let [least, most] = range(&sizes.nodes);
        let start = format!(
            "From {least} to {most} nodes, one more node changes the share eliminated by {}",
            change(slope)
        );
        let mut finding = match &sizes.loads {
            None => format!(
                "{start}. The tables do not give the load on the spans, which may go with size, so this cannot settle \
                 {REMARK}. `spansweep export` adds it."
            ),
            Some(loads) if sizes.load_follows() => {
                let [least, most] = range(loads).map(|load| text::trimmed(load.exp2(), 1));
                format!(
                    "{start}. But the load goes with size, over a range of {least} to {most} wavelengths a span, so the \
                     change may be the work of either, and cannot settle {REMARK}. To hold the load fixed, generate \
                     networks with `load_per_span`."
                )
            }
            Some(_) => format!(
                "{start}{}. {}",
                self.held(Factor::Size),
                self.conclusion(Factor::Size, slope, REMARK)
            ),
        };
        if let Some(slope) = slope_of(narrow, Factor::Size).filter(|_| !sizes.load_follows()) {
            finding += &format!(
                " Over the sizes with narrow gaps alone, the change is {}.",
                change(slope)
            );
        }
        Some(finding)
    }

    pub(super) fn on_hops(&self) -> Result<Vec<String>> {
        const REMARK: &str =
            "the paper's remark that elimination is greater with larger hop limits";
        let found = self
            .results
            .aggregates(designs(self.results), &[Factor::Hops], &[len()])?;
        let labels = found
            .iter()
            .map(|level| self.results.label(Factor::Hops, level.levels[0]).to_owned());
        let limited: Vec<String> = labels.filter(|label| !label.contains("none")).collect();
        let finding = |(term, slope): &(Term, Slope)| {
            let step = match term.key == Factor::Hops.key() {
                true => format!(
                    "Over the hop limits {}, {}",
                    text::listed(&limited),
                    term.step
                ),
                false => format!("The {}", term.step),
            };
            let networks = match self.results.has_dropouts(Factor::Hops) {
                true => format!(
                    ", on the {} with designs at every limit",
                    text::counted(slope.networks, "network")
                ),
                false => String::new(),
            };
            // `none/4` is not larger than `6`, nor `4/none` than `none/4`.
            let conclusion = match term.key.contains('/') {
                true => self.too_wide(Factor::Hops, REMARK).unwrap_or_default(),
                false => self.conclusion(Factor::Hops, *slope, REMARK),
            };
            let finding = format!(
                "{step} changes the share eliminated by {}{networks}. {conclusion}",
                change(*slope)
            );
            finding.trim_end().to_owned()
        };
        Ok(self
            .main
            .iter()
            .filter(|(term, _)| term.factor == Factor::Hops)
            .map(finding)
            .collect())
    }

    /// What the model holds equal along `factor`, and what it fails to.
    fn held(&self, factor: Factor) -> String {
        let nouns = |factors: &mut dyn Iterator<Item = Factor>| {
            let mut nouns: Vec<String> = factors
                .filter(|&other| other != factor)
                .map(Factor::noun)
                .collect();
            nouns.dedup();
            (!nouns.is_empty()).then(|| text::listed(&nouns))
        };
        let held = nouns(&mut self.main.iter().map(|(term, _)| term.factor));
        let loose = nouns(&mut self.left_out.iter().copied());
        held.map_or(String::new(), |nouns| format!(", at equal {nouns}"))
            + &loose.map_or(String::new(), |nouns| format!(", not allowing for {nouns}"))
    }

    fn too_wide(&self, factor: Factor, remark: &str) -> Option<String> {
        let wide = self.doubts.get(&factor).filter(|wide| !wide.is_empty())?;
        let labels: Vec<String> = wide
            .iter()
            .map(|&level| self.results.label(factor, level).to_owned())
            .collect();
        let at = match (factor, wide.len()) {
            (Factor::Size, ..=4) => format!("{} nodes", text::listed(&labels)),
            (Factor::Size, count) => format!("{count} of the sizes"),
            (_, ..=4) => format!("hop limit {}", text::listed(&labels)),
            (_, count) => format!("{count} of the limits"),
        };
        Some(format!(
            "The gaps at {at} are too wide for this to settle {remark}."
        ))
    }

    fn conclusion(&self, factor: Factor, slope: Slope, remark: &str) -> String {
        self.too_wide(factor, remark)
            .unwrap_or_else(|| match slope.interval {
                Some([low, _]) if low > 0.0 => format!("This bears out {remark}."),
                Some([_, high]) if high < 0.0 => format!("This goes against {remark}."),
                _ => format!("This neither bears out nor rules out {remark}."),
            })
    }
}

/// "+0.52 points (95% interval 0.31 to 0.73)".
fn change(slope: Slope) -> String {
    let sign = if slope.estimate >= 0.005 { "+" } else { "" };
    let points = format!("{sign}{} points", fixed(slope.estimate, 2));
    match slope.interval {
        Some([low, high]) => format!(
            "{points} (95% interval {} to {})",
            fixed(low, 2),
            fixed(high, 2)
        ),
        None => points,
    }
}
