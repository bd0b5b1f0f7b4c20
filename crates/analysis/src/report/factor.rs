//! What cells are grouped by.

use std::collections::HashMap;
use std::hash::Hash;

use polars::prelude::{Expr, col, lit};
use spansweep_sweep::{LABELS, Label, LabelKind};

use crate::text;

/// What stands for no upper bound in a column of numbers, where a null does not apply.
pub(super) const NO_BOUND: f64 = f64::MAX;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Factor {
    Network,
    Method,
    Scheme,
    Hops,
    Length,
    TrafficScale,
    Scale,
    Restoration,
    /// A further setting of the problem, by its column among the sweep's labels.
    Setting(&'static str),
    /// The name of a network from a file. Generated ones share an empty name.
    Named,
    /// How a generated network got its demand.
    Traffic,
    /// How a generated network got its spans.
    Graph,
    Size,
    Degree,
    /// Working wavelengths on a span.
    Load,
}

impl Factor {
    pub(super) const MODULE_SIZES: Self = Self::Setting("module_sizes");
    pub(super) const BUDGET: Self = Self::Setting("route_budget");
    /// How PMSCP covers its capacities with modules.
    pub(super) const ROUNDING: Self = Self::Setting("rounding");
    pub(super) const DEMAND_UNIT: Self = Self::Setting("demand_unit");
    /// The bounds on the count of spans that MJCP eliminates.
    pub(super) const COUNTS: [Self; 2] = [Self::FEWEST, Self::MOST];
    pub(super) const FEWEST: Self = Self::Setting("min_eliminated");
    pub(super) const MOST: Self = Self::Setting("max_eliminated");

    /// The axes of a sweep that the paper did not vary. No mean is taken across their levels. Each
    /// one's key is its column in `results.parquet`.
    pub(super) fn settings() -> Vec<Self> {
        let axes = [
            Self::Hops,
            Self::Length,
            Self::TrafficScale,
            Self::Scale,
            Self::Restoration,
        ];
        let labels = LABELS.iter().filter(|label| label.heading.is_some());
        axes.into_iter()
            .chain(labels.map(|label| Self::Setting(label.column)))
            .collect()
    }

    /// Whether its column holds numbers.
    pub(super) fn is_number(self) -> bool {
        Label::named(self.key()).is_some_and(|label| label.kind != LabelKind::Text)
    }

    fn names(self) -> [&'static str; 2] {
        match self {
            Self::Network | Self::Named => ["network", "Network"],
            Self::Method => ["method", "Method"],
            Self::Scheme => ["cost_scheme", "Cost scheme"],
            Self::Hops => ["hop_limit", "Hop limit"],
            Self::Length => ["length_limit", "Length limit"],
            Self::TrafficScale => ["traffic_scale", "Traffic scale"],
            Self::Scale => ["demand_scale", "Demand scale"],
            Self::Restoration => ["restoration_level", "Restoration level"],
            Self::Setting(column) => [
                column,
                Label::named(column)
                    .and_then(|label| label.heading)
                    .unwrap_or(column),
            ],
            Self::Traffic => ["traffic", "Traffic"],
            Self::Graph => ["graph", "Kind of graph"],
            Self::Size => ["nodes", "Nodes"],
            Self::Degree => ["degree", "Mean degree"],
            Self::Load => ["load", "Load"],
        }
    }

    /// The name of its column in the report's tables.
    pub(super) fn key(self) -> &'static str {
        self.names()[0]
    }

    pub(super) fn heading(self) -> &'static str {
        self.names()[1]
    }

    /// Its name within a sentence.
    pub(super) fn noun(self) -> String {
        if self == Self::Size {
            "network size".into()
        } else {
            self.heading().to_lowercase()
        }
    }

    /// The name of the column that holds each cell's level.
    pub(super) fn code_name(self) -> String {
        format!("level of {self:?}")
    }

    /// Each cell's level, as an index.
    pub(super) fn code(self) -> Expr {
        col(self.code_name())
    }

    /// For one of the [`Self::settings`], the name of the column behind [`Self::is_common`].
    pub(super) fn common_name(self) -> String {
        format!("common to each {}", self.key())
    }

    /// Whether the cell's case has a design at every level of this setting that has any. Only such
    /// cases compare like with like.
    pub(super) fn is_common(self) -> Expr {
        col(self.common_name())
    }

    pub(super) fn is(self, level: usize) -> Expr {
        self.code().eq(lit(level as i64))
    }
}

/// One value of a factor.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Level {
    pub label: String,
    /// Its place on an axis, if it is a number.
    pub position: Option<f64>,
}

/// A factor's levels, and the index of each cell's level.
pub(super) struct Coding {
    pub levels: Vec<Level>,
    pub codes: Vec<i64>,
}

/// The distinct values in order of first appearance, and the index of each value among them.
pub(super) fn distinct<T: Hash + Eq + Clone>(
    values: impl IntoIterator<Item = T>,
) -> (Vec<T>, Vec<i64>) {
    let (mut seen, mut order) = (HashMap::new(), Vec::new());
    let code = |value: T| {
        *seen.entry(value.clone()).or_insert_with(|| {
            order.push(value);
            order.len() as i64 - 1
        })
    };
    let codes = values.into_iter().map(code).collect();
    (order, codes)
}

impl Coding {
    /// Levels in the order of the sweep.
    pub(super) fn of_labels<'a>(labels: impl IntoIterator<Item = &'a str>) -> Self {
        let (labels, codes) = distinct(labels);
        let levels = labels.into_iter().map(|label| Level {
            label: label.to_owned(),
            position: None,
        });
        Self {
            levels: levels.collect(),
            codes,
        }
    }

    /// Levels in rising order. If there would be more than `most`, they are bands of one width,
    /// a multiple of `unit`.
    pub(super) fn of_numbers(values: &[Option<f64>], unit: f64, most: usize) -> Self {
        let steps: Vec<Option<i64>> = values
            .iter()
            .map(|value| value.map(|value| (value / unit).round() as i64))
            .collect();
        let (found, _) = distinct(steps.iter().copied());
        let band = |step: Option<i64>, width: i64| step.map(|step| step.div_euclid(width));
        let widths = (0..18).flat_map(|power| [1, 2, 5].map(|k| k * 10_i64.pow(power)));
        let fits = |&width: &i64| {
            distinct(found.iter().map(|&step| band(step, width)))
                .0
                .len()
                <= most
        };
        let width = widths.clone().find(fits).unwrap_or(i64::MAX);

        let (bands, codes) = distinct(steps.iter().map(|&step| band(step, width)));
        let level = |own: Option<i64>| {
            let members = found
                .iter()
                .filter(|&&step| band(step, width) == own)
                .flatten();
            let (Some(&low), Some(&high)) = (members.clone().min(), members.max()) else {
                return Level {
                    label: "unstated".into(),
                    position: None,
                };
            };
            let [low, high] = [low, high].map(|step| step as f64 * unit);
            let [from, to] = [low, high].map(|end| text::trimmed(end, 6));
            Level {
                label: if low == high {
                    from
                } else {
                    format!("{from}–{to}")
                },
                position: Some((low + high) / 2.0),
            }
        };
        Self {
            levels: bands.into_iter().map(level).collect(),
            codes,
        }
        .sorted_by(|level| level.position)
    }

    /// Puts the levels in rising order of `rank`. Those with none come last, as they stood.
    pub(super) fn sorted_by(self, rank: impl Fn(&Level) -> Option<f64>) -> Self {
        let mut order: Vec<(usize, Level)> = self.levels.into_iter().enumerate().collect();
        let rank = |level: &Level| rank(level).unwrap_or(f64::INFINITY);
        order.sort_by(|a, b| rank(&a.1).total_cmp(&rank(&b.1)));
        let mut renamed = vec![0; order.len()];
        order
            .iter()
            .zip(0..)
            .for_each(|((old, _), new)| renamed[*old] = new);
        Self {
            codes: self
                .codes
                .iter()
                .map(|&code| renamed[code as usize])
                .collect(),
            levels: order.into_iter().map(|(_, level)| level).collect(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(coding: &Coding) -> Vec<&str> {
        coding
            .levels
            .iter()
            .map(|level| level.label.as_str())
            .collect()
    }

    #[test]
    fn numbers_are_sorted_and_banded_only_when_many() {
        let sizes = [
            Some(12.0),
            Some(6.0),
            None,
            Some(9.0),
            Some(6.0),
            Some(31.0),
        ];
        let exact = Coding::of_numbers(&sizes, 1.0, 5);
        assert_eq!(labels(&exact), ["6", "9", "12", "31", "unstated"]);
        assert_eq!(exact.codes, [2, 0, 4, 1, 0, 3]);
        let banded = Coding::of_numbers(&sizes, 1.0, 4);
        assert_eq!(labels(&banded), ["6–9", "12", "31", "unstated"]);
        assert_eq!(banded.codes, [1, 0, 3, 0, 0, 2]);
    }
}
