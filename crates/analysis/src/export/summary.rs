//! The short table that ends a run.

use std::collections::BTreeMap;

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
    cost: Mean,
    saving: Mean,
    eliminated: Mean,
    gap: Mean,
}

/// Running totals for each method and cost scheme.
#[derive(Default)]
pub(super) struct Summary {
    schemes: Vec<String>,
    lines: BTreeMap<(Method, usize), Line>,
}

impl Summary {
    pub(super) fn add<T>(&mut self, row: &Row<T>) {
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
        line.cost.add(row.cost());
        line.saving.add(row.saving_percent);
        line.eliminated.add(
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
                .number("cost", "Cost", Format::UpTo(1), line.cost.value())
                .number(
                    "saving_percent",
                    "Saving (%)",
                    Format::Fixed(1),
                    line.saving.value(),
                )
                .number(
                    "spans_eliminated",
                    "Spans eliminated",
                    Format::Fixed(1),
                    line.eliminated.value(),
                )
                .number("gap_percent", "Gap (%)", Format::Fixed(1), line.gap.value())
        };
        Table::new(
            "summary",
            "Cells by status, and means over their designs",
            self.lines.iter().map(row),
        )
    }
}
