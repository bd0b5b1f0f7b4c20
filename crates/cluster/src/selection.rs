//! Choosing cells by the columns of the results.

use std::str::FromStr;

use spansweep_sweep::{Brief, Field, Filter, LABELS, Label, Plan, Status};

use crate::error::{Error, Result};
use crate::store::Kind;

const STATUS: &str = "status";

/// The status of a cell that has no result.
const UNSOLVED: &str = "unsolved";

type Measure = fn(&Brief) -> Option<f64>;

/// The columns that come from a cell's result.
const MEASURES: [(&str, Measure); 3] = [
    ("gap", |brief| brief.gap),
    ("spans_eliminated", |brief| {
        brief.eliminated.map(|count| count as f64)
    }),
    ("solve_seconds", |brief| Some(brief.solve_seconds)),
];

#[derive(Clone, Copy, Debug)]
enum Column {
    Label(&'static Label),
    Status,
    Measure(Measure),
}

/// A condition on cells. It is written `COLUMN=VALUE`, where commas part alternatives, or as a
/// comparison such as `gap>0.1`.
#[derive(Clone, Debug)]
pub struct Condition {
    column: Column,
    filter: Filter,
}

impl FromStr for Condition {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let filter: Filter = text.parse().map_err(Error::input)?;
        let name = filter.column();
        let measure = MEASURES.iter().find(|own| own.0 == name);
        let column = (Label::named(name).map(Column::Label))
            .or(measure.map(|own| Column::Measure(own.1)))
            .or((name == STATUS).then_some(Column::Status));
        let unknown = || {
            let labels = LABELS.iter().map(|label| label.column);
            let names = Vec::from_iter(labels.chain([STATUS]).chain(MEASURES.map(|own| own.0)));
            Error::input(format!(
                "write COLUMN=VALUE, with one of these columns: {}",
                names.join(", ")
            ))
        };
        let column = column.ok_or_else(unknown)?;
        Ok(Self { column, filter })
    }
}

impl Condition {
    /// Whether a cell meets it. `result` has the status of its stored result, and a way to read that.
    pub(crate) fn holds(
        &self,
        plan: &Plan,
        cell: usize,
        result: Option<(Kind, impl FnOnce() -> Option<Brief>)>,
    ) -> bool {
        self.filter.holds(&match self.column {
            Column::Label(label) => label.of(plan, cell),
            Column::Status => Field::Text(result.map_or(UNSOLVED, |own| own.0.name()).into()),
            Column::Measure(of) => {
                (result.and_then(|own| of(&own.1()?))).map_or(Field::Null, Field::Real)
            }
        })
    }

    /// Fails if it names a value that no cell of the plan can have, which is likely a slip.
    pub fn check(&self, plan: &Plan) -> Result<()> {
        let statuses = Status::ALL
            .iter()
            .map(|status| status.as_str())
            .chain([UNSOLVED]);
        let checked = match self.column {
            Column::Label(label) => self
                .filter
                .check((0..plan.len()).map(|cell| label.of(plan, cell))),
            Column::Status => self
                .filter
                .check(statuses.map(|name| Field::Text(name.into()))),
            Column::Measure(_) => self.filter.check_numbers(),
        };
        checked.map_err(Error::input)
    }
}

/// Whether a cell meets every condition.
pub(crate) fn is_chosen(
    conditions: &[Condition],
    plan: &Plan,
    cell: usize,
    status: Option<Kind>,
    brief: impl Fn() -> Option<Brief>,
) -> bool {
    (conditions.iter()).all(|only| only.holds(plan, cell, status.map(|kind| (kind, &brief))))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn conditions_choose_by_each_kind_of_column() {
        let text = "networks = [{ generate = { nodes = [5, 6], degree = 3 } }]
            methods = ['mscp', 'mjcp']
            cost_schemes = ['3x2x', '10=1200,40=3100']
            restoration_levels = [1, '1/6']";
        let plan = Plan::parse(text, "sweep.toml".as_ref()).unwrap();
        let count = |text: &str| {
            let condition: Condition = text.parse()?;
            condition.check(&plan)?;
            let result = |cell: usize| {
                let mut brief = Brief::of(&spansweep_sweep::Record::failed(""));
                brief.gap = Some(cell as f64 / 10.0);
                (cell < 3).then_some((Kind::Feasible, move || Some(brief)))
            };
            let chosen = (0..plan.len()).filter(|&n| condition.holds(&plan, n, result(n)));
            Ok::<_, Error>(chosen.count())
        };
        let key = format!("job_key={}", &plan.key(3).to_string()[..8]);
        for (text, expected) in [
            ("method=MJCP", 8),
            ("nodes=5.0, 6", 16),
            ("cost_scheme=10=1200,40=3100", 8),
            ("cost_scheme=10=1200,40=3100,3x2x", 16),
            ("restoration_level=1/6", 8),
            ("degree=3", 16),
            ("status=unsolved", 13),
            ("status=feasible,failed", 3),
            ("gap>0.1", 1),
            ("gap<=0.1", 2),
            ("nodes>=6", 8),
            ("method!=mscp", 8),
            ("engine=auto", 16),
            (&key, 1),
        ] {
            assert_eq!(count(text).unwrap(), expected, "{text}");
        }
        for (text, advice) in [
            ("method", "COLUMN=VALUE"),
            ("colour=red", "hop_limit"),
            ("method=mscp,pmscp", "mscp, mjcp"),
            ("cost_scheme=10=1200", "3x2x"),
            ("nodes=", "5, 6"),
            ("status=done", "no_solution"),
            ("gap=wide", "takes numbers"),
            ("method>3", "no cell has a number"),
            ("job_key=", "first 4 digits"),
        ] {
            let error = count(text).unwrap_err().to_string();
            assert!(error.contains(advice), "{text}: {error}");
        }
    }
}
