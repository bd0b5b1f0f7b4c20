//! Cells gathered into groups, and within each group into networks.

use polars::prelude::*;
use spansweep_sweep::Status;

use super::factor::Factor;
use super::results::{Results, UNIT};
use super::source::numbers;
use crate::error::{Query, Result};
use crate::stats::{self, bootstrap};
use crate::table::{Format, Row};
use crate::text;

/// A group is doubtful when more than one design in this many has a wide gap.
const DOUBTFUL_ONE_IN: usize = 5;

/// What the dagger and the open marks mean.
pub(super) const DOUBT: &str = "more than a fifth of the designs have a gap above 1%, so the value describes the \
                                designs found and not the optima";

/// How the cells of a group ended.
#[derive(Clone, Debug, Default)]
pub(super) struct Tally {
    pub networks: usize,
    pub cells: usize,
    /// In the order of [`Status::ALL`].
    statuses: Vec<usize>,
    pub designs: usize,
    pub wide_gaps: usize,
    /// The mean gap of the designs, in percent.
    pub mean_gap: Option<f64>,
}

impl Tally {
    pub(super) fn count(&self, status: Status) -> usize {
        Status::ALL
            .iter()
            .zip(&self.statuses)
            .find(|(own, _)| **own == status)
            .map_or(0, |(_, count)| *count)
    }

    pub(super) fn is_doubtful(&self) -> bool {
        self.wide_gaps * DOUBTFUL_ONE_IN > self.designs
    }

    /// Adds the counts to a table's row.
    pub(super) fn columns(&self, row: Row) -> Row {
        row.count("cells", "Cells", self.cells)
            .count("optimal", "Proved", self.count(Status::Optimal))
            .exceptions("feasible", "Unproved", self.count(Status::Feasible))
            .exceptions("infeasible", "Infeasible", self.count(Status::Infeasible))
            .exceptions("no_solution", "No solution", self.count(Status::NoSolution))
            .exceptions("failed", "Failed", self.count(Status::Failed))
            .number(
                "mean_gap_percent",
                "Mean gap (%)",
                Format::UpTo(1),
                self.mean_gap,
            )
            .flag("wide_gaps", self.is_doubtful())
    }

    /// "18 cells on 6 networks: 15 proved optimal and 3 unproved".
    pub(super) fn words(&self, noun: &str) -> String {
        let part = |&status: &Status| {
            let word = match status {
                Status::Optimal => "proved optimal",
                Status::Feasible => "unproved",
                Status::NoSolution => "stopped with no design",
                other => other.as_str(),
            };
            match self.count(status) {
                0 => None,
                count if count == self.cells && count > 1 => Some(format!("all {word}")),
                count => Some(format!("{} {word}", text::grouped(count))),
            }
        };
        let parts: Vec<String> = Status::ALL.iter().filter_map(part).collect();
        format!(
            "{} on {}: {}",
            text::counted(self.cells, noun),
            text::counted(self.networks, "network"),
            text::listed(&parts)
        )
    }
}

/// One measure in one group.
#[derive(Clone, Debug)]
pub(super) struct Sample {
    /// The mean over its cells, for each network that has the measure.
    pub values: Vec<f64>,
    /// The number of cells that have the measure.
    pub cells: usize,
    resamples: usize,
}

/// A mean over networks, with its 95% interval if the sample allows one.
#[derive(Clone, Copy, Debug)]
pub(super) struct Estimate {
    pub mean: Option<f64>,
    pub interval: Option<[f64; 2]>,
    pub networks: usize,
}

impl Sample {
    /// The mean over networks, each of which weighs the same.
    pub(super) fn mean(&self) -> Option<f64> {
        stats::mean(&self.values)
    }

    pub(super) fn estimate(&self) -> Estimate {
        Estimate {
            mean: self.mean(),
            interval: bootstrap::interval(&self.values, self.resamples),
            networks: self.values.len(),
        }
    }
}

impl Estimate {
    /// Adds the mean and its interval to a table's row.
    pub(super) fn columns(&self, row: Row, key: &str, heading: &str) -> Row {
        row.number(key, heading, Format::Fixed(1), self.mean)
            .interval(key, "95% interval", 1, self.interval)
    }

    /// "12.0% (95% interval 10.1 to 13.9)".
    pub(super) fn words(&self) -> Option<String> {
        let mean = text::fixed(self.mean?, 1);
        Some(match self.interval {
            Some([low, high]) => format!(
                "{mean}% (95% interval {} to {})",
                text::fixed(low, 1),
                text::fixed(high, 1)
            ),
            None => format!("{mean}%"),
        })
    }
}

#[derive(Clone, Debug)]
pub(super) struct Group {
    /// The level of each factor that was grouped by.
    pub levels: Vec<usize>,
    pub tally: Tally,
    /// One for each measure that was asked for.
    pub samples: Vec<Sample>,
}

/// Plain aggregates over the cells of a group.
pub(super) struct Aggregate {
    pub levels: Vec<usize>,
    pub values: Vec<Option<f64>>,
}

impl Results {
    /// The cells that pass `filter`, grouped `by` some factors, in the order of their levels.
    pub(super) fn groups(
        &self,
        filter: Expr,
        by: &[Factor],
        measures: &[Expr],
    ) -> Result<Vec<Group>> {
        let name = |index: usize| format!("measure {index}");
        let cells = self.cells().filter(filter).with_columns(
            measures
                .iter()
                .enumerate()
                .map(|(index, measure)| measure.clone().alias(name(index)))
                .collect::<Vec<_>>(),
        );
        let mut aggregates = vec![
            len(),
            col("designs").sum(),
            col("wide").sum(),
            col("gap").sum(),
            col("gap").count(),
        ];
        let first_status = aggregates.len();
        aggregates.extend(Status::ALL.iter().map(|status| col(status.as_str()).sum()));
        let first_measure = aggregates.len();
        aggregates.extend(
            (0..measures.len())
                .flat_map(|index| [col(name(index)).mean(), col(name(index)).count()]),
        );

        let key = self.key(by) * lit(self.units as i64) + col(UNIT);
        let (keys, columns) = aggregate(cells, key, &aggregates).query()?;
        let mut groups = Vec::new();
        let mut start = 0;
        for networks in keys.chunk_by(|a, b| a / self.units == b / self.units) {
            let values = |column: usize| {
                columns[column][start..start + networks.len()]
                    .iter()
                    .flatten()
                    .copied()
            };
            let count = |column: usize| values(column).sum::<f64>() as usize;
            let tally = Tally {
                networks: networks.len(),
                cells: count(0),
                designs: count(1),
                wide_gaps: count(2),
                mean_gap: (count(4) > 0).then(|| 100.0 * values(3).sum::<f64>() / count(4) as f64),
                statuses: (first_status..first_measure).map(count).collect(),
            };
            let sample = |column| Sample {
                values: values(column).collect(),
                cells: count(column + 1),
                resamples: self.resamples(),
            };
            let samples = (first_measure..columns.len())
                .step_by(2)
                .map(sample)
                .collect();
            groups.push(Group {
                levels: self.levels_of(by, networks[0] / self.units),
                tally,
                samples,
            });
            start += networks.len();
        }
        Ok(groups)
    }

    /// The cells that pass `filter` as one group, if there are any.
    pub(super) fn overall(&self, filter: Expr, measures: &[Expr]) -> Result<Option<Group>> {
        Ok(self.groups(filter, &[], measures)?.pop())
    }

    /// `aggregates` over the cells that pass `filter`, for each group, in the order of their levels.
    pub(super) fn aggregates(
        &self,
        filter: Expr,
        by: &[Factor],
        aggregates: &[Expr],
    ) -> Result<Vec<Aggregate>> {
        let (keys, columns) =
            aggregate(self.cells().filter(filter), self.key(by), aggregates).query()?;
        let group = |(row, &key): (usize, &usize)| Aggregate {
            levels: self.levels_of(by, key),
            values: columns.iter().map(|column| column[row]).collect(),
        };
        Ok(keys.iter().enumerate().map(group).collect())
    }

    /// The levels of `by` as the digits of one number, since one key groups fastest.
    fn key(&self, by: &[Factor]) -> Expr {
        let zero = col(UNIT) * lit(0_i64);
        by.iter().fold(zero, |key, &factor| {
            key * lit(self.levels(factor).len() as i64) + factor.code()
        })
    }

    fn levels_of(&self, by: &[Factor], mut key: usize) -> Vec<usize> {
        let mut levels = vec![0; by.len()];
        for (level, &factor) in levels.iter_mut().zip(by).rev() {
            let count = self.levels(factor).len();
            (*level, key) = (key % count, key / count);
        }
        levels
    }
}

type Columns = Vec<Vec<Option<f64>>>;

/// The distinct keys in rising order, and a column for each aggregate.
fn aggregate(
    cells: LazyFrame,
    key: Expr,
    aggregates: &[Expr],
) -> PolarsResult<(Vec<usize>, Columns)> {
    let name = |index: usize| format!("aggregate {index}");
    let named: Vec<Expr> = aggregates
        .iter()
        .enumerate()
        .map(|(index, value)| value.clone().alias(name(index)))
        .collect();
    let frame = cells
        .with_column(key.alias("key"))
        .group_by([col("key")])
        .agg(named)
        .sort(["key"], Default::default())
        .collect()?;
    let keys = frame
        .column("key")?
        .i64()?
        .into_no_null_iter()
        .map(|key| key as usize)
        .collect();
    Ok((
        keys,
        (0..aggregates.len())
            .map(|index| numbers(&frame, &name(index)))
            .collect::<PolarsResult<_>>()?,
    ))
}
