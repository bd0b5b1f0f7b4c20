//! How much an engine's result on one problem varies with its seed.

use super::curves::{Layout, Value};
use super::runs::{Problem, Run, SAME, by_network};
use super::{Comparison, EXCESS};
use crate::figure::chart::{Place, Style};
use crate::report::document::{Block, Document, interval_note};
use crate::report::group::Estimate;
use crate::stats::{self, deviation};
use crate::table::{Format, Table};

fn least(values: &[f64]) -> Option<f64> {
    values.iter().copied().reduce(f64::min)
}

fn most(values: &[f64]) -> Option<f64> {
    values.iter().copied().reduce(f64::max)
}

pub(super) fn add(comparison: &Comparison, document: &mut Document) {
    let (mut rows, mut values) = (Vec::new(), Vec::new());
    for contest in &comparison.runs.contests {
        for contender in contest.contenders() {
            let seeds = |problem: &Problem, measure: fn(&Run) -> Option<f64>| {
                Vec::from_iter(problem.runs[&contender].iter().filter_map(measure))
            };
            let mut problems = contest.shared(&[contender]);
            problems.retain(|problem| seeds(problem, |run| run.excess).len() > 1);
            if problems.is_empty() {
                continue;
            }
            let of = |measure, statistic: fn(&[f64]) -> Option<f64>| {
                Estimate::of(&by_network(&problems, |problem| {
                    statistic(&seeds(problem, measure))
                }))
                .not_below_zero()
            };
            let excess = |statistic| of(|run| run.excess, statistic);
            let (mean, spread) = (excess(stats::mean), excess(deviation));
            let (best, worst) = (excess(least).mean, excess(most).mean);
            let agree =
                excess(|all| Some(100.0 * f64::from(most(all)? - least(all)? <= SAME))).mean;
            let row = (comparison.row(contest, contender))
                .count("networks", "Networks", mean.networks)
                .count("problems", "Problems", problems.len())
                .number(
                    "seeds",
                    "Seeds",
                    Format::UpTo(1),
                    excess(|all| Some(all.len() as f64)).mean,
                )
                .number(
                    "best_seed_percent",
                    "Excess of best seed (%)",
                    Format::Fixed(2),
                    best,
                )
                .number(
                    "excess_percent",
                    "Mean excess (%)",
                    Format::Fixed(2),
                    mean.mean,
                )
                .number(
                    "worst_seed_percent",
                    "Of worst seed (%)",
                    Format::Fixed(2),
                    worst,
                )
                .number(
                    "deviation_points",
                    "Deviation (points)",
                    Format::Fixed(2),
                    spread.mean,
                )
                .interval("deviation_points", "95% interval", 2, spread.interval)
                .number(
                    "agree_percent",
                    "All seeds agree (%)",
                    Format::Fixed(0),
                    agree,
                )
                .number(
                    "eliminated_deviation_points",
                    "Deviation of share eliminated",
                    Format::Fixed(2),
                    of(|run| run.share, deviation).mean,
                );
            rows.push(row);
            values.push(Value {
                contest,
                contender,
                at: contender as f64,
                estimate: Estimate {
                    interval: best
                        .zip(worst)
                        .filter(|(best, worst)| best < worst)
                        .map(Into::into),
                    ..mean
                },
            });
        }
    }
    let mut drawn = comparison.drawn();
    drawn.retain(|&contender| values.iter().any(|value| value.contender == contender));
    let place = |&contender: &usize| Place {
        label: comparison.name(contender),
        position: 0.0,
    };
    let layout = Layout {
        style: Style::Bars,
        titles: ["Engine", "Excess (%)"],
        places: &|| drawn.iter().map(place).collect(),
        place: &|at| drawn.partition_point(|&contender| (contender as f64) < at),
    };
    let caption = format!(
        "Spread over seeds. A bar is the mean excess, and its whisker goes from that of each problem's best seed to \
         that of its worst. {EXCESS}"
    );
    document.chart(
        "engine-seeds",
        &caption,
        comparison.charts(&values, &layout),
    );
    let table = Table::new("engine-seeds", "Spread over seeds", rows)
        .noting(
            "Each value is worked out over the seeds of one problem that have a design, and then averaged within each \
             network and over networks. A deviation is the standard one, in percentage points.",
        )
        .noting(EXCESS)
        .noting(&interval_note());
    document.digest.push(table.narrowed(&[
        "seeds",
        "best_seed_percent",
        "excess_percent",
        "worst_seed_percent",
    ]));
    document.table(Block::Table, table);
}
