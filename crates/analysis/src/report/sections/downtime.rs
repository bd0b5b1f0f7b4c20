//! The minutes a year for which a mean wavelength is down, where networks have rates of cuts.

use polars::prelude::*;

use crate::error::Result;
use crate::report::document::{Block, Document};
use crate::report::factor::Factor;
use crate::report::group::Group;
use crate::report::input::DOWNTIME;
use crate::report::results::Results;
use crate::table::{Format, Table};

pub(super) fn add(results: &Results, document: &mut Document) -> Result<()> {
    let by = results.apart(&[
        results.by_network_or_size(40),
        Factor::Method,
        Factor::Scheme,
    ]);
    let measures = [col(DOWNTIME), col("spans_eliminated")];
    let row = |group: &Group| {
        let [minutes, eliminated] = [0, 1].map(|index| group.samples[index].mean());
        (results.row(&by, &group.levels))
            .number(DOWNTIME, "Minutes a year", Format::UpTo(3), minutes)
            .number(
                "spans_eliminated",
                "Spans eliminated",
                Format::UpTo(1),
                eliminated,
            )
            .count("designs", "Designs", group.samples[0].cells)
            .flag("wide_gaps", group.tally.is_doubtful())
    };
    let groups = results.groups(col(DOWNTIME).is_not_null(), &by, &measures)?;
    let table = Table::new("downtime", "Downtime of a mean wavelength", groups.iter().map(row)).noting(
        "From the networks' rates of cuts and times to repair, over single spans, risk groups and pairs of spans. It \
         describes the designs found, and is not optimised.",
    );
    document.section("Downtime");
    document.table(
        Block::folded_if_long,
        table.noting(&results.averaged_over(&by)),
    );
    Ok(())
}
