//! Cells gathered into groups, and within each group into networks.

use polars::prelude::*;

use super::factor::Factor;
use super::input::source::numbers;
use super::results::{Results, UNIT};
use super::tally::{OUTCOME, Outcome, Tally};
use crate::error::{Query, Result};
use crate::stats::{self, interval};
use crate::table::{Format, Row};
use crate::text;

/// One measure in one group.
#[derive(Clone, Debug)]
pub(super) struct Sample {
    /// The mean over its cells, for each network that has the measure.
    pub values: Vec<f64>,
    /// The number of cells that have the measure.
    pub cells: usize,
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

    /// The quartiles over networks.
    pub(super) fn quartiles(&self) -> Option<[f64; 3]> {
        let values = Float64Chunked::from_slice(PlSmallStr::EMPTY, &self.values);
        let [low, median, high] = [0.25, 0.5, 0.75].map(|share| {
            values
                .quantile(share, QuantileMethod::Linear)
                .ok()
                .flatten()
        });
        Some([low?, median?, high?])
    }

    pub(super) fn estimate(&self) -> Estimate {
        Estimate::of(&self.values)
    }
}

impl Estimate {
    /// The mean of one value for each network.
    pub(super) fn of(values: &[f64]) -> Self {
        Self {
            mean: stats::mean(values),
            interval: interval::of_mean(values),
            networks: values.len(),
        }
    }

    /// For a measure that cannot leave this range.
    pub(super) fn within(self, least: f64, most: f64) -> Self {
        Self {
            interval: self
                .interval
                .map(|ends| ends.map(|end| end.clamp(least, most))),
            ..self
        }
    }

    /// For a measure that cannot be negative.
    pub(super) fn not_below_zero(self) -> Self {
        self.within(0.0, f64::INFINITY)
    }

    /// Adds the mean and its interval to a table's row.
    pub(super) fn columns(&self, row: Row, key: &str, heading: &str) -> Row {
        row.number(key, heading, Format::Fixed(1), self.mean)
            .interval(key, "95% interval", 1, self.interval)
    }

    /// "12.0% (95% interval 10.1 to 13.9)", with a dagger if it is `doubtful`. Only the `first` of
    /// a sentence says what its brackets hold.
    pub(super) fn words(&self, doubtful: bool, first: bool) -> Option<String> {
        let mean = text::fixed(self.mean?, 1) + if doubtful { "%†" } else { "%" };
        Some(mean + &bracketed(self.interval, first))
    }
}

/// " (95% interval 10.1 to 13.9)", or nothing.
pub(super) fn bracketed(interval: Option<[f64; 2]>, first: bool) -> String {
    interval.map_or(String::new(), |ends| {
        let [low, high] = ends.map(|end| text::fixed(end, 1));
        format!(
            " ({}{low} to {high})",
            if first { "95% interval " } else { "" }
        )
    })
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
        let cells = cells.with_column(self.key(by).alias("group"));
        let of_measures =
            |of: fn(Expr) -> Expr| (0..measures.len()).map(move |index| of(col(name(index))));

        let key = col("group") * lit(self.units as i64) + col(UNIT);
        let networks =
            Aggregates::of(cells.clone(), key, of_measures(Expr::mean).collect()).query()?;
        let key = col("group") * lit(Outcome::COUNT as i64) + col(OUTCOME);
        let sums = [len(), col("gap").sum(), col("gap").count()];
        let first_count = sums.len();
        let outcomes = Aggregates::of(
            cells,
            key,
            sums.into_iter().chain(of_measures(Expr::count)).collect(),
        )
        .query()?;

        let group = |(own_networks, own_outcomes): (&[Key], &[Key])| {
            let total = |column: usize| outcomes.values(column, own_outcomes).sum::<f64>();
            let counted = |key: &Key| {
                (
                    Outcome::from_code(key.value % Outcome::COUNT),
                    outcomes.columns[0][key.row].unwrap_or(0.0) as usize,
                )
            };
            let mean_gap = (total(2) > 0.0).then(|| 100.0 * total(1) / total(2));
            let sample = |index: usize| Sample {
                values: networks.values(index, own_networks).collect(),
                cells: total(first_count + index) as usize,
            };
            Group {
                levels: self.levels_of(by, own_networks[0].value / self.units),
                tally: Tally::new(
                    own_networks.len(),
                    own_outcomes.iter().map(counted).collect(),
                    mean_gap,
                ),
                samples: (0..measures.len()).map(sample).collect(),
            }
        };
        Ok(networks
            .runs(self.units)
            .zip(outcomes.runs(Outcome::COUNT))
            .map(group)
            .collect())
    }

    /// The cells that pass `filter` as one group, if there are any.
    pub(super) fn overall(&self, filter: Expr, measures: &[Expr]) -> Result<Option<Group>> {
        Ok(self.groups(filter, &[], measures)?.pop())
    }

    /// `aggregates` over the cells that pass `filter`, for each group, in the order of their
    /// levels.
    pub(super) fn aggregates(
        &self,
        filter: Expr,
        by: &[Factor],
        aggregates: &[Expr],
    ) -> Result<Vec<Aggregate>> {
        let found = Aggregates::of(
            self.cells().filter(filter),
            self.key(by),
            aggregates.to_vec(),
        )
        .query()?;
        let group = |key: &Key| Aggregate {
            levels: self.levels_of(by, key.value),
            values: found.columns.iter().map(|column| column[key.row]).collect(),
        };
        Ok(found.keys.iter().map(group).collect())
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

#[derive(PartialEq, Eq, PartialOrd, Ord)]
struct Key {
    value: usize,
    row: usize,
}

/// The answer to one query: a row for each key, and a column for each aggregate.
struct Aggregates {
    /// In rising order.
    keys: Vec<Key>,
    columns: Vec<Vec<Option<f64>>>,
}

impl Aggregates {
    fn of(cells: LazyFrame, key: Expr, aggregates: Vec<Expr>) -> PolarsResult<Self> {
        let names: Vec<String> = (0..aggregates.len())
            .map(|index| format!("aggregate {index}"))
            .collect();
        let named: Vec<Expr> = aggregates
            .into_iter()
            .zip(&names)
            .map(|(value, name)| value.alias(name))
            .collect();
        let frame = cells
            .with_column(key.alias("key"))
            .group_by([col("key")])
            .agg(named)
            .collect()?;
        let keys = frame.column("key")?.i64()?.into_no_null_iter().zip(0..);
        let mut keys: Vec<Key> = keys
            .map(|(value, row)| Key {
                value: value as usize,
                row,
            })
            .collect();
        keys.sort_unstable();
        let columns = names
            .iter()
            .map(|name| numbers(&frame, name))
            .collect::<PolarsResult<_>>()?;
        Ok(Self { keys, columns })
    }

    /// The keys, in runs that differ only in a last digit of this base.
    fn runs(&self, base: usize) -> impl Iterator<Item = &[Key]> {
        self.keys
            .chunk_by(move |a, b| a.value / base == b.value / base)
    }

    /// The values that `keys` have in a column.
    fn values(&self, column: usize, keys: &[Key]) -> impl Iterator<Item = f64> {
        keys.iter()
            .filter_map(move |key| self.columns[column][key.row])
    }
}
