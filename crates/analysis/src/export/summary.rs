//! The short table that ends a run.

use std::collections::{BTreeMap, HashMap};

use spansweep_design::Method;
use spansweep_network::wording::counted;
use spansweep_sweep::{Label, Plan, Row, Status};

use crate::table::{self, Format, Table};

/// The settings whose costs are not to be averaged, with their headings.
const PARTING: [(&str, &str); 5] = [
    ("module_sizes", "Sizes"),
    ("dual_level", "Dual level"),
    ("min_eliminated", "At least"),
    ("max_eliminated", "At most"),
    ("engine", "Engine"),
];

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

/// Running totals for each method and cost scheme, and each parting setting that is swept.
#[derive(Default)]
pub(super) struct Summary {
    /// The cost scheme of each kind of line, and its value in each swept column that parts lines.
    kinds: Vec<(String, [Option<String>; PARTING.len()])>,
    families: HashMap<String, usize>,
    lines: BTreeMap<(Method, usize), Line>,
    /// For each engine, how many of its claims are false, and the first.
    false_claims: BTreeMap<String, (usize, String)>,
}

impl Summary {
    pub(super) fn add<T>(&mut self, plan: &Plan, family: &str, row: &Row<T>) {
        let count = self.families.len();
        let family = *self.families.entry(family.to_owned()).or_insert(count);
        let value = |label: &Label| label.of(plan, row.index).to_string();
        let swept = |(column, _)| plan.swept().find(|label| label.column == column).map(value);
        let own = (row.cell.cost_scheme.clone(), PARTING.map(swept));
        let kind = self
            .kinds
            .iter()
            .position(|kind| *kind == own)
            .unwrap_or_else(|| {
                self.kinds.push(own);
                self.kinds.len() - 1
            });
        if let Some((claim, best)) = row
            .refuted_claim()
            .zip(row.best.objective.and_then(|own| row.real(own)))
        {
            let example = format!(
                "{}: it claims {claim}, and a valid design has {best}",
                row.cell
            );
            let engine = Label::named("engine").map(value).unwrap_or_default();
            self.false_claims.entry(engine).or_insert((0, example)).0 += 1;
        }
        let line = self.lines.entry((row.cell.method, kind)).or_default();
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

    pub(super) fn false_claims(&self) -> Vec<String> {
        let say = |(engine, (cells, example)): (&String, &(usize, String))| {
            format!(
                "the engine {engine} claims a false bound in {}, such as {example}",
                counted(*cells, "cell")
            )
        };
        self.false_claims.iter().map(say).collect()
    }

    pub(super) fn table(&self) -> Table {
        let row = |((method, kind), line): (&(Method, usize), &Line)| {
            let (scheme, values) = &self.kinds[*kind];
            let mut start = table::Row::default()
                .text("method", "Method", method.as_str())
                .text("cost_scheme", "Scheme", scheme);
            for ((column, heading), value) in PARTING.into_iter().zip(values) {
                if let Some(value) = value {
                    start = start.text(column, heading, value);
                }
            }
            let start = start.count("cells", "Cells", line.statuses.values().sum());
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
