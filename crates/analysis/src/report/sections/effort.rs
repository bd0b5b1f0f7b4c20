//! Solve time, gap and the share of cells proved, against network size.

use polars::prelude::*;
use spansweep_sweep::Status;

use crate::error::Result;
use crate::figure::chart::{Rise, Style};
use crate::report::document::{Block, Document};
use crate::report::factor::Factor;
use crate::report::group::{Aggregate, Group};
use crate::report::plot::{Mark, Plot};
use crate::report::results::Results;
use crate::table::{Format, Table};

/// The places of the two measures among samples and aggregates.
const SECONDS: usize = 0;
const GAP: usize = 1;

/// A value and its whiskers.
type Spread = (Option<f64>, Option<[f64; 2]>);

fn median(group: &Group, measure: usize) -> Spread {
    group.samples[measure]
        .quartiles()
        .map(|[low, median, high]| (median, [low, high]))
        .unzip()
}

fn share_proved(group: &Group) -> Spread {
    let proved = group.tally.count(Status::Optimal) + group.tally.count(Status::Infeasible);
    (Some(100.0 * proved as f64 / group.tally.cells as f64), None)
}

pub(super) fn add(results: &Results, all: &Group, document: &mut Document) -> Result<()> {
    document.section("Solve time and gaps");
    let by = results.apart(&[Factor::Size, Factor::Method]);
    let measures = [col("total_seconds"), col("gap") * lit(100.0)];
    let groups = results.groups(lit(true), &by, &measures)?;
    let largest = results.aggregates(lit(true), &by, &measures.map(Expr::max))?;

    let chart = |rise, y_title, spread: fn(&Group) -> Spread| {
        let mark = |group: &Group| {
            let (value, interval) = spread(group);
            Mark {
                levels: group.levels.clone(),
                value,
                interval: interval.filter(|[low, high]| low < high),
                networks: group.tally.networks,
                doubtful: false,
            }
        };
        let whiskers = "quartiles over networks";
        let plot = Plot {
            style: Style::Lines,
            rise,
            by: &by,
            across: Factor::Size,
            series: Factor::Method,
            y_title,
            whiskers,
            sample: (&all.tally, "cell"),
        };
        plot.charts(results, &groups.iter().map(mark).collect::<Vec<_>>())
    };
    document.chart(
        "solve-time-by-nodes",
        "Solve time for each cell against network size: the median of the networks' means. A cell that the time limit \
         stopped counts at the limit, and work that cells share counts once.",
        chart(Rise::Logarithmic, "Solve time (s)", |group| median(group, SECONDS)),
    );
    if share_proved(all).0 < Some(100.0) {
        document.chart(
            "gap-by-nodes",
            "Gap between a design and its proved bound against network size: the median of the networks' means.",
            chart(Rise::From(0.0), "Gap (%)", |group| median(group, GAP)),
        );
        document.chart(
            "proved-by-nodes",
            "Share of cells proved optimal or infeasible against network size.",
            chart(Rise::From(0.0), "Cells proved (%)", share_proved),
        );
    }

    let row = |(group, largest): (&Group, &Aggregate)| {
        let (seconds, quartiles) = median(group, SECONDS);
        let row = results
            .row(&by, &group.levels)
            .count("networks", "Networks", group.tally.networks)
            .number(
                "median_seconds",
                "Median time (s)",
                Format::Fixed(3),
                seconds,
            )
            .interval("quartile_seconds", "Quartiles", 3, quartiles)
            .number(
                "longest_seconds",
                "Longest (s)",
                Format::Fixed(2),
                largest.values[SECONDS],
            )
            .number(
                "median_gap_percent",
                "Median gap (%)",
                Format::UpTo(1),
                median(group, GAP).0,
            )
            .number(
                "widest_gap_percent",
                "Widest gap (%)",
                Format::UpTo(1),
                largest.values[GAP],
            );
        group.tally.columns(row)
    };
    let table = Table::new("effort-by-nodes", "Solve time, gap and status by network size", groups.iter().zip(&largest).map(row))
        .noting("Medians and quartiles are of the networks' means. The longest and the widest are single cells.");
    document.table(Block::folded_if_long, table);
    Ok(())
}
