//! Solve time and gap against network size.

use polars::prelude::*;
use spansweep_sweep::Status;

use crate::error::Result;
use crate::figure::chart::Style;
use crate::report::document::{Block, Document, Mark, Plot};
use crate::report::factor::Factor;
use crate::report::group::{Aggregate, Group};
use crate::report::results::Results;
use crate::table::{Format, Table};

/// Where a measure's quartiles start among the aggregates.
const SECONDS: usize = 0;
const GAP: usize = 4;

pub(in crate::report) fn add(results: &Results, document: &mut Document) -> Result<()> {
    document.section("Solve time and gaps");
    let Some(all) = results.overall(lit(true), &[])? else {
        return Ok(());
    };
    let by = [Factor::Size, Factor::Method];
    let spread = |value: Expr| {
        [0.25, 0.5, 0.75, 1.0]
            .map(|share| value.clone().quantile(lit(share), QuantileMethod::Linear))
    };
    let aggregates = [
        spread(col("solve_seconds")),
        spread(col("gap") * lit(100.0)),
    ]
    .concat();
    let groups: Vec<(Group, Aggregate)> = results
        .groups(lit(true), &by, &[])?
        .into_iter()
        .zip(results.aggregates(lit(true), &by, &aggregates)?)
        .collect();
    let quartiles = |spread: &Aggregate, at: usize| {
        spread.values[at]
            .zip(spread.values[at + 2])
            .map(<[f64; 2]>::from)
    };

    let chart = |style, y_title, at: usize| {
        let mark = |(group, spread): &(Group, Aggregate)| Mark {
            place: group.levels[0],
            series: group.levels[1],
            value: spread.values[at + 1],
            interval: quartiles(spread, at).filter(|[low, high]| low < high),
            networks: group.tally.networks,
            doubtful: false,
        };
        let whiskers = "the quartiles of the cells";
        let plot = Plot {
            style,
            across: by[0],
            series: by[1],
            y_title,
            whiskers,
            sample: (&all.tally, "cell"),
        };
        plot.chart(results, &groups.iter().map(mark).collect::<Vec<_>>())
    };
    let caption = "Median solve time against network size. A cell that the time limit stopped counts at the limit, and \
                   work that cells share counts once.";
    document.chart(
        "solve-time-by-nodes",
        caption,
        &chart(Style::LogLines, "Median solve time (s)", SECONDS),
    )?;
    if all.tally.count(Status::Optimal) < all.tally.designs {
        let caption = "Median gap between a design and its proved bound, against network size.";
        document.chart(
            "gap-by-nodes",
            caption,
            &chart(Style::Lines, "Median gap (%)", GAP),
        )?;
    }

    let row = |(group, spread): &(Group, Aggregate)| {
        let row = results
            .row(&by, &group.levels)
            .count("networks", "Networks", group.tally.networks)
            .number(
                "median_seconds",
                "Median time (s)",
                Format::Fixed(3),
                spread.values[SECONDS + 1],
            )
            .interval(
                "quartile_seconds",
                "Quartiles",
                3,
                quartiles(spread, SECONDS),
            )
            .number(
                "longest_seconds",
                "Longest (s)",
                Format::Fixed(2),
                spread.values[SECONDS + 3],
            )
            .number(
                "median_gap_percent",
                "Median gap (%)",
                Format::UpTo(1),
                spread.values[GAP + 1],
            )
            .number(
                "widest_gap_percent",
                "Widest gap (%)",
                Format::UpTo(1),
                spread.values[GAP + 3],
            );
        group.tally.columns(row)
    };
    let table = Table::new(
        "effort-by-nodes",
        "Solve time, gap and status by network size",
        groups.iter().map(row),
    );
    document.table(
        if table.len() > 12 {
            Block::Folded
        } else {
            Block::Table
        },
        table,
    );
    Ok(())
}
