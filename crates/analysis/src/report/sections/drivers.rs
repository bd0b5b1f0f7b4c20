//! Elimination against network size, degree, hop limit and whatever else the sweep varies.

use super::elimination::{Breakdown, Y_TITLE, digest};
use super::model::{self, Doubts};
use crate::error::Result;
use crate::figure::chart::Style;
use crate::report::document::{BOOTSTRAP_WHISKERS, Block, Document, Plot};
use crate::report::factor::Factor;
use crate::report::group::Group;
use crate::report::results::Results;

const DRIVERS: [Factor; 6] = [
    Factor::Size,
    Factor::Degree,
    Factor::Hops,
    Factor::Scale,
    Factor::Restoration,
    Factor::Traffic,
];

pub(in crate::report) fn add(
    results: &Results,
    all: &Group,
    document: &mut Document,
) -> Result<()> {
    document.section("What elimination depends on");

    let figure = |document: &mut Document, name: &str, by: [Factor; 2]| {
        let breakdown = Breakdown::of(results, &by)?;
        let plot = Plot {
            style: Style::Lines,
            across: by[0],
            series: by[1],
            y_title: Y_TITLE,
            whiskers: BOOTSTRAP_WHISKERS,
            sample: (&all.tally, "MJCP cell"),
        };
        let [across, series] = by.map(Factor::noun);
        let caption = format!(
            "Share of spans eliminated against {across}, by {series}. {}",
            results.averaged_over(&by)
        );
        document.chart(
            name,
            caption.trim(),
            &plot.chart(results, &breakdown.marks()),
        )?;
        if results.varies(by[1]) {
            document.table(Block::Folded, breakdown.table(results));
        }
        Result::<()>::Ok(())
    };

    let mut doubts = Doubts::new();
    for driver in DRIVERS {
        if !results.varies(driver) {
            continue;
        }
        let breakdown = Breakdown::of(results, &[driver])?;
        let table = breakdown.table(results);
        figure(document, &table.name, [driver, Factor::Scheme])?;
        document.digest.push(digest(&table, driver));
        document.table(Block::Table, table);
        let doubtful = breakdown
            .groups
            .iter()
            .filter(|(group, _)| group.tally.is_doubtful());
        doubts.insert(driver, doubtful.map(|(group, _)| group.levels[0]).collect());
    }
    // Load grows with size at a fixed demand for each pair, so the two kinds of traffic must be
    // seen apart.
    if results.varies(Factor::Size) && results.varies(Factor::Traffic) {
        figure(
            document,
            "elimination-by-nodes-and-traffic",
            [Factor::Size, Factor::Traffic],
        )?;
    }
    model::add(results, &all.tally, &doubts, document)
}
