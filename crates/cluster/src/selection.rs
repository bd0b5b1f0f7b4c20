//! Choosing cells by the columns of the results.

use std::collections::BTreeSet;
use std::str::FromStr;

use spansweep_design::RestorationLevel;
use spansweep_network::Traffic;
use spansweep_sweep::{Plan, Status};

use crate::error::{Error, Result};

/// The status of a cell that has no result.
const UNSOLVED: &str = "unsolved";

/// How many of a column's values a refusal lists.
const LISTED: usize = 12;

/// The fewest digits that stand for a key.
const KEY_START: usize = 4;

/// How a column's value is compared with what the user wrote.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Kind {
    /// The user's own name, as it is.
    Name,
    /// One of our words, in any case.
    Word,
    Number,
    Key,
    Status,
}

type Column = (&'static str, Kind, fn(&Plan, usize) -> Option<String>);

#[rustfmt::skip]
const COLUMNS: &[Column] = &[
    ("job_key", Kind::Key, |plan, cell| Some(plan.key(cell).to_string())),
    ("status", Kind::Status, |_, _| None),
    ("network", Kind::Name, |plan, cell| Some(plan.cell(cell).network)),
    ("method", Kind::Word, |plan, cell| Some(plan.cell(cell).method.to_string())),
    ("cost_scheme", Kind::Name, |plan, cell| Some(plan.cell(cell).cost_scheme)),
    ("hop_limit", Kind::Word, |plan, cell| Some(plan.cell(cell).hop_limit)),
    ("length_limit", Kind::Word, |plan, cell| Some(plan.cell(cell).length_limit)),
    ("traffic_scale", Kind::Number, |plan, cell| Some(plan.cell(cell).traffic_scale.to_string())),
    ("demand_scale", Kind::Number, |plan, cell| Some(plan.cell(cell).demand_scale.to_string())),
    ("restoration_level", Kind::Number, |plan, cell| Some(plan.cell(cell).restoration_level.to_string())),
    ("nodes", Kind::Number, |plan, cell| Some(plan.size(cell).to_string())),
    ("spans", Kind::Number, |plan, cell| Some(info(plan, cell).spans.to_string())),
    ("degree", Kind::Number, |plan, cell| Some(info(plan, cell).generator?.degree.to_string())),
    ("graph", Kind::Word, |plan, cell| Some(info(plan, cell).generator?.graph.as_str().into())),
    ("demand_rounding", Kind::Word, |plan, cell| Some(info(plan, cell).generator?.demand_rounding.as_str().into())),
    ("seed", Kind::Word, |plan, cell| Some(info(plan, cell).generator?.seed.to_string())),
    ("demand_per_pair", Kind::Number, |plan, cell| match info(plan, cell).generator?.traffic {
        Traffic::DemandPerPair(units) => Some(units.to_string()),
        _ => None,
    }),
    ("load_per_span", Kind::Number, |plan, cell| match info(plan, cell).generator?.traffic {
        Traffic::LoadPerSpan(units) => Some(units.to_string()),
        _ => None,
    }),
];

fn info(plan: &Plan, cell: usize) -> spansweep_sweep::NetworkInfo {
    plan.network_info(plan.network_of(cell))
}

/// A condition on cells, written `COLUMN=VALUE`. Commas part alternatives.
#[derive(Clone, Debug)]
pub struct Condition {
    column: &'static Column,
    parts: Vec<String>,
}

impl FromStr for Condition {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self> {
        let (name, values) = text.split_once('=').unwrap_or_default();
        let Some(column) = COLUMNS.iter().find(|column| column.0 == name.trim()) else {
            let names = Vec::from_iter(COLUMNS.iter().map(|column| column.0)).join(", ");
            return Err(Error::input(format!(
                "write COLUMN=VALUE, with one of these columns: {names}"
            )));
        };
        let parts = values.split(',').map(|part| part.trim().to_owned());
        Ok(Self {
            column,
            parts: parts.collect(),
        })
    }
}

impl Condition {
    /// Whether a cell meets it. `status` is that of its stored result.
    pub(crate) fn holds(&self, plan: &Plan, cell: usize, status: Option<&str>) -> bool {
        let value = match self.column.1 {
            Kind::Status => Some(status.unwrap_or(UNSOLVED).to_owned()),
            _ => self.column.2(plan, cell),
        };
        value.is_some_and(|value| self.naming(&value).next().is_some())
    }

    /// The positions of the parts that name a value. A name with commas takes several.
    fn naming<'a>(&'a self, value: &'a str) -> impl Iterator<Item = usize> + 'a {
        let length = value.split(',').count();
        let fits = move |(part, own): (&String, &str)| match self.column.1 {
            Kind::Name => part == own.trim(),
            Kind::Word | Kind::Status => part.eq_ignore_ascii_case(own),
            Kind::Key => part.len() >= KEY_START && own.starts_with(&part.to_ascii_lowercase()),
            Kind::Number => number(part).is_some_and(|wanted| Some(wanted) == number(own)),
        };
        let runs = self.parts.windows(length).enumerate();
        runs.filter(move |(_, run)| run.iter().zip(value.split(',')).all(fits))
            .flat_map(move |(start, _)| start..start + length)
    }

    /// Fails if it names a value that no cell of the plan can have, which is likely a slip.
    pub fn check(&self, plan: &Plan) -> Result<()> {
        let &(name, kind, value_of) = self.column;
        let statuses = Status::ALL.iter().map(|status| status.as_str());
        let values: Box<dyn Iterator<Item = String>> = match kind {
            Kind::Status => Box::new(statuses.chain([UNSOLVED]).map(Into::into)),
            _ => Box::new((0..plan.len()).filter_map(|cell| value_of(plan, cell))),
        };
        let mut unmet = BTreeSet::from_iter(0..self.parts.len());
        let mut seen = Vec::new();
        for value in values {
            for position in self.naming(&value) {
                unmet.remove(&position);
            }
            if unmet.is_empty() {
                return Ok(());
            }
            if seen.len() <= LISTED && !seen.contains(&value) {
                seen.push(value);
            }
        }
        if let Some(last) = seen.get_mut(LISTED) {
            *last = "and more".into();
        }
        let choice = match kind {
            Kind::Key => format!("give a key, or at least its first {KEY_START} digits"),
            _ if seen.is_empty() => "it has no value in that column".into(),
            _ => format!("choose among {}", seen.join(", ")),
        };
        let part = unmet.first().map_or("", |&position| &self.parts[position]);
        Err(Error::input(format!(
            "no cell of the sweep has {part:?} as its {name}; {choice}"
        )))
    }
}

/// A decimal number, or a fraction as a restoration level may be.
fn number(text: &str) -> Option<f64> {
    let level = || Some(text.parse::<RestorationLevel>().ok()?.share());
    text.parse().ok().or_else(level)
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
            let status = |cell| (cell < 3).then_some("feasible");
            let chosen = (0..plan.len()).filter(|&n| condition.holds(&plan, n, status(n)));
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
            ("job_key=", "first 4 digits"),
        ] {
            let error = count(text).unwrap_err().to_string();
            assert!(error.contains(advice), "{text}: {error}");
        }
    }
}
