//! Elimination against size, under one scheme and one level of everything that is never averaged.

use std::collections::{BTreeMap, BTreeSet};

use polars::prelude::*;

use crate::error::Result;
use crate::report::factor::Factor;
use crate::report::results::{
    LOG_LOAD, NOMINAL_DEGREE, Results, UNIT, kept_degree, mean_degree, share_of_spans,
};
use crate::report::tally::{is_doubtful, is_wide};
use crate::stats::fit::{Observation, Slope, fit};
use crate::stats::{self, compare, correlation};
use crate::text;

/// From this correlation of their logarithms on, load and size are too alike to tell apart.
const ENTANGLED: f64 = 0.8;
/// A slope from a later start needs this many sizes.
const FEWEST_SIZES: usize = 3;

/// One MJCP design.
pub(in crate::report) struct Design {
    unit: usize,
    pub nodes: usize,
    /// The degree that a generator was asked for, and the same or else the network's own.
    asked_degree: Option<f64>,
    nominal_degree: f64,
    degree: f64,
    /// The binary logarithm of its load.
    load: Option<f64>,
    pub share: f64,
    pub kept: f64,
    pub fewest: Option<f64>,
    pub most: Option<f64>,
    pub is_proved: bool,
    is_wide: bool,
}

type Term = fn(&Design) -> f64;

pub(in crate::report) struct Curve {
    designs: Vec<Design>,
    /// In rising order.
    pub sizes: Vec<usize>,
    /// The sizes that have one degree where most have several, and so are in no fit.
    pub left_out: Vec<usize>,
    pub wide_sizes: Vec<usize>,
    /// The least and the most wavelengths on a span, if every load is known.
    pub loads: Option<[f64; 2]>,
    pub load_follows: bool,
}

/// A slope for each doubling of size.
pub(in crate::report) struct Trend {
    pub slope: Slope,
    /// What the fit holds equal, and what varies but cannot be told from size.
    pub held: Vec<Factor>,
    pub loose: Vec<Factor>,
    pub is_doubtful: bool,
}

fn range(values: impl Iterator<Item = f64> + Clone) -> [f64; 2] {
    [f64::min, f64::max].map(|end| values.clone().reduce(end).unwrap_or(0.0))
}

impl Curve {
    fn new(mut designs: Vec<Design>) -> Self {
        let mut degrees: BTreeMap<usize, BTreeSet<u64>> = BTreeMap::new();
        for design in &designs {
            if let Some(degree) = design.asked_degree {
                degrees
                    .entry(design.nodes)
                    .or_default()
                    .insert(degree.to_bits());
            }
        }
        let mut left_out = Vec::from_iter(
            degrees
                .keys()
                .copied()
                .filter(|size| degrees[size].len() == 1),
        );
        if 2 * left_out.len() >= degrees.len() {
            left_out.clear();
        }
        designs.retain(|design| !left_out.contains(&design.nodes));

        let mut gaps: BTreeMap<usize, [usize; 2]> = BTreeMap::new();
        for design in &designs {
            let [wide, all] = gaps.entry(design.nodes).or_default();
            (*wide, *all) = (*wide + usize::from(design.is_wide), *all + 1);
        }
        let loads: Option<Vec<f64>> = designs.iter().map(|design| design.load).collect();
        let doublings = Vec::from_iter(designs.iter().map(|design| (design.nodes as f64).log2()));
        let alike = loads
            .as_ref()
            .and_then(|loads| correlation(&doublings, loads));
        Self {
            sizes: gaps.keys().copied().collect(),
            wide_sizes: (gaps.keys().copied())
                .filter(|size| is_doubtful(gaps[size][0], gaps[size][1]))
                .collect(),
            loads: loads.map(|loads| range(loads.iter().copied()).map(f64::exp2)),
            load_follows: alike.is_some_and(|alike| alike.abs() >= ENTANGLED),
            left_out,
            designs,
        }
    }

    /// The sizes from which a slope is fitted: the least, and each later one that leaves enough.
    pub(in crate::report) fn starts(&self) -> &[usize] {
        match self.sizes.len() {
            ..=1 => &[],
            count => &self.sizes[..(count + 1).saturating_sub(FEWEST_SIZES).max(1)],
        }
    }

    /// The least size of the larger half, if that half has enough.
    pub(in crate::report) fn upper_half(&self) -> Option<usize> {
        self.starts().get(self.sizes.len() / 2).copied()
    }

    /// The slope of a `response`, over the designs that have one. It is at equal degree where the
    /// networks differ in that, and at equal load unless that goes with size.
    pub(in crate::report) fn trend(
        &self,
        response: impl Fn(&Design) -> Option<f64>,
    ) -> Option<Trend> {
        let sample = Vec::from_iter(
            self.designs
                .iter()
                .filter_map(|design| Some((design, response(design)?))),
        );
        let varies = |value: Term| {
            let [least, most] = range(sample.iter().map(|(design, _)| value(design)));
            most - least > 1e-9
        };
        let load: Term = |design| design.load.unwrap_or(0.0);
        let mut terms: Vec<(Factor, Term)> =
            vec![(Factor::Size, |design| (design.nodes as f64).log2())];
        if varies(|design| design.nominal_degree) {
            terms.push((Factor::Degree, |design| design.degree));
        }
        if self.loads.is_some() && !self.load_follows && varies(load) {
            terms.push((Factor::Load, load));
        }
        let observation = |&(design, response): &(&Design, f64)| Observation {
            network: design.unit,
            terms: terms.iter().map(|(_, value)| value(design)).collect(),
            response,
        };
        let slopes = fit(&Vec::from_iter(sample.iter().map(observation)))?;
        let others = |fitted: bool| {
            let others = terms.iter().zip(&slopes).skip(1);
            others
                .filter(|(_, slope)| slope.is_some() == fitted)
                .map(|(term, _)| term.0)
                .collect()
        };
        Some(Trend {
            slope: slopes[0]?,
            held: others(true),
            loose: others(false),
            is_doubtful: (sample.iter())
                .any(|(design, _)| design.is_wide && self.wide_sizes.contains(&design.nodes)),
        })
    }

    /// The slope of the share from a size up.
    pub(in crate::report) fn trend_from(&self, least: usize) -> Option<Trend> {
        self.trend(|design| (design.nodes >= least).then_some(design.share))
    }

    /// The p-value of the mean share being the same at each size from `least` up.
    pub(super) fn sizes_differ(&self, least: usize) -> Option<f64> {
        let designs = self.designs.iter().filter(|design| design.nodes >= least);
        let means =
            stats::means_by(designs.map(|design| ((design.nodes, design.unit), design.share)));
        let means = Vec::from_iter(means);
        let sizes = means.chunk_by(|a, b| a.0.0 == b.0.0);
        compare::groups_differ(&Vec::from_iter(
            sizes.map(|size| size.iter().map(|mean| mean.1).collect()),
        ))
    }
}

pub(in crate::report) struct Curves {
    /// What parts curves, beside the cost scheme: settings, and kinds of network.
    pub apart: Vec<Factor>,
    /// Each curve by its levels of those factors, and then its scheme.
    pub all: BTreeMap<Vec<usize>, Curve>,
}

impl Curves {
    pub(in crate::report) fn of(results: &Results) -> Result<Self> {
        let mut apart = results.varying(&Factor::settings());
        // The trend can differ with the kind of graph and with what is held fixed. Traffic that
        // changes only from size to size is one rule, such as a fixed demand for each node.
        if results.varies(Factor::Size) {
            apart.extend(results.varying(&[Factor::Graph]));
            let by = [Factor::Graph, Factor::Size, Factor::Traffic];
            let kinds = results.aggregates(results.joint_designs(), &by, &[len()])?;
            let is_crossed = kinds
                .windows(2)
                .any(|pair| pair[0].levels[..2] == pair[1].levels[..2]);
            apart.extend(is_crossed.then_some(Factor::Traffic));
        }
        let flag = |condition: Expr| condition.cast(DataType::Float64);
        let mut values = vec![
            col(UNIT),
            col("nodes"),
            col("degree"),
            col(NOMINAL_DEGREE),
            mean_degree(),
            col(LOG_LOAD),
            share_of_spans("spans_eliminated"),
            kept_degree(),
            share_of_spans("spans_eliminated_min"),
            share_of_spans("spans_eliminated_max"),
            flag(col("gap").eq(lit(0.0))),
            flag(is_wide()),
        ];
        let measures = values.len();
        values.extend(
            apart
                .iter()
                .chain(&[Factor::Scheme])
                .map(|factor| factor.code()),
        );
        let columns = results.values(results.joint_designs(), &values)?;
        let design = |row: usize| {
            Some(Design {
                unit: columns[0][row]? as usize,
                nodes: columns[1][row].filter(|&nodes| nodes >= 1.0)? as usize,
                asked_degree: columns[2][row],
                nominal_degree: columns[3][row]?,
                degree: columns[4][row]?,
                load: columns[5][row],
                share: columns[6][row]?,
                kept: columns[7][row]?,
                fewest: columns[8][row],
                most: columns[9][row],
                is_proved: columns[10][row] == Some(1.0),
                is_wide: columns[11][row] == Some(1.0),
            })
        };
        let mut designs: BTreeMap<Vec<usize>, Vec<Design>> = BTreeMap::new();
        for row in 0..columns[0].len() {
            let levels = columns[measures..]
                .iter()
                .map(|codes| codes[row].unwrap_or(0.0) as usize);
            if let Some(design) = design(row) {
                designs.entry(levels.collect()).or_default().push(design);
            }
        }
        Ok(Self {
            apart,
            all: designs
                .into_iter()
                .map(|(levels, designs)| (levels, Curve::new(designs)))
                .collect(),
        })
    }

    /// The factors that part curves, and then `own`.
    pub(in crate::report) fn by(&self, results: &Results, own: &[Factor]) -> Vec<Factor> {
        let apart = self.apart.iter().filter(|factor| !own.contains(factor));
        apart.copied().chain(results.naming(own)).collect()
    }

    /// Whether any curve has more than one size.
    pub(in crate::report) fn vary(&self) -> bool {
        self.all.values().any(|curve| curve.sizes.len() > 1)
    }

    /// The sizes that some curve leaves out.
    pub(in crate::report) fn left_out(&self) -> Vec<usize> {
        Vec::from_iter(BTreeSet::from_iter(
            self.all.values().flat_map(|curve| curve.left_out.clone()),
        ))
    }

    /// A sentence on those sizes, or nothing.
    pub(in crate::report) fn left_out_note(&self) -> String {
        match Vec::from_iter(self.left_out().iter().map(ToString::to_string)) {
            sizes if sizes.is_empty() => String::new(),
            sizes => format!(
                "The networks of {} nodes have one degree where the others have several, so they are left out here.",
                text::listed_up_to(&sizes, 4)
            ),
        }
    }
}
