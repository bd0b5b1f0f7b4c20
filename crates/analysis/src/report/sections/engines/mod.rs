//! Engines, times and seeds compared on the same problems.
//!
//! Every mean goes over seeds within a problem, over problems within a network, and then over
//! networks. So seeds never count as networks.

mod curves;
mod pairs;
mod runs;
mod seeds;

use std::cmp::Reverse;
use std::collections::BTreeMap;

use polars::prelude::{col, lit};

use self::runs::{Contest, Problem, Run, Runs, SAME, by_network, means, runs_of};
use super::verdict::MOST_NAMED;
use crate::error::{Query, Result};
use crate::report::document::{Block, Document, interval_note};
use crate::report::factor::{Factor, distinct};
use crate::report::group::{Estimate, Sample};
use crate::report::input::source::texts;
use crate::report::results::Results;
use crate::stats;
use crate::table::{Format, Row, Table};
use crate::text::{self, counted};

const EXCESS: &str = "The excess is over the best known value of what the method minimises.";
const MEANS: &str =
    "Means go over seeds, then over the problems of a network, and then over networks.";

/// What the parts of the section share.
struct Comparison<'a> {
    cells: &'a Results,
    runs: Runs,
}

impl Comparison<'_> {
    fn name(&self, contender: usize) -> String {
        self.runs.contenders[contender].name()
    }

    /// A row that starts with a contest's levels and a contender.
    fn row(&self, contest: &Contest, contender: usize) -> Row {
        let own = &self.runs.contenders[contender];
        (self.cells.row(&self.runs.by, &contest.levels))
            .text("engine", "Engine", &own.engine)
            .text("time_limit", "Time limit", &own.time)
    }

    /// The contests of several contenders, each with those and the problems that all have run.
    fn rivalries(&self) -> impl Iterator<Item = (&Contest, Vec<usize>, Vec<&Problem>)> {
        self.runs.contests.iter().filter_map(|contest| {
            let contenders = contest.contenders();
            let problems = contest.shared(&contenders);
            (contenders.len() > 1 && !problems.is_empty())
                .then_some((contest, contenders, problems))
        })
    }
}

pub(super) fn add(cells: &Results, document: &mut Document) -> Result<()> {
    document.section("Engines and seeds");
    false_claims(cells, document)?;
    if distinct(&cells.problems).0.len() == cells.len() {
        return Ok(());
    }
    let comparison = Comparison {
        cells,
        runs: Runs::of(cells)?,
    };
    if let Some(trouble) = &comparison.runs.trouble {
        document.warnings.push(format!(
            "Engines are compared without their traces: {trouble}."
        ));
    }
    summary(&comparison, document);
    curves::add(&comparison, document);
    pairs::add(&comparison, document);
    seeds::add(&comparison, document);
    Ok(())
}

fn false_claims(cells: &Results, document: &mut Document) -> Result<()> {
    let known = col("best_objective").fill_null(col("objective"));
    let is_false = col("claimed_lower_bound").gt(known * lit(1.0 + SAME / 100.0));
    let found = cells
        .cells()
        .filter(is_false)
        .select([col("engine")])
        .collect()
        .query()?;
    let engines = texts(&found, "engine").query()?.into_iter();
    let engines = distinct(engines.map(|name| text::shortened(name, 60))).0;
    if !engines.is_empty() {
        document.warnings.push(format!(
            "In {}, the bound claimed by {} is above a known design, and so is false. No claimed bound is used here.",
            counted(found.height(), "cell"),
            text::listed_up_to(&engines, 4),
        ));
    }
    Ok(())
}

fn excess(problems: &[&Problem], contender: usize) -> Estimate {
    Estimate::of(&means(problems, contender, |run| run.excess)).not_below_zero()
}

fn summary(comparison: &Comparison, document: &mut Document) {
    let cells = comparison.cells;
    let (mut rows, mut by_size, mut findings) = (Vec::new(), Vec::new(), Vec::new());
    for (contest, contenders, problems) in comparison.rivalries() {
        let mut sizes: BTreeMap<&[usize], Vec<&Problem>> = BTreeMap::new();
        (problems.iter())
            .for_each(|&problem| sizes.entry(&problem.size).or_default().push(problem));
        for &contender in &contenders {
            let start = comparison.row(contest, contender);
            for (levels, problems) in sizes.iter().filter(|_| cells.varies(Factor::Size)) {
                let row = cells.labelled(start.clone(), &cells.naming(&[Factor::Size]), levels);
                by_size.push(columns(row, problems, contender));
            }
            rows.push(columns(start, &problems, contender));
        }
        let mean = |&contender: &usize| {
            let runs = || runs_of(&problems, contender);
            let name = comparison.name(contender);
            match (
                excess(&problems, contender).mean,
                runs().filter(|run| run.excess.is_none()).count(),
            ) {
                (None, _) => format!("unknown for {name} (no design)"),
                (Some(mean), 0) => format!("{}% for {name}", text::fixed(mean, 2)),
                (Some(mean), lacking) => {
                    format!(
                        "{}% for {name} (with no design in {lacking} of {})",
                        text::fixed(mean, 2),
                        counted(runs().count(), "run")
                    )
                }
            }
        };
        let last = comparison.runs.by.len() - 1;
        let rest = format!(
            "on {} of {}, the mean excess over the best known is {}.",
            counted(
                problems.len(),
                &format!(
                    "{} problem",
                    cells.label(Factor::Method, contest.levels[last])
                )
            ),
            counted(by_network(&problems, |_| Some(0.0)).len(), "network"),
            text::listed_up_to(&Vec::from_iter(contenders.iter().map(mean)), 6),
        );
        findings.push((
            contest.levels[last],
            cells.sentence(&comparison.runs.by[..last], &contest.levels, &rest),
        ));
    }
    // The later methods are the harder ones, on which engines differ most.
    findings.sort_by_key(|(method, _)| Reverse(*method));
    (document.findings).extend(
        findings
            .into_iter()
            .take(MOST_NAMED)
            .map(|(_, words)| words),
    );

    let noted = |table: Table| {
        (table
            .noting("Only the problems that every engine has run are taken.")
            .noting(EXCESS))
        .noting("It leaves out the runs with no design.")
        .noting(MEANS)
        .noting(&interval_note())
    };
    let table = noted(Table::new("engines", "Engines on the same problems", rows));
    document.digest.push(table.narrowed(&[
        "networks",
        "excess_percent",
        "best_percent",
        "no_design",
        "median_seconds",
    ]));
    document.table(Block::Table, table);
    document.table(
        Block::Folded,
        noted(Table::new(
            "engines-by-nodes",
            "Engines by network size",
            by_size,
        )),
    );
}

fn columns(row: Row, problems: &[&Problem], contender: usize) -> Row {
    let percent = |holds: fn(&Run) -> bool| {
        stats::mean(&means(problems, contender, |run| {
            Some(100.0 * f64::from(holds(run)))
        }))
    };
    let runs = || runs_of(problems, contender);
    let seconds = Sample {
        values: means(problems, contender, |run| Some(run.seconds)),
        cells: runs().count(),
    };
    let excess = excess(problems, contender);
    row.count("networks", "Networks", seconds.values.len())
        .count("problems", "Problems", problems.len())
        .count("runs", "Runs", seconds.cells)
        .number(
            "excess_percent",
            "Excess (%)",
            Format::Fixed(2),
            excess.mean,
        )
        .interval("excess_percent", "95% interval", 2, excess.interval)
        .number(
            "best_percent",
            "Best known (% of runs)",
            Format::Fixed(0),
            percent(|run| run.excess.is_some_and(|own| own <= SAME)),
        )
        .number(
            "proved_percent",
            "Proved (% of runs)",
            Format::Fixed(0),
            percent(|run| run.is_proved),
        )
        .exceptions(
            "no_design",
            "No design",
            runs().filter(|run| run.excess.is_none()).count(),
        )
        .exceptions(
            "false_claims",
            "False bounds",
            runs().filter(|run| run.overclaims).count(),
        )
        .number(
            "median_seconds",
            "Median time (s)",
            Format::Fixed(3),
            seconds.quartiles().map(|all| all[1]),
        )
}
