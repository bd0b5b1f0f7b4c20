//! How the cells ended, and why some have no proved design.

use polars::prelude::*;
use spansweep_sweep::Status;

use crate::error::{Query, Result};
use crate::format::key;
use crate::report::document::{Block, Document};
use crate::report::factor::Factor;
use crate::report::group::Group;
use crate::report::input::source::{numbers, texts};
use crate::report::results::{Results, has_status};
use crate::stats::FEWEST_NETWORKS;
use crate::table::{Row, Table};
use crate::text::{self, counted};

/// `cells` are all of them, and `results` has the best one for each problem.
pub(super) fn add(
    cells: &Results,
    results: &Results,
    scope: &[String],
    document: &mut Document,
) -> Result<()> {
    document.section("Outcomes");
    let (Some(every), Some(all)) = (
        cells.overall(lit(true), &[])?,
        results.overall(lit(true), &[])?,
    ) else {
        return Ok(());
    };
    let mut overview = [&[format!("{}.", every.tally.words("cell"))], scope].concat();
    if results.len() < cells.len() {
        overview.push(format!(
            "They solve {} by different engines, seeds or times. Outside the comparison of engines, each problem \
             counts once, by its best design and its best bound.",
            counted(results.len(), "problem"),
        ));
    }
    document.overview = overview.join(" ");
    for origin in &cells.origins {
        let planned = origin
            .metadata
            .get(key::CELLS)
            .and_then(|cells| cells.parse::<usize>().ok());
        if let Some(planned) = planned.filter(|&planned| planned > origin.rows) {
            document.warnings.push(format!(
                "Only {} of the sweep's {} are finished{}, and they may not be typical of the rest.",
                text::grouped(origin.rows),
                counted(planned, "cell"),
                if cells.origins.len() > 1 { format!(" in {}", origin.name) } else { String::new() },
            ));
        }
    }
    let without = all.tally.cells - all.tally.designs;
    if without > 0 {
        document.warnings.push(format!(
            "Means leave out the {} with no design, so groups may rest on different networks. The tables count them.",
            counted(without, "cell"),
        ));
    }
    if every.tally.count(Status::Failed) > 0 {
        let failed = counted(every.tally.count(Status::Failed), "cell");
        document.warnings.push(format!(
            "{failed} failed. `spansweep status` gives the causes."
        ));
    }
    if (2..FEWEST_NETWORKS).contains(&results.units) {
        document.warnings.push(format!(
            "Too few networks for statistics: intervals, tests and the model need at least {FEWEST_NETWORKS}, and the \
             campaign has {}. Means are given alone.",
            results.units,
        ));
    }

    let by = [Factor::Method];
    let groups = results.groups(lit(true), &by, &[])?;
    let wide = groups.iter().filter(|group| group.tally.wide_gaps > 0).map(
        |Group { levels, tally, .. }| {
            let designs = format!("{} design", results.label(Factor::Method, levels[0]));
            format!(
                "{} of {}",
                text::grouped(tally.wide_gaps),
                counted(tally.designs, &designs)
            )
        },
    );
    let wide: Vec<String> = wide.collect();
    if !wide.is_empty() {
        let unbounded =
            results.overall(col("cost").is_not_null().and(col("gap").is_null()), &[])?;
        document.warnings.push(format!(
            "The gap is above 1%{} for {}. Running again with a higher time limit reopens the cells that it stopped.",
            unbounded.map_or("", |_| ", or unknown since only your own engine has a design,"),
            text::listed(&wide),
        ));
    }
    let of_cells = cells.groups(lit(true), &by, &[])?;
    let rows = of_cells
        .into_iter()
        .zip(&groups)
        .map(|(mut group, problems)| {
            // A conclusion rests on each problem's best design, however the other runs did.
            (group.tally.designs, group.tally.wide_gaps) =
                (problems.tally.designs, problems.tally.wide_gaps);
            let row =
                cells
                    .row(&by, &group.levels)
                    .count("networks", "Networks", group.tally.networks);
            group.tally.columns(row)
        });
    let table = Table::new("outcomes", "Cells by method and status", rows).noting(
        "A gap is the distance from a design to its proved bound, as a share of the design. PMSCP's is that of its \
         spare total.",
    );
    document.digest.push(table.clone());
    document.table(Block::Table, table);
    document.table(Block::Table, troubles(cells).query()?);
    Ok(())
}

/// The commonest reasons for having no design, or for failing.
fn troubles(results: &Results) -> PolarsResult<Table> {
    const MOST: usize = 15;
    let examples = ["network", "method", "cost_scheme", "hop_limit"];
    let mut aggregates = vec![len().alias("cells")];
    aggregates.extend(examples.map(|name| col(name).first()));
    let frame = results
        .cells()
        .filter(col("cost").is_null().or(has_status(Status::Failed)))
        .group_by_stable([col("status"), col("message")])
        .agg(aggregates)
        .sort(
            ["cells"],
            SortMultipleOptions::default()
                .with_order_descending(true)
                .with_maintain_order(true),
        )
        .collect()?;
    let (reasons, frame) = (frame.height(), frame.head(Some(MOST)));
    let (statuses, messages, cells) = (
        texts(&frame, "status")?,
        texts(&frame, "message")?,
        numbers(&frame, "cells")?,
    );
    let examples = examples
        .iter()
        .map(|name| texts(&frame, name))
        .collect::<PolarsResult<Vec<_>>>()?;
    let row = |row: usize| {
        Row::default()
            .text("status", "Status", statuses[row])
            .count("cells", "Cells", cells[row].unwrap_or(0.0) as usize)
            .text(
                "example",
                "For example",
                &examples
                    .iter()
                    .map(|labels| labels[row])
                    .collect::<Vec<_>>()
                    .join(", "),
            )
            .prose("message", "Reason", &text::shortened(messages[row], 300))
    };
    let table = Table::new(
        "cells-without-result",
        "Cells that failed or have no design",
        (0..frame.height()).map(row),
    );
    Ok(match reasons > MOST {
        true => table.noting(&format!(
            "The {MOST} commonest of {reasons} reasons; results.parquet has every cell's."
        )),
        false => table,
    })
}
