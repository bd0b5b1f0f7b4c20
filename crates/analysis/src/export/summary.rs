//! The short table that ends a run.

use std::collections::{BTreeMap, HashMap};

use spansweep_design::Method;
use spansweep_sweep::{Row, Status};

use crate::table::{self, Format, Table};

#[derive(Clone, Copy, Default)]
struct Mean {
    sum: f64,
    count: usize,
}

impl Mean {
    fn add(&mut self, value: Option<f64>) {
        if let Some(value) = value {
            (self.sum, self.count) = (self.sum + value, self.count + 1);
        }
    }

    fn value(self) -> Option<f64> {
        (self.count > 0).then(|| self.sum / self.count as f64)
    }
}

#[derive(Default)]
struct Line {
    statuses: BTreeMap<Status, usize>,
    /// The cost, the saving and the spans eliminated, for each family of networks.
    families: BTreeMap<usize, [Mean; 3]>,
    gap: Mean,
}

impl Line {
    /// The mean over networks of a measure's mean in each, as the report takes it.
    fn mean(&self, measure: usize) -> Option<f64> {
        let mut mean = Mean::default();
        (self.families.values()).for_each(|family| mean.add(family[measure].value()));
        mean.value()
    }
}

/// Running totals for each method and cost scheme.
#[derive(Default)]
pub(super) struct Summary {
    schemes: Vec<String>,
    families: HashMap<String, usize>,
    lines: BTreeMap<(Method, usize), Line>,
}

impl Summary {
    pub(super) fn add<T>(&mut self, family: &str, row: &Row<T>) {
        let count = self.families.len();
        let family = *self.families.entry(family.to_owned()).or_insert(count);
        let scheme = self
            .schemes
            .iter()
            .position(|scheme| *scheme == row.cell.cost_scheme)
            .unwrap_or_else(|| {
                self.schemes.push(row.cell.cost_scheme.clone());
                self.schemes.len() - 1
            });
        let line = self.lines.entry((row.cell.method, scheme)).or_default();
        *line.statuses.entry(row.record.status).or_default() += 1;
        let [cost, saving, eliminated] = line.families.entry(family).or_default();
        cost.add(row.cost());
        saving.add(row.saving_percent);
        eliminated.add(
            row.record
                .design
                .as_ref()
                .map(|design| design.spans_eliminated() as f64),
        );
        line.gap.add(row.record.gap().map(|gap| 100.0 * gap));
    }

    pub(super) fn table(&self) -> Table {
        let row = |((method, scheme), line): (&(Method, usize), &Line)| {
            let start = table::Row::default()
                .text("method", "Method", method.as_str())
                .text("cost_scheme", "Scheme", &self.schemes[*scheme])
                .count("cells", "Cells", line.statuses.values().sum());
            let count = |row: table::Row, status: &Status| {
                row.exceptions(
                    status.as_str(),
                    status.as_str(),
                    line.statuses.get(status).copied().unwrap_or(0),
                )
            };
            (Status::ALL.iter().fold(start, count))
                .number("cost", "Cost", Format::UpTo(1), line.mean(0))
                .number(
                    "saving_percent",
                    "Saving (%)",
                    Format::Fixed(1),
                    line.mean(1),
                )
                .number(
                    "spans_eliminated",
                    "Spans eliminated",
                    Format::Fixed(1),
                    line.mean(2),
                )
                .number("gap_percent", "Gap (%)", Format::Fixed(1), line.gap.value())
        };
        Table::new(
            "summary",
            "Cells by status, and means over networks",
            self.lines.iter().map(row),
        )
    }
}
