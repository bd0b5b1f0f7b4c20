//! Cells as runs of an engine on a problem.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use polars::prelude::*;

use crate::error::{Query, Result};
use crate::report::factor::{Factor, distinct};
use crate::report::input::source::texts;
use crate::report::results::{Results, UNIT, share_of_spans};
use crate::report::traces;
use crate::stats;
use crate::text;

/// Objectives this close, in percent, differ only by rounding.
pub(super) const SAME: f64 = 1e-9;

/// One cell.
pub(super) struct Run {
    /// How far its objective is above the best known, in percent, if it has a design.
    pub excess: Option<f64>,
    pub share: Option<f64>,
    pub seconds: f64,
    pub is_proved: bool,
    /// Whether it claims a bound above a known design.
    pub overclaims: bool,
    /// The time and the excess of each better design, if it has a trace.
    pub course: Vec<[f64; 2]>,
}

impl Run {
    /// The excess of its best design by some time. With no trace, it has none until it ends.
    pub(super) fn excess_at(&self, seconds: f64) -> Option<f64> {
        let traced = self
            .course
            .iter()
            .filter(|point| point[0] <= seconds)
            .map(|point| point[1]);
        traced
            .chain(self.excess.filter(|_| self.seconds <= seconds))
            .reduce(f64::min)
    }

    /// When it first had the best known objective.
    pub(super) fn time_to_best(&self) -> Option<f64> {
        let traced = self
            .course
            .iter()
            .filter(|point| point[1] <= SAME)
            .map(|point| point[0]);
        let last = self
            .excess
            .filter(|&excess| excess <= SAME)
            .map(|_| self.seconds);
        traced.chain(last).reduce(f64::min)
    }
}

/// A problem for which some design is known.
pub(super) struct Problem {
    pub unit: usize,
    pub size: Vec<usize>,
    /// For each contender that has any, its runs: one for each seed.
    pub runs: BTreeMap<usize, Vec<Run>>,
}

/// The problems of one method, at one level of each setting.
pub(super) struct Contest {
    pub levels: Vec<usize>,
    pub problems: Vec<Problem>,
}

impl Contest {
    pub(super) fn contenders(&self) -> Vec<usize> {
        Vec::from_iter(BTreeSet::from_iter(
            self.problems
                .iter()
                .flat_map(|problem| problem.runs.keys().copied()),
        ))
    }

    /// The problems that all of these contenders have run.
    pub(super) fn shared(&self, contenders: &[usize]) -> Vec<&Problem> {
        let is_shared =
            |problem: &&Problem| contenders.iter().all(|own| problem.runs.contains_key(own));
        self.problems.iter().filter(is_shared).collect()
    }
}

/// The mean of a measure over the seeds that have it.
pub(super) fn over_seeds(runs: &[Run], measure: impl Fn(&Run) -> Option<f64>) -> Option<f64> {
    stats::mean(&Vec::from_iter(runs.iter().filter_map(measure)))
}

/// For each network, the mean of a measure over the problems that have it.
pub(super) fn by_network(
    problems: &[&Problem],
    measure: impl Fn(&Problem) -> Option<f64>,
) -> Vec<f64> {
    let values = problems
        .iter()
        .filter_map(|problem| Some((problem.unit, measure(problem)?)));
    stats::means_by(values).into_values().collect()
}

/// For each network, a contender's mean of a measure.
pub(super) fn means(
    problems: &[&Problem],
    contender: usize,
    measure: impl Fn(&Run) -> Option<f64>,
) -> Vec<f64> {
    by_network(problems, |problem| {
        over_seeds(&problem.runs[&contender], &measure)
    })
}

/// A contender's runs on these problems.
pub(super) fn runs_of<'a>(
    problems: &'a [&Problem],
    contender: usize,
) -> impl Iterator<Item = &'a Run> + Clone {
    problems
        .iter()
        .flat_map(move |problem| &problem.runs[&contender])
}

/// An engine, with its time if a sweep varies that.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Contender {
    pub engine: String,
    pub time: String,
}

impl Contender {
    pub(super) fn name(&self) -> String {
        match self.time.is_empty() {
            true => self.engine.clone(),
            false => format!("{} at {}", self.engine, self.time),
        }
    }
}

pub(super) struct Runs {
    /// What parts contests.
    pub by: Vec<Factor>,
    pub contenders: Vec<Contender>,
    pub contests: Vec<Contest>,
    /// Why the traces could not be read.
    pub trouble: Option<String>,
}

impl Runs {
    /// The runs of the problems that have more than one.
    pub(super) fn of(cells: &Results) -> Result<Self> {
        let by = cells.apart(&[Factor::Method]);
        let codes = |by: &[Factor]| {
            cells.values(
                lit(true),
                &Vec::from_iter(by.iter().map(|factor| factor.code())),
            )
        };
        let (levels, sizes) = (codes(&by)?, codes(&cells.naming(&[Factor::Size]))?);
        let at = |codes: &[Vec<Option<f64>>], row: usize| {
            Vec::from_iter(codes.iter().map(|codes| codes[row].unwrap_or(0.0) as usize))
        };
        let values = [
            UNIT,
            "objective",
            "best_objective",
            "total_seconds",
            "gap",
            "claimed_lower_bound",
        ]
        .map(col);
        let values = cells.values(
            lit(true),
            &[&values[..], &[share_of_spans("spans_eliminated")]].concat(),
        )?;
        let [units, objectives, known, seconds, gaps, claims, shares] =
            [0, 1, 2, 3, 4, 5, 6].map(|index| &values[index]);

        let mut rows: BTreeMap<i64, Vec<usize>> = BTreeMap::new();
        (cells.problems.iter().enumerate())
            .for_each(|(row, &problem)| rows.entry(problem).or_default().push(row));
        let (contenders, own) = distinct(contenders(cells, &rows)?);
        let mut courses: HashMap<usize, Vec<[f64; 2]>> = HashMap::new();
        let read = traces::read(cells, &mut |row, reading| {
            let course = courses.entry(row).or_default();
            if course.last().is_none_or(|last| reading.objective < last[1]) {
                course.push([reading.seconds, reading.objective]);
            }
        });

        let mut contests: BTreeMap<Vec<usize>, Vec<Problem>> = BTreeMap::new();
        for rows in rows.values().filter(|rows| rows.len() > 1) {
            let found = rows
                .iter()
                .flat_map(|&row| [objectives[row], known[row]])
                .flatten();
            let Some(best) = found.reduce(f64::min).filter(|&best| best > 0.0) else {
                continue;
            };
            let excess = |objective: f64| (100.0 * (objective / best - 1.0)).max(0.0);
            let mut runs: BTreeMap<usize, Vec<Run>> = BTreeMap::new();
            for &row in rows {
                let course = courses
                    .remove(&row)
                    .filter(|_| read.is_ok())
                    .unwrap_or_default();
                runs.entry(own[row] as usize).or_default().push(Run {
                    excess: objectives[row].map(excess),
                    share: shares[row],
                    seconds: seconds[row].unwrap_or(0.0),
                    is_proved: gaps[row] == Some(0.0),
                    overclaims: claims[row].is_some_and(|claim| excess(claim) > SAME),
                    course: course
                        .into_iter()
                        .map(|[time, objective]| [time, excess(objective)])
                        .collect(),
                });
            }
            contests
                .entry(at(&levels, rows[0]))
                .or_default()
                .push(Problem {
                    unit: units[rows[0]].unwrap_or(0.0) as usize,
                    size: at(&sizes, rows[0]),
                    runs,
                });
        }
        Ok(Self {
            by,
            contenders,
            contests: contests
                .into_iter()
                .map(|(levels, problems)| Contest { levels, problems })
                .collect(),
            trouble: read.err().map(|error| error.to_string()),
        })
    }
}

/// Each cell's contender. A limit that differs only from one problem to another is no axis, so the
/// time is named by as little as tells apart one engine's runs on one problem.
fn contenders(cells: &Results, problems: &BTreeMap<i64, Vec<usize>>) -> Result<Vec<Contender>> {
    let engines = texts(cells.frame(), "engine").query()?;
    let values = ["time_limit", "time_per_node", "nodes", "solver_seed", "gap"];
    let values = cells.values(lit(true), &values.map(col))?;
    let [limits, rates, nodes, seeds, gaps] = [0, 1, 2, 3, 4].map(|index| &values[index]);
    let differ = |is_meant: &dyn Fn(usize, usize) -> bool| {
        problems.values().any(|rows| {
            rows.iter().any(|&a| {
                rows.iter()
                    .any(|&b| engines[a] == engines[b] && is_meant(a, b))
            })
        })
    };
    // A seed that was proved keeps its old limit when the others are reopened under a higher one.
    let limits_differ = differ(&|a, b| {
        let is_lower = rates[a] == rates[b] && limits[b].is_some() && limits[b] < limits[a];
        is_lower && (seeds[a] == seeds[b] || gaps[b] != Some(0.0))
    });
    let rates_differ = differ(&|a, b| rates[a] != rates[b]);
    let time = |row: usize| {
        let limit = limits[row].map(|limit| format!("{} s", text::trimmed(limit, 3)));
        let Some(rate) = rates[row] else {
            return limit;
        };
        let is_capped = limits_differ && limits[row]? < rate * nodes[row]? - 1e-3;
        let cap = limit
            .filter(|_| is_capped)
            .map_or(String::new(), |limit| format!(" up to {limit}"));
        Some(format!("{} s a node{cap}", text::trimmed(rate, 6)))
    };
    let contender = |(row, engine): (usize, &&str)| Contender {
        engine: engine.to_string(),
        time: (limits_differ || rates_differ)
            .then(|| time(row))
            .flatten()
            .unwrap_or_default(),
    };
    Ok(engines.iter().enumerate().map(contender).collect())
}
