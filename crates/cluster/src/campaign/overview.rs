//! What a campaign's results come to so far: its progress by size, and its estimates.

use std::collections::{BTreeMap, HashMap};

use serde::Serialize;
use spansweep_sweep::{Field, LABELS, Label, Plan, Series, Stage};

use super::{Campaign, Census};
use crate::selection::Condition;

/// The labels that never tell one estimate from another.
const UNTOLD: [&str; 5] = ["job_key", "problem_key", "seed", "spans", "precision"];

/// The fewest networks that get an interval, as in the report.
const FEWEST: usize = 5;

/// The figures of the results so far.
#[derive(Debug, Serialize)]
pub struct Overview {
    /// The smallest first.
    pub sizes: Vec<SizeProgress>,
    /// In the sweep's order.
    pub estimates: Vec<Estimate>,
    /// One for each kind of network that has a precision.
    pub targets: Vec<Target>,
}

/// The cells of one size of network.
#[derive(Debug, Default, Serialize)]
pub struct SizeProgress {
    /// The size.
    pub nodes: usize,
    /// How many are wanted.
    pub cells: usize,
    /// How many have a final result.
    pub done: usize,
    /// How many of those are proved.
    pub proved: usize,
    /// The mean gap of their designs.
    pub gap: Option<f64>,
    /// What their solves took.
    pub core_hours: f64,
}

/// The mean share eliminated, over networks that differ only in their seeds.
#[derive(Debug, Serialize)]
pub struct Estimate {
    /// The columns in which it differs from others, with its values.
    pub labels: Vec<(&'static str, String)>,
    /// The networks that have a design.
    pub networks: usize,
    /// In percent.
    pub eliminated_percent: f64,
    /// Half the width of its 95% interval, in points.
    pub half_width: Option<f64>,
}

/// How near one kind of network is to its precision.
#[derive(Debug, Serialize)]
pub struct Target {
    /// The columns in which it differs from other kinds, with its values.
    pub labels: Vec<(&'static str, String)>,
    /// The half-width that is asked for, in points.
    pub precision: f64,
    /// The networks of its last stage that is solved.
    pub networks: usize,
    /// Half the width of their widest interval.
    pub half_width: Option<f64>,
    /// How many networks the precision seems to take, which may be more than `at_most`.
    pub networks_needed: Option<usize>,
    /// The most networks that the sweep allows.
    pub at_most: usize,
    /// What those that are needed would still take, at the pace of its cells so far.
    pub core_hours_needed: Option<f64>,
}

impl Campaign {
    /// It reads every result, but only once, however often the campaign is reopened.
    #[doc(hidden)]
    pub fn overview(&self) -> Overview {
        let plan = &self.plan;
        let (census, mut briefs) = (self.census(plan), HashMap::new());
        let mut sizes = BTreeMap::<usize, (SizeProgress, usize)>::new();
        for cell in census.wanted() {
            let nodes = plan.size(cell);
            let (size, gaps) = sizes.entry(nodes).or_default();
            (size.nodes, size.cells) = (nodes, size.cells + 1);
            let Some(brief) = self.brief(&plan.key(cell)) else {
                continue;
            };
            size.done += usize::from(census.stands(cell));
            size.proved += usize::from(brief.status.is_proved());
            size.core_hours += brief.core_seconds / 3600.0;
            if let Some(gap) = brief.gap {
                *gaps += 1;
                let mean = size.gap.get_or_insert(0.0);
                *mean += (gap - *mean) / *gaps as f64;
            }
            briefs.insert(cell, brief);
        }

        let samples = census.stages.iter().flat_map(|(series, _)| {
            let shares = series.shares(|cell| briefs.get(&cell).copied());
            shares
                .into_iter()
                .map(move |(cell, shares)| (series, cell, shares))
        });
        let samples = Vec::from_iter(samples);
        let labels = telling(plan, &Vec::from_iter(samples.iter().map(|own| own.1)));
        // A list of seeds with gaps in it makes several series of one kind.
        let (mut kinds, mut positions) = (Vec::<(_, &Series, Vec<f64>)>::new(), HashMap::new());
        for ((series, _, shares), labels) in samples.into_iter().zip(labels) {
            let position = *positions.entry(labels.clone()).or_insert(kinds.len());
            kinds.extend((position == kinds.len()).then(|| (labels, series, Vec::new())));
            kinds[position].2.extend(shares);
        }
        let estimates =
            kinds
                .into_iter()
                .filter(|own| !own.2.is_empty())
                .map(|(labels, series, shares)| Estimate {
                    labels,
                    networks: shares.len(),
                    eliminated_percent: shares.iter().sum::<f64>() / shares.len() as f64,
                    half_width: (series.half_width(&shares))
                        .filter(|&reach| reach > 0.0 && shares.len() >= FEWEST),
                });
        Overview {
            sizes: sizes.into_values().map(|own| own.0).collect(),
            estimates: estimates.collect(),
            targets: self.targets(&[]),
        }
    }

    /// How near each kind of network that has a precision is to it, in the cells that meet the conditions.
    #[doc(hidden)]
    pub fn targets(&self, only: &[Condition]) -> Vec<Target> {
        let mut stages = Census::among(&self.plan, Some(self), |cell| {
            self.chooses(only, &self.plan, cell)
        })
        .stages;
        stages.retain(|(series, _)| series.precision().is_some());
        let labels = telling(
            &self.plan,
            &Vec::from_iter(stages.iter().map(|own| own.0.cells.start)),
        );
        (stages.iter().zip(labels))
            .map(|((series, stage), labels)| self.target(series, *stage, labels))
            .collect()
    }

    fn target(&self, series: &Series, stage: Stage, labels: Vec<(&'static str, String)>) -> Target {
        let briefs = series
            .cells_of(0..stage.networks)
            .filter_map(|cell| self.brief(&self.plan.key(cell)));
        let (solved, seconds) = briefs.fold((0, 0.0), |(count, sum), brief| {
            (count + 1, sum + brief.core_seconds)
        });
        let needed = series.needed(stage);
        let left = needed
            .zip(stage.judged)
            .map(|(needed, (judged, _))| match needed == judged {
                true => 0,
                false => series.cells_of(0..needed).len().saturating_sub(solved),
            });
        Target {
            labels,
            precision: series.precision().unwrap_or_default(),
            networks: stage.judged.map_or(0, |judged| judged.0),
            half_width: stage.judged.and_then(|judged| judged.1),
            networks_needed: needed,
            at_most: series.most(),
            core_hours_needed: left
                .map(|cells| cells as f64 * seconds / solved.max(1) as f64 / 3600.0),
        }
    }
}

/// For each of these cells, its size and its other labels in which they differ.
fn telling(plan: &Plan, cells: &[usize]) -> Vec<Vec<(&'static str, String)>> {
    let is_generated =
        |cell| Label::named("seed").is_some_and(|seed| seed.of(plan, cell) != Field::Null);
    let value = |label: &Label, cell| match label.column {
        "network" if is_generated(cell) => Field::Null,
        _ => label.of(plan, cell),
    };
    let tells = |label: &&Label| match label.column {
        "nodes" => true,
        // Otherwise it follows from the size.
        "time_limit" => plan.swept().any(|swept| swept.column == label.column),
        column => {
            !UNTOLD.contains(&column)
                && cells
                    .windows(2)
                    .any(|pair| value(label, pair[0]) != value(label, pair[1]))
        }
    };
    let mut labels = Vec::from_iter(LABELS.iter().filter(tells));
    labels.sort_by_key(|label| label.column != "nodes");
    let of = |&cell: &usize| {
        Vec::from_iter(
            labels
                .iter()
                .map(|label| (label.column, value(label, cell).to_string())),
        )
    };
    cells.iter().map(of).collect()
}
